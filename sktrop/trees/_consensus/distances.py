"""The mean number of branches between each two taxa, with a weak branch counted as less than one.

All sums are of whole numbers, so they do not depend on the order of the trees.
"""

from functools import reduce
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.blocks import map_tasks
from sktrop._support.jit import kernel
from sktrop.trees._branches import branches_of
from sktrop.trees._consensus.weights import LEAST, Weighing
from sktrop.trees._forest import Forest

_WHOLE = round(1 / LEAST)  # the weight of a tip, or of a branch with full support


class PathSums(NamedTuple):
    """Tables over pairs of taxa, which add up over trees."""

    weights: Integers  # of the branches above the column's taxon and not above the row's
    counts: Integers  # the trees that have both
    n_trees: int

    def plus(self, other: Self) -> Self:
        """Return the sums over the trees of both."""
        return type(self)(
            self.weights + other.weights, self.counts + other.counts, self.n_trees + other.n_trees
        )

    def means(self) -> Floats:
        """Return the mean paths between the taxa that occur, with NaN for those that never meet."""
        seen = np.ix_(*[self.counts.diagonal() > 0] * 2)
        weights, counts = self.weights[seen], self.counts[seen]
        return (weights + weights.T) / np.where(counts > 0, _WHOLE * counts, np.nan)


@kernel
def _add_paths(
    starts: Integers,
    parents: NDArray[np.intc],
    places: NDArray[np.intc],
    weights: NDArray[np.intc],
    scratch: Integers,
    apart: Integers,
    sums: Integers,
) -> None:
    """Walk each tree in preorder, and at each leaf add `apart` to its row of `sums`.

    ``apart[taxon]`` is the weight of the branches that are above the taxon and not above the walk.
    """
    first, end, depth, leaves = scratch[0], scratch[1], scratch[2], scratch[3]
    for tree in range(len(starts) - 1):
        top, n_nodes, n_leaves = starts[tree], starts[tree + 1] - starts[tree], 0
        for taxon in range(len(apart)):
            apart[taxon] = 0
        for node in range(n_nodes):
            first[node] = n_leaves
            depth[node] = depth[parents[top + node]] + weights[top + node] if node else 0
            if places[top + node] >= 0:
                leaves[n_leaves], apart[places[top + node]] = places[top + node], depth[node]
                n_leaves += 1
            end[node] = n_leaves
        for node in range(n_nodes - 1, 0, -1):
            end[parents[top + node]] = max(end[parents[top + node]], end[node])
        for node in range(1, n_nodes):
            left = node - 1
            while left != parents[top + node]:
                weight = weights[top + left]
                for leaf in range(np.uintp(first[left]), np.uintp(end[left])):
                    apart[np.uintp(leaves[leaf])] += weight
                left = parents[top + left]
            weight = weights[top + node]
            for leaf in range(np.uintp(first[node]), np.uintp(end[node])):
                apart[np.uintp(leaves[leaf])] -= weight
            if places[top + node] >= 0:
                row = sums[places[top + node]]
                for taxon in range(len(apart)):
                    row[taxon] += apart[taxon]


def _sum_block(block: Forest, weighing: Weighing) -> PathSums:
    n_taxa, branches = len(block.taxa), branches_of(block, weighing.min_support)
    shares = weighing.inner_weights(block, branches) + (branches.is_branch & branches.is_tip)
    weights = np.rint(_WHOLE * shares).astype(np.intc)
    sums, most_nodes = np.zeros((n_taxa, n_taxa), np.int64), np.diff(block.starts).max()
    _add_paths(
        frozen(block.starts, np.int64), frozen(block.parents, np.intc),
        frozen(block.places, np.intc), weights,
        np.empty((4, most_nodes), np.int64), np.empty(n_taxa, np.int64), sums,
    )  # fmt: skip
    presence = block.presence.astype(np.float32)  # exact: a block has far fewer than 2**24 trees
    return PathSums(sums, (presence.T @ presence).astype(np.int64), len(block))


def sum_paths(forest: Forest, rows: Integers, weighing: Weighing) -> PathSums:
    """Return the sums over some of the trees, of which only a block at a time is copied."""
    parts = [part for block in forest.blocks(with_paths=False) if len(part := rows[block])]
    tasks = ((forest[part], weighing) for part in parts)
    return reduce(PathSums.plus, map_tasks(_sum_block, tasks, list(map(len, parts))))
