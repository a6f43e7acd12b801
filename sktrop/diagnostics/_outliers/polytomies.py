"""Read a tree as kindly as its polytomies allow: an arbitrary resolution is no evidence.

A branch that has next to no length or support is taken as absent. Each path then has a least
and a most number of edges, over all the ways to resolve the tree.
"""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags, Floats, Integers, Singles, frozen
from sktrop._support.jit import kernel
from sktrop.diagnostics._outliers.measures import EDGES
from sktrop.trees._forest import Forest
from sktrop.trees._path_lengths import fill_paths

_CHANCE_SUPPORT = 0.34  # one of three resolutions, drawn by lot; aBayes goes no lower
_NO_CHANGE = 1e-5  # IQ-TREE and RAxML write a few times 1e-6 for a branch without a change
_NO_CHANGE_SHARES = (1e-4, 1e-2)  # of a typical path: the bounds of that length, in other units
_ROUNDS = 3


def negligible_length(typical_path: float) -> float:
    """Return the length up to which a branch stands for no change."""
    return float(np.clip(_NO_CHANGE, *np.multiply(_NO_CHANGE_SHARES, typical_path)))


@kernel
def _count_ways(
    starts: Integers,
    parents: NDArray[np.intc],
    places: NDArray[np.intc],
    is_weak: Flags,
    below: Integers,
    fork: Integers,
    n_ways: Integers,
) -> None:
    """Write the `fork` that each node merges into, and how many ways lead from that to taxa."""
    for tree in range(len(starts) - 1):
        root, end = starts[tree], starts[tree + 1]
        for node in range(end - 1, root, -1):
            below[node] += places[node] >= 0
            below[root + parents[node]] += below[node]
        fork[root] = root
        for node in range(root + 1, end):
            above = fork[root + parents[node]]
            fork[node] = above if is_weak[node] else node
            if not is_weak[node] and 0 < below[node] < below[root]:
                n_ways[above] += 1
                n_ways[node] += 1


def _bounding_lengths(trees: Forest, negligible: float) -> tuple[Floats, Floats]:
    """Return branch lengths under which each path has its least, and its most, edges.

    A path has one edge more than forks. A fork of d ways is one at least, and d - 2 at most.
    Each branch carries half of the fork at either end, and a tip counts as one.
    """
    is_weak = (trees.lengths <= negligible) | (trees.supports <= _CHANCE_SUPPORT)
    is_weak &= (trees.places < 0) & (trees.parents >= 0)
    below, fork, n_ways = np.zeros((3, len(is_weak)), np.int64)
    nodes = frozen(trees.parents, np.intc), frozen(trees.places, np.intc)
    _count_ways(frozen(trees.starts, np.int64), *nodes, is_weak, below, fork, n_ways)
    most = np.where(trees.places >= 0, 1, np.maximum(n_ways[fork] - 2, 0))
    above = np.repeat(trees.starts[:-1], np.diff(trees.starts)) + np.maximum(trees.parents, 0)
    least = np.minimum(most, 1)
    return ~is_weak * (least + least[above]) / 2, ~is_weak * (most + most[above]) / 2


def _paths(trees: Forest, lengths: Floats) -> Singles:
    paths = np.empty((len(trees), trees.n_pairs))
    fill_paths(trees.starts, trees.parents, lengths, trees.places, len(trees.taxa), False, paths)
    return paths.astype(np.float32)


def edge_bounds(trees: Forest, negligible: float) -> tuple[Singles, Singles]:
    """Return the least and the most edges on each path, over all resolutions of each tree."""
    least, most = _bounding_lengths(trees, negligible)
    return _paths(trees, least), _paths(trees, most)


def has_polytomy(trees: Forest, negligible: float) -> Flags:
    """Tell whether each tree can be resolved in more than one way."""
    least, most = _bounding_lengths(trees, negligible)
    return np.logical_or.reduceat(most > least, trees.starts[:-1])


def resolve_towards(centre: Singles, X: Singles, trees: Forest, negligible: float) -> Singles:
    """Return the rows `X` of log edge counts, moved as near to the centre as the bounds allow."""
    least, most = map(np.log, edge_bounds(trees, negligible))
    for _ in range(_ROUNDS):  # the tree's scale depends on its resolution
        X = np.clip(EDGES.expected(X, centre), least, most)
    return X
