"""What the page says of the clusters, the outliers and the runs."""

from collections import Counter
from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.diagnostics import Exploration, RunComparison
from sktrop.diagnostics._distinctions import distinguish_clusters
from sktrop.diagnostics._runs.verdict import verdict
from sktrop.plot._colours import GREY, mark_of
from sktrop.plot._groups import Groups, flagged_trees
from sktrop.trees._names import taxon_key
from sktrop.trees._tree import Tree

_MOST_RINGS = 500  # more would hide the colours, until the reader asks for them
_MOST_TRACE_POINTS = 20_000


def taxon_positions(taxa: Sequence[str]) -> dict[str, int]:
    """Return the position of each taxon, by its `taxon_key`."""
    return {taxon_key(taxon): position for position, taxon in enumerate(taxa)}


def describe_clusters(exploration: Exploration, medians: Sequence[Tree]) -> list[dict[str, Any]]:
    """Return each cluster's size, mark and lettered clades."""
    labels = exploration.labels
    sizes = np.bincount(labels, minlength=len(medians)).tolist()
    distinctions = distinguish_clusters(exploration.trees, exploration.taxa, labels, medians)
    return [
        {
            "size": sizes[cluster],
            "mark": mark_of(cluster),
            "clades": dict(zip(ascii_uppercase, clades, strict=False)),
            "ignored_taxa": ignored_taxa,
        }
        for cluster, (clades, ignored_taxa) in enumerate(distinctions)
    ]


def list_clades(clusters: list[dict[str, Any]], taxa: Sequence[str]) -> list[dict[str, Any]]:
    """Return the clades of each cluster for the script, with taxa as positions."""
    position = {taxon: k for k, taxon in enumerate(taxa)}
    return [
        {
            "ignored": [position[taxon] for taxon in cluster["ignored_taxa"]],
            "clades": [
                {"letter": letter, "taxa": [position[taxon] for taxon in clade.taxa]}
                for letter, clade in cluster["clades"].items()
            ],
        }
        for cluster in clusters
    ]


def count_outliers(exploration: Exploration, embedded: Integers) -> dict[str, Any] | None:
    """Return how many trees are flagged, and in how many each taxon is. None if none was sought."""
    if exploration.outliers is None:
        return None
    flagged, position = flagged_trees(exploration), taxon_positions(exploration.taxa)
    pairs = {(flag.taxon, flag.index) for flag in exploration.outliers if flag.taxon is not None}
    counts = Counter(position[taxon_key(taxon)] for taxon, _ in pairs)
    return {
        "n_trees": len(flagged),
        "n_embedded": int(np.isin(flagged, embedded).sum()),
        "are_ringed": len(flagged) <= _MOST_RINGS,
        "by_taxon": [
            (taxon, exploration.taxa[taxon], counts[taxon])
            for taxon in sorted(counts, key=lambda taxon: (-counts[taxon], taxon))
        ],
    }


def list_outliers(exploration: Exploration, embedded: Integers) -> list[tuple[Any, ...]]:
    """Return the tree, taxon, kind and score of each outlier in the `embedded` trees."""
    place = {position: k for k, position in enumerate(embedded.tolist())}
    position = taxon_positions(exploration.taxa)
    return [
        (
            place[flag.index],
            None if flag.taxon is None else position[taxon_key(flag.taxon)],
            flag.kind,
            round(float(flag.score), 3),
        )
        for flag in exploration.outliers or ()
        if flag.index in place
    ]


def describe_runs(runs: RunComparison, groups: Groups) -> dict[str, Any]:
    """Return the verdict, a row for each run, and the traces, thinned if they are long."""
    step = -(-sum(map(len, runs.trace)) // _MOST_TRACE_POINTS)
    rows, traces = [], []
    for run, (trace, burnin) in enumerate(zip(runs.trace, runs.burnin, strict=True)):
        mark = mark_of(run) if run < groups.n_coloured else mark_of(0)._replace(color=GREY)
        name, ess = groups.names[run], np.floor(runs.ess[run])
        rows.append({"name": name, "mark": mark, "size": len(trace), "burnin": burnin, "ess": ess})
        traces.append(
            {
                "numbers": list(range(1, len(trace) + 1, step)),
                "distances": [float(f"{distance:.4g}") for distance in trace[::step]],
                "firstKept": burnin + 1,
                "color": mark.color,
            }
        )
    sentence = verdict(runs.asdsf, runs.separation, len(rows))
    return {"agree": runs.agree, "verdict": sentence, "rows": rows, "traces": traces, "step": step}
