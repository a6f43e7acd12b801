"""The regions of an exploration, and what a track along the chromosomes shows."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._tables.positions import Positions
from sktrop.diagnostics._findings import Finding
from sktrop.diagnostics._regions import Region, region_findings, search_regions
from sktrop.diagnostics._regions.clades import have_clades
from sktrop.trees._forest import Forest

_MOST_CLADES = 32  # a byte for each tree and clade is kept


def _telling_clades(regions: Sequence[Region]) -> Iterator[tuple[str, ...]]:
    for distinction in (region.distinction for region in regions):
        yield from (move.joins.taxa for move in distinction.moves if move.joins)
        yield from (clade.taxa for clade in (*distinction.clades[:3], *distinction.lost_clades[:1]))


def scan_genome(
    forest: Forest,
    coordinates: Floats,
    windows: Positions | None,
    has_lengths: bool,
    options: dict[str, Any],
) -> tuple[dict[str, Any], list[Finding]]:
    """Return the fields `regions` and `genome`, and the findings on them."""
    search = search_regions(
        forest,
        coordinates,
        windows,
        outgroup=options.get("outgroup"),
        min_support=options.get("min_support"),
        has_lengths=has_lengths,
    )
    clades = list(islice(dict.fromkeys(_telling_clades(search.regions)), _MOST_CLADES))
    flags = np.array([np.isin(forest.taxa, clade) for clade in clades])
    has_clade = have_clades(forest, flags, has_lengths)
    rows = np.arange(len(forest))
    genome = windows._asdict() if windows else {"chrom": None, "start": rows, "end": rows + 1}
    genome |= {"track": search.track, "span": search.span, "rest": search.background}
    genome |= {"clades": clades, "has_clade": has_clade}
    return {"regions": search.regions, "genome": genome}, region_findings(search)
