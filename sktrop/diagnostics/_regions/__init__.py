"""The stretches of a genome whose trees have another history than the rest."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sktrop._support import parameters
from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.warn import warn
from sktrop._tables.positions import Positions, as_positions
from sktrop.diagnostics._distinctions import distinguish
from sktrop.diagnostics._regions.clades import clade_signal
from sktrop.diagnostics._regions.genome import in_order
from sktrop.diagnostics._regions.record import Region, RegionSearch
from sktrop.diagnostics._regions.scan import scan
from sktrop.diagnostics._regions.words import (
    REGIONS_HEADER,
    name_place,
    region_findings,
    region_rows,
    warning_of_taxa,
)
from sktrop.trees._choose_taxa import choose_taxa, no_shared_names
from sktrop.trees._consensus import consensus_by_group
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._views.coordinates import embed_forest

__all__ = [
    "REGIONS_HEADER",
    "REGION_THRESHOLD",
    "THRESHOLD_RULE",
    "Region",
    "RegionSearch",
    "find_regions",
    "name_place",
    "region_findings",
    "region_rows",
    "search_regions",
]

REGION_THRESHOLD = 2.0
THRESHOLD_RULE = parameters.number(1, ends="()")
_OTHER_COVERAGE = 0.1  # between the shares of the taxa that trees have, inside and outside


def _coverages(presence: Flags, labels: Integers) -> Floats:
    """Return the mean share of the taxa that the trees have: outside, then in each region."""
    return np.bincount(labels + 1, presence.mean(axis=1)) / np.bincount(labels + 1)


def search_regions(
    forest: Forest,
    coordinates: Floats,
    positions: Positions | None,
    *,
    threshold: float = REGION_THRESHOLD,
    outgroup: Sequence[str] | None = None,
    min_support: float | None = None,
    has_lengths: bool | None = None,
) -> RegionSearch:
    """Find and describe the regions, given the trees' coordinates in the joined view.

    Nothing is warned of: `region_findings` says what could mislead.
    """
    genome = in_order(positions, len(forest))
    has_lengths = has_usable_lengths(forest) if has_lengths is None else has_lengths
    clades = clade_signal(forest, genome.rows, has_lengths)
    found = scan(coordinates[genome.rows], genome.chromosomes, threshold, clades)
    labels, track = np.full(len(forest), -1), np.empty(len(forest))
    track[genome.rows] = found.track
    for label, (start, stop, _) in enumerate(found.regions):
        labels[genome.rows[start:stop]] = label
    search = RegionSearch([], labels, track, found.span, None, threshold, found.least_trees, None)
    if not found.regions:
        miss = found.nearest_miss
        return search._replace(nearest_miss=miss and (genome.place(*miss[:2]), miss.strength))

    _, (rest, *consensuses) = consensus_by_group(
        forest, labels + 1, outgroup=outgroup, min_support=min_support
    )
    distinctions = distinguish(forest, labels, consensuses, has_lengths=has_lengths, rest=rest)
    usual, *coverages = _coverages(forest.presence, labels).tolist()
    regions = [
        Region(
            *genome.place(start, stop),
            indices=genome.rows[start:stop].tolist(),
            score=score,
            history=found.histories[k],
            consensus=consensuses[k].to_newick(),
            distinction=distinctions[k],
            differs_in_taxa=bool(distinctions[k].missing)
            or abs(coverages[k] - usual) >= _OTHER_COVERAGE,
        )
        for k, (start, stop, score) in enumerate(found.regions)
    ]
    return search._replace(regions=regions, background=rest.to_newick())


def find_regions(
    trees: Iterable[Any], positions: Any = None, *, threshold: float = REGION_THRESHOLD
) -> list[Region]:
    """Find the stretches of a genome whose trees differ from the rest, such as an inversion.

    No populations or topologies are named in advance. Neighbouring windows share their history
    everywhere, so a stretch is measured against the other stretches of the same genome. A region
    is a place to look: low recombination alone can make one.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        A tree for each window. They may lack taxa, and branch lengths.
    positions : DataFrame, mapping or path, default=None
        A table with a row for each tree, and the columns ``chrom``, ``start`` and ``end`` in any
        of their usual spellings. The rows need not be sorted. Windows may overlap, be unequal or
        leave gaps. If None, the trees are one chromosome, in order.
    threshold : float, default=2.0
        Report stretches that are at least this many times as strong as the strongest ordinary
        one. It must be over 1. Strength is the number of trees in the stretch, times the square of
        their mean's distance from that of the rest.

    Returns
    -------
    regions : list of Region
        The strongest first. None spans two chromosomes, and none overlaps another in its trees.

    Warns
    -----
    UserWarning
        If the trees of a region differ from the rest in which taxa they lack.

    See Also
    --------
    Region : The fields of a region.
    sktrop.trees.TreeClustering : For trees that have no order.

    Examples
    --------
    >>> from sktrop.diagnostics import find_regions
    >>> usual, other = "((A,B),C,(D,E));", "((A,D),C,(B,E));"
    >>> find_regions([usual] * 100 + [other] * 30 + [usual] * 70)
    [Region(chrom=None, start=100, end=130, score=...)]
    """
    parameters.check_arguments("find_regions", threshold=(threshold, THRESHOLD_RULE))
    sets = TaxonSets(as_trees(trees))
    if sets.share_no_name():
        raise ValueError(no_shared_names(sets))
    places = None if positions is None else as_positions(positions, sets.trees)
    forest = Forest(sets, choose_taxa(sets, "all", allows_gaps=True))
    has_lengths = has_usable_lengths(forest)
    coordinates = embed_forest(forest, random_state=0, has_lengths=has_lengths)
    regions = search_regions(
        forest, coordinates, places, threshold=float(threshold), has_lengths=has_lengths
    ).regions
    if warning := warning_of_taxa(regions):
        warn(warning)
    return regions
