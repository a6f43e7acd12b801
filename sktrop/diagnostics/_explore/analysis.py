"""The steps of an exploration: fit on samples, go once through all the trees, then summarize."""

from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._support.restarts import alongside
from sktrop.diagnostics._concordance import Concordance, count_concordance
from sktrop.diagnostics._concordance.reference import as_reference
from sktrop.diagnostics._distinctions import distinguish
from sktrop.diagnostics._explore.maps import is_trusted, share_among_own_group
from sktrop.diagnostics._explore.progress import Step
from sktrop.diagnostics._explore.triangle import Places, Triangle, sample_size
from sktrop.diagnostics._outliers import OutlierModel, OutlierResults, finish_outliers, fit_outliers
from sktrop.trees._consensus import consensus_by_group
from sktrop.trees._consensus.outgroup import root_or_warn
from sktrop.trees._forest import Forest
from sktrop.trees._rooting import root_on
from sktrop.trees._tree import Tree
from sktrop.trees._views.grouping import GroupModel, Groups, fit_groups

_PATHS_WORTH_A_THREAD = 1 << 21  # with fewer, the triangle takes under a second


class Measured(NamedTuple):
    """What the pass over the trees gives."""

    triangle: Triangle
    places: Places
    groups: Groups
    faults: OutlierResults | None


def _measure_block(
    triangle: Triangle | None,
    grouping: GroupModel,
    search: OutlierModel | None,
    has_lengths: bool,
    block: Forest,
    rows: Integers,
) -> tuple[Any, Any, Any]:
    if triangle and search:
        block = block.keeping_paths("lengths" if has_lengths else "edges")
    faults = search.search(block, rows) if search else None
    return triangle.place(block) if triangle else None, grouping.place(block), faults


def measure_trees(
    forest: Forest,
    has_lengths: bool,
    options: dict[str, Any],
    threshold: float | None,
    n_jobs: int | None,
    begin: Step,
) -> Measured:
    """Place and label every tree, and search it for bad tips unless `threshold` is None."""
    seed = options["random_state"]
    is_whole = sample_size(len(forest), len(forest.taxa)) == len(forest)
    if threshold is not None and is_whole:
        forest = forest.keeping_paths("edges", "lengths" if has_lengths else "edges")
    fit_triangle = partial(Triangle, forest, has_lengths, seed, n_jobs)
    is_slow = len(forest) * forest.n_pairs >= _PATHS_WORTH_A_THREAD
    # Any other seed is one generator for both threads, whose draws would come in any order.
    with alongside(fit_triangle, allowed=is_slow and isinstance(seed, Integral)) as fitted:

        def await_triangle() -> Triangle:
            begin("Fitting the triangle")
            return fitted()

        begin("Looking for groups")
        grouping = fit_groups(forest, has_lengths, options["n_clusters"], seed)
        begin("Learning what is usual")
        search = None if threshold is None else fit_outliers(forest, threshold)
        placing = None if is_whole else await_triangle()
        begin("Placing the trees")
        measure = partial(_measure_block, placing, grouping, search, has_lengths)
        blocks = forest.map_blocks(measure, np.arange(len(forest)))
        places, placed, faults = zip(*blocks, strict=True)
        triangle = placing or await_triangle()
    return Measured(
        triangle,
        triangle.places if is_whole else Places(*map(np.concatenate, zip(*places, strict=True))),
        grouping.finish(placed),
        finish_outliers(forest, search, faults) if search else None,
    )


def _relative_rates(mean_paths: Floats) -> Floats:
    positive = mean_paths[mean_paths > 0]
    return mean_paths / (np.median(positive) if len(positive) else 1.0)


def map_fields(measured: Measured, has_lengths: bool) -> dict[str, Any]:
    """Return the fields of an `Exploration` that come from the pass."""
    triangle, places, groups, faults = measured
    maps = {"triangle": places.points, "layout": groups.layout} if groups.labels.any() else {}
    return {
        "projector": triangle.projector,
        "quality": triangle.quality,
        "is_map_trusted": is_trusted(triangle.quality),
        "n_fitted": len(triangle.places.points),
        "points": places.points,
        "residuals": places.residuals,
        "distances": places.distances,
        "rates": _relative_rates(places.mean_paths) * (1.0 if has_lengths else np.nan),
        "labels": groups.labels,
        "separation": groups.separation,
        "view": groups.view,
        "layout": groups.layout,
        "layout_method": groups.layout_method,
        "groups_shown": {k: share_among_own_group(xy, groups.labels) for k, xy in maps.items()},
        "outliers": faults.outliers if faults else None,
        "taxon_summaries": faults.taxa if faults else None,
        "copies": faults.copies if faults else None,
    }


def _count_votes(forest: Forest, consensus: Tree, options: dict[str, Any]) -> Concordance:
    outgroup, min_support = options.get("outgroup", []), options.get("min_support")
    reference, name = consensus, "the consensus"
    if "species_tree" in options:
        reference, name = as_reference(options["species_tree"]), "the species tree"
    return count_concordance(forest, root_or_warn(reference, outgroup, name), min_support)


def branch_fields(
    forest: Forest,
    labels: Integers,
    has_lengths: bool,
    options: dict[str, Any],
    columns: dict[str, Any],
    begin: Step,
) -> dict[str, Any]:
    """Return the fields that come from branches: consensus trees, votes and distinctions."""
    begin("Finding the consensus")
    whole, of_groups = consensus_by_group(forest, labels, min_support=options.get("min_support"))
    begin("Counting concordance")
    concordance = _count_votes(forest, whole, options)
    begin("Comparing the groups")
    distinctions = distinguish(forest, labels, of_groups, has_lengths=has_lengths, columns=columns)
    outgroup = options.get("outgroup", ())
    median, *medians = (root_on(tree, outgroup)[0].to_newick() for tree in (whole, *of_groups))
    return {
        "median": median,
        "medians": medians,
        "concordance": concordance,
        "distinctions": distinctions,
    }
