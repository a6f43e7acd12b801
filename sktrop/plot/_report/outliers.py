"""The flagged tips and trees, and the table of the taxa."""

from collections import Counter
from typing import Any

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.diagnostics import Exploration
from sktrop.plot._groups import flagged_trees
from sktrop.plot._report.script_data import TaxonNumbers

_MOST_RINGS = 0.1  # of the trees: more would hide the colours, until the reader asks for them


def _list_taxa(exploration: Exploration, numbers: TaxonNumbers) -> list[dict[str, Any]]:
    """Return the taxa, those flagged most often first. Release 0.2 stored only their flags."""
    tips = {(flag.taxon, flag.index) for flag in exploration.outliers or ()}
    n_flagged = Counter(numbers[taxon] for taxon, _ in tips if taxon is not None)
    summaries = {numbers[one.taxon]: one for one in exploration.taxon_summaries or ()}
    kept = numbers.of(exploration.options.get("keep", ()))
    return [
        {
            "number": number,
            "name": exploration.taxa[number],
            "n_flagged": n_flagged[number],
            "summary": summaries.get(number),
            "is_kept": number in kept,
        }
        for number in sorted(summaries or n_flagged, key=lambda k: (-n_flagged[k], k))
    ]


def count_outliers(
    exploration: Exploration, numbers: TaxonNumbers, embedded: Integers
) -> dict[str, Any] | None:
    """Return how many trees are flagged, and how each taxon fares. None if none was sought."""
    if exploration.outliers is None:
        return None
    flagged = flagged_trees(exploration)
    n_embedded = int(np.isin(flagged, embedded).sum())
    return {
        "n_trees": len(flagged),
        "n_embedded": n_embedded,
        "are_ringed": n_embedded <= _MOST_RINGS * len(embedded),
        "taxa": _list_taxa(exploration, numbers),
        "has_summaries": bool(exploration.taxon_summaries),
    }


def list_outliers(
    exploration: Exploration, numbers: TaxonNumbers, embedded: Integers
) -> list[tuple[Any, ...]]:
    """Return the tree, taxon, kind and score of each outlier in the `embedded` trees."""
    place = {position: k for k, position in enumerate(embedded.tolist())}
    return [
        (
            place[flag.index],
            None if flag.taxon is None else numbers[flag.taxon],
            flag.kind,
            round(float(flag.score), 3),
        )
        for flag in exploration.outliers or ()
        if flag.index in place
    ]
