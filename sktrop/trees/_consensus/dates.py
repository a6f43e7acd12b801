"""Tell dated trees, and give their consensus a root and the ages of its nodes."""

from functools import partial

import numpy as np
from scipy.spatial.distance import squareform

from sktrop._support.arrays import Floats, Integers
from sktrop.trees._consensus.lengths import column_medians
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest

# Lengths written with three decimals, as ms writes them, put the tips a few thousandths apart.
_ROUNDING = 0.01
_FIRST_LOOK = 20  # trees, which are enough to refuse nearly any sample that is not dated


def tip_depths(forest: Forest) -> Floats:
    """Return each taxon's distance from each tree's root, with NaN where it is absent."""
    rows = np.repeat(np.arange(len(forest)), np.diff(forest.starts))
    above = forest.starts[rows] + np.maximum(forest.parents, 0)
    depths = np.where(forest.parents < 0, 0, forest.lengths)
    while (forest.parents[above] >= 0).any():  # each round doubles the reach
        depths, above = depths + depths[above], above[above]
    table, is_leaf = np.full(forest.presence.shape, np.nan), forest.places >= 0
    table[rows[is_leaf], forest.places[is_leaf]] = depths[is_leaf]
    return table


def _ages_that_fit(forest: Forest) -> Floats | None:
    depths = tip_depths(forest)
    heights = np.fmax.reduce(depths, axis=1)
    if (np.isnan(depths) == forest.presence).any() or not (heights > 0).any():
        return None
    slack = _ROUNDING * np.maximum(heights, np.nanmedian(heights))
    if not (heights - np.fmin.reduce(depths, axis=1) > slack).any():
        return np.zeros(len(forest.taxa))
    for _ in range(3):  # a median polish, since a tree may lack the youngest taxa
        ages = column_medians(heights[:, np.newaxis] - depths)
        heights = column_medians((depths + ages).T)
    if (np.abs(depths + ages - heights[:, np.newaxis]) > slack[:, np.newaxis] / 2).any():
        return None
    return np.nan_to_num(ages - np.nanmin(ages))


def tip_ages(sample: Forest) -> Floats | None:
    """Return the ages of the taxa if they are the same in all trees, as when all are 0."""
    if len(sample) > _FIRST_LOOK and _ages_that_fit(sample[:_FIRST_LOOK]) is None:
        return None
    return _ages_that_fit(sample)


def _meeting_ages(block: Forest, tips: Floats) -> Floats:
    """Return the age of the common ancestor of each pair of taxa, in each tree."""
    return (block.paths("lengths") + squareform(tips + tips[:, np.newaxis], checks=False)) / 2


def _sum_by_pair(block: Forest, tips: Floats) -> Floats:
    ages = _meeting_ages(block, tips)
    return np.array([np.nansum(ages, axis=0), (~np.isnan(ages)).sum(axis=0)])


def oldest_branch(shape: Shape, sample: Forest, tips: Floats) -> int:
    """Return the node whose taxa meet the others longest ago, in the mean."""
    sums = np.zeros((2, sample.n_pairs))
    for of_block in sample.map_blocks(partial(_sum_by_pair, tips=tips)):
        sums += of_block
    first, end = (bounds[1:] for bounds in shape.spans())

    def across(pairs: Floats) -> Floats:
        table = squareform(pairs)[np.ix_(shape.order, shape.order)]
        corner = np.pad(table.cumsum(axis=0).cumsum(axis=1), (1, 0))
        within = corner[end, end] - 2 * corner[first, end] + corner[first, first]
        return corner[end, -1] - corner[first, -1] - within

    return 1 + int(np.argmax(across(sums[0]) / np.maximum(across(sums[1]), 1)))


def _mean_by_fork(block: Forest, tips: Floats, by_fork: Integers, groups: Integers) -> Floats:
    ages = _meeting_ages(block, tips)[:, by_fork]
    is_known = ~np.isnan(ages)
    sums = np.add.reduceat(np.where(is_known, ages, 0), groups, axis=1)
    counts = np.add.reduceat(is_known, groups, axis=1, dtype=np.intc)
    return sums / np.where(counts > 0, counts, np.nan)


def _common_ancestors(shape: Shape) -> Integers:
    """Return the node at which each pair of taxa meets."""
    table = np.zeros((len(shape.order),) * 2, np.int64)
    first, end = shape.spans()
    for node, parent in enumerate(shape.parents[1:], 1):
        table[first[node] : end[node], end[node] : end[parent]] = parent
    positions = np.argsort(shape.order)
    return squareform((table + table.T)[np.ix_(positions, positions)])


def dated(shape: Shape, sample: Forest, tips: Floats) -> Shape:
    """Give each fork the median, over the trees, of the mean age at which its subtrees meet."""
    ancestors = _common_ancestors(shape)
    by_fork = np.argsort(ancestors, kind="stable")
    forks, groups = np.unique(ancestors[by_fork], return_index=True)
    measure = partial(_mean_by_fork, tips=tips, by_fork=by_fork, groups=groups)
    ages = tips[shape.places]
    ages[forks] = np.nan_to_num(column_medians(np.concatenate(list(sample.map_blocks(measure)))))
    for node in range(len(ages) - 1, 0, -1):
        ages[shape.parents[node]] = max(ages[shape.parents[node]], ages[node])
    return shape._replace(lengths=np.append(np.nan, (ages[shape.parents] - ages)[1:]))
