"""What scaling takes from a tree: its length and, if it has a root, its height."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import kernel
from sktrop._support.sampling import evenly_spaced
from sktrop.diagnostics._runs.limits import MAX_SHIFT, chance_limit, credited
from sktrop.diagnostics._runs.series import series_ess
from sktrop.trees._forest import Forest

_PRINTED = 2e-3  # of a sum of lengths may be lost where they are written with three digits
_TREES_FOR_A_CLOCK = 200
_STEADY_AGE = 0.1  # of the variation of a tip's branch. Without a clock its age varies as much.


@kernel
def _fill_depths(
    starts: Integers,
    parents: NDArray[np.intc],
    lengths: Floats,
    n_below: Integers,
    depths: Floats,
    totals: Floats,
) -> None:
    """Write the nodes' depths and the trees' lengths, as if pruned to the leaves in `n_below`."""
    for tree in range(len(totals)):
        root, end = starts[tree], starts[tree + 1]
        for node in range(end - 1, root, -1):
            n_below[root + parents[node]] += n_below[node]
        for node in range(root + 1, end):
            if 0 < n_below[node] < n_below[root]:
                depths[node] = depths[root + parents[node]] + lengths[node]
                totals[tree] += lengths[node]


def _measure(forest: Forest) -> tuple[Floats, Floats]:
    depths, totals = np.zeros(len(forest.parents)), np.zeros(len(forest))
    nodes = frozen(forest.starts, np.int64), frozen(forest.parents, np.intc)
    n_below = (forest.places >= 0).astype(np.int64)
    _fill_depths(*nodes, np.nan_to_num(forest.lengths), n_below, depths, totals)
    return depths, totals


def _sizes_of(block: Forest) -> Floats:
    depths, totals = _measure(block)
    return np.column_stack([totals, np.maximum.reduceat(depths, block.starts[:-1])])


def lengths_and_heights(forest: Forest) -> Floats:
    """Return a row for each tree: the sum of its branches, and its deepest tip's depth."""
    return np.concatenate(list(forest.map_blocks(_sizes_of, with_paths=False)))


def _by_taxon(forest: Forest, of_nodes: Floats) -> Floats:
    is_tip = forest.places >= 0
    order = forest.places[is_tip].reshape(len(forest), -1).argsort(axis=1)
    return np.take_along_axis(of_nodes[is_tip].reshape(order.shape), order, axis=1)


def _follows_a_clock(forest: Forest) -> bool:
    """Tell whether the tips are level, or else most keep their ages from tree to tree."""
    depths = _by_taxon(forest, _measure(forest)[0])
    if np.median(np.ptp(depths, axis=1) - _PRINTED * depths.max(axis=1)) <= 0:
        return True
    moves = np.diff(depths, axis=0)
    ages = np.abs(moves - np.median(moves, axis=1, keepdims=True)).sum(axis=0)
    branches = np.abs(np.diff(_by_taxon(forest, forest.lengths), axis=0))
    return bool(np.mean(ages < _STEADY_AGE * branches.sum(axis=0)) > 0.5)


def is_rooted(forest: Forest, has_lengths: bool) -> bool:
    """Tell whether the roots of one run's trees were sampled, and are not just a way to write."""
    sample = forest[evenly_spaced(len(forest), _TREES_FOR_A_CLOCK)]
    marks = {tree._rooted for tree in sample.trees}
    if False in marks or marks == {True}:
        return False not in marks
    n_at_root = np.add.reduceat(sample.parents == 0, sample.starts[:-1])
    return has_lengths and bool(np.median(n_at_root) <= 2) and _follows_a_clock(sample)


def is_fixed(values: Floats) -> bool:
    """Tell whether sizes differ by rounding alone, as when the model fixes the root's age."""
    return bool(np.ptp(values) <= _PRINTED * np.abs(values).max())


def sizes_differ(parts: Sequence[Floats]) -> bool:
    """Tell whether runs differ in a size, by a Kruskal-Wallis test at their effective sizes."""
    pooled = np.sort(np.concatenate(parts))
    if is_fixed(pooled):
        return False
    ranks = [
        (np.searchsorted(pooled, part) + np.searchsorted(pooled, part, "right")) / 2
        for part in parts
    ]
    means = np.array([part.mean() for part in ranks]) / np.concatenate(ranks).std()
    ess = credited([series_ess(part) for part in parts], [len(part) for part in parts])
    chi_square = ess @ (means - np.average(means, weights=ess)) ** 2
    return bool(np.ptp(means) > MAX_SHIFT and chi_square > chance_limit(len(parts)))
