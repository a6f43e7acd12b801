"""What the views see of a tree: its real splits, and its paths between some pairs of taxa.

A split is real if its branch is longer than a floor. Programs resolve identical sequences in an
arbitrary order, with branches of length 0 or of the least that they allow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import helper, kernel
from sktrop.trees._forest import Forest

Ints = NDArray[np.intc]

_PAIRS = 1024  # more tell no more about groups, and time grows with them
_PAIRS_PER_TAXON = 6  # at least
_LEAST_LENGTH = 3e-6  # programs stop at 1e-6, and their optimizers a little above it


class Clades(NamedTuple):
    """Trees as rows of one width. Each real split is a run of a tree's leaves."""

    leaves: Ints  # (n_trees, n_taxa): the taxa in the order written
    runs: Ints  # (n_trees, n_taxa, 2): the first leaf of each split, and the one after its last
    counts: Ints  # (n_trees, 2): how many leaves and runs are in use

    def take(self, rows: Integers) -> "Clades":
        """Return some of the trees."""
        return Clades(*(array[rows] for array in self))


class Shapes(NamedTuple):
    """The clades of some trees, and their paths. A path to a missing taxon is NaN."""

    clades: Clades
    tips: Floats  # (n_trees, n_taxa): the length of the branch to each taxon
    lengths: Floats
    edges: Floats  # the two tips, and the real splits between them


def choose_pairs(n_taxa: int) -> Ints:
    """Return all pairs of taxa, or a fixed sample that has each taxon equally often."""
    if n_taxa * (n_taxa - 1) // 2 <= _PAIRS:
        return np.column_stack(np.triu_indices(n_taxa, 1)).astype(np.intc)
    rng = np.random.RandomState(0)  # NumPy never changes this stream
    circle = rng.permutation(n_taxa)
    n_steps = max(_PAIRS // n_taxa, _PAIRS_PER_TAXON // 2)
    steps = 1 + rng.permutation((n_taxa - 1) // 2)[:n_steps]
    partners = np.concatenate([np.roll(circle, step) for step in steps])
    return np.column_stack([np.tile(circle, len(steps)), partners]).astype(np.intc)


def length_floor(forest: Forest) -> float:
    """Return the length up to which a branch is no evidence. It is lower in very small units."""
    longest = np.fmax.reduceat(forest.lengths, forest.starts[:-1])
    if not (is_known := longest > 0).any():
        return -np.inf  # lengths that are all 0 are none
    return min(_LEAST_LENGTH, float(np.quantile(longest[is_known], 0.9)) / 1000)


@helper
def _span_leaves(parents: Ints, places: Ints, first: Ints, size: Ints, leaves: Ints) -> int:
    """Write the wanted leaves in order, and the run of them below each node. Return their count."""
    n_leaves = 0
    for node in range(len(parents)):
        first[node], size[node] = n_leaves, places[node] >= 0
        if size[node]:
            leaves[n_leaves] = places[node]
            n_leaves += 1
    for node in range(len(parents) - 1, 0, -1):
        size[parents[node]] += size[node]
    return n_leaves


@helper
def _join_branches(parents: Ints, lengths: Floats, size: Ints, joined: Floats) -> None:
    """Give each branch of the pruned, unrooted tree to one node. The others get minus infinity."""
    for node in range(len(parents)):
        joined[node] = lengths[node] if 0 < size[node] < size[0] else -np.inf
    n_at_root, one, other = 0, 0, 0
    for node in range(len(parents) - 1, 0, -1):
        if 0 < size[node] < size[0]:
            if size[node] == size[parents[node]]:
                joined[parents[node]] += joined[node]
                joined[node] = -np.inf
            elif size[parents[node]] == size[0]:
                n_at_root, one, other = n_at_root + 1, node, one
    if n_at_root == 2:
        joined[one] += joined[other]
        joined[other] = -np.inf


@helper
def _tabulate_ancestors(parents: Ints, first: Ints, size: Ints, ancestors: Ints) -> None:
    """Let ``ancestors[k, i]`` be the common ancestor of the leaves from i to ``i + 2**k``.

    In preorder it is the least of the common ancestors of neighbouring leaves.
    """
    for node in range(1, len(parents)):
        if size[node] and first[node] > first[parents[node]]:
            ancestors[0, first[node] - 1] = parents[node]
    for k in range(1, len(ancestors)):
        for i in range(size[0] - (1 << k)):
            ancestors[k, i] = min(ancestors[k - 1, i], ancestors[k - 1, i + (1 << (k - 1))])


@kernel
def _measure(
    starts: Integers,
    all_parents: Ints,
    all_places: Ints,
    all_lengths: Floats,
    floor: float,
    pairs: Ints,
    log2: Ints,
    by_node: Ints,
    sums: Floats,
    leaf_of: Ints,
    ancestors: Ints,
    leaves: Ints,
    runs: Ints,
    counts: Ints,
    tips: Floats,
    paths: Floats,
) -> None:
    """Write the clades and the paths of each tree. A path to a missing taxon is left as it is."""
    first, size, joined, depth, level = by_node[0], by_node[1], sums[0], sums[1], sums[2]
    for tree in range(len(leaves)):
        low, high = starts[tree], starts[tree + 1]
        parents, places = all_parents[low:high], all_places[low:high]
        n_leaves, n_runs = _span_leaves(parents, places, first, size, leaves[tree]), 0
        _join_branches(parents, all_lengths[low:high], size, joined)
        _tabulate_ancestors(parents, first, size, ancestors)
        for taxon in range(len(leaf_of)):
            leaf_of[taxon] = -1
        for node in range(1, len(parents)):
            is_real = joined[node] > floor and 2 <= size[node] <= n_leaves - 2
            if is_real:
                runs[tree, n_runs, 0], runs[tree, n_runs, 1] = first[node], first[node] + size[node]
                n_runs += 1
            level[node] = level[parents[node]] + is_real
            depth[node] = depth[parents[node]] + (joined[node] if joined[node] > -np.inf else 0.0)
            if joined[node] > -np.inf and size[node] == 1:
                tips[tree, leaves[tree, first[node]]] = joined[node]
            elif joined[node] > -np.inf and size[node] == n_leaves - 1:
                tips[tree, leaves[tree, 0 if first[node] else n_leaves - 1]] = joined[node]
            if places[node] >= 0:
                leaf_of[places[node]] = node
        counts[tree, 0], counts[tree, 1] = n_leaves, n_runs
        for pair in range(len(pairs)):
            a, b = leaf_of[pairs[pair, 0]], leaf_of[pairs[pair, 1]]
            if min(a, b) >= 0:
                i, j = min(first[a], first[b]), max(first[a], first[b])
                k = log2[j - i]
                top = min(ancestors[k, i], ancestors[k, j - (1 << k)])
                paths[0, tree, pair] = (depth[a] - depth[top]) + (depth[b] - depth[top])
                paths[1, tree, pair] = level[a] + level[b] - 2 * level[top] + 2


def measure_shapes(forest: Forest, pairs: Ints, floor: float) -> Shapes:
    """Return the shapes of a block of trees. A branch without a length counts as a long one."""
    n_trees, n_taxa = forest.presence.shape
    most_nodes = int(np.diff(forest.starts).max())
    lengths = np.where(np.isnan(forest.lengths), 1.0, forest.lengths)
    log2 = np.log2(np.arange(n_taxa + 1).clip(1)).astype(np.intc)
    clades = Clades(
        *(np.zeros((n_trees, *shape), np.intc) for shape in [(n_taxa,), (n_taxa, 2), (2,)])
    )
    tips, paths = np.zeros((n_trees, n_taxa)), np.full((2, n_trees, len(pairs)), np.nan)
    _measure(
        frozen(forest.starts, np.int64), frozen(forest.parents, np.intc),
        frozen(forest.places, np.intc), lengths, float(floor), frozen(pairs, np.intc), log2,
        np.empty((2, most_nodes), np.intc), np.zeros((3, most_nodes)), np.empty(n_taxa, np.intc),
        np.empty((log2[-1] + 1, n_taxa), np.intc), *clades, tips, paths,
    )  # fmt: skip
    return Shapes(clades, tips, *paths)
