"""Leaf-to-leaf path lengths, for many trees at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import helper, kernel
from sktrop.trees._taxon_sets import locate_row
from sktrop.trees._tree import Tree

_UNKNOWN = np.inf  # a length that the file does not give: kernels cannot test for NaN
_NONE = -1


class MissingLengthError(ValueError):
    """The tree at `row` lacks the length of the branch above `node`, which a path needs."""

    def __init__(self, row: int, node: int) -> None:
        super().__init__(row, node)
        self.row, self.node = row, node

    def describe(self, trees: Sequence[Tree]) -> str:
        """Return a sentence that names the tree and the branch."""
        where, tree = locate_row(trees, self.row), trees[self.row]
        if not has_any_length(tree):
            return f"{where}: branch lengths are missing."
        return f"{where}: a length is missing, on {name_branch(tree, self.node)}."


@helper
def _fill_row(
    parents: NDArray[np.intc],
    lengths: Floats,
    places: NDArray[np.intc],
    n_taxa: int,
    counts_forks: bool,
    scratch: Integers,
    climbed: Floats,
    row: Floats,
) -> int:
    """Write one tree's paths. Return a node whose unknown length is needed, or `_NONE`.

    In preorder the wanted leaves under a node are a range, ``first`` to ``end``. Each node, from
    the last, lifts its leaves by its branch and pairs them with those of its later siblings. So a
    path is the plain sum of its branches, and no difference can make it negative.

    With `counts_forks`, a path is 1 more than the number of nodes on it at which three or more
    ways lead to wanted leaves: its edges in the unrooted tree on those leaves.
    """
    first, end, n_ways, place_of = scratch[0], scratch[1], scratch[2], scratch[3]
    n_wanted = 0
    for node in range(len(parents)):
        first[node], n_ways[node] = n_wanted, 0
        if places[node] != _NONE:
            place_of[n_wanted], climbed[n_wanted] = places[node], 0.0
            n_wanted += 1
        end[node] = n_wanted
    for node in range(len(parents) - 1, 0, -1):
        if end[node] > first[node]:
            n_ways[parents[node]] += 1
            if n_ways[parents[node]] == 1:
                end[parents[node]] = end[node]
    for node in range(len(parents) - 1, 0, -1):
        parent, length, overlap = parents[node], lengths[node], 0.0
        if not 0 < end[node] - first[node] < n_wanted:
            continue
        if counts_forks:
            length = 0.0 if n_ways[node] == 1 else 1.0
            if n_ways[parent] == 2 and end[parent] - first[parent] == n_wanted:
                overlap = 1.0  # the two edges at a root are one
        elif length == _UNKNOWN:
            return node
        later_start, later_end = np.uintp(end[node]), np.uintp(end[parent])
        for a in range(first[node], end[node]):
            climbed[a] += length
            place, climb = place_of[a], climbed[a]
            for b in range(later_start, later_end):  # unsigned, so that no index can wrap around
                i, j = min(place, place_of[b]), max(place, place_of[b])
                column = np.uintp((i * (2 * n_taxa - i - 3) >> 1) + j - 1)
                row[column] = climb + climbed[b] - overlap
    return _NONE


@kernel
def _fill_rows(
    starts: Integers,
    parents: NDArray[np.intc],
    lengths: Floats,
    places: NDArray[np.intc],
    n_taxa: int,
    counts_forks: bool,
    scratch: Integers,
    climbed: Floats,
    rows: Floats,
) -> tuple[int, int]:
    """Write the paths of trees that lie end to end; stop at a tree and node without a length."""
    for tree in range(len(rows)):
        low, high = starts[tree], starts[tree + 1]
        node = _fill_row(
            parents[low:high], lengths[low:high], places[low:high],
            n_taxa, counts_forks, scratch, climbed, rows[tree],
        )  # fmt: skip
        if node != _NONE:
            return tree, node
    return _NONE, _NONE


def fill_paths(
    starts: Integers,
    parents: NDArray[np.intc],
    lengths: Floats,
    places: NDArray[np.intc],
    n_taxa: int,
    counts_forks: bool,
    rows: Floats,
) -> tuple[int, int] | None:
    """Write a row for each tree. Return the first tree and node whose unknown length is needed."""
    most_nodes = np.diff(starts).max()
    scratch, climbed = np.empty((4, most_nodes), np.int64), np.empty(most_nodes)
    rows[:] = np.nan
    nodes = starts, frozen(parents, np.intc), np.fmin(lengths, _UNKNOWN), frozen(places, np.intc)
    tree, node = _fill_rows(*nodes, n_taxa, counts_forks, scratch, climbed, rows)
    return None if tree == _NONE else (tree, node)


def name_branch(tree: Tree, node: int) -> str:
    """Return the words that point to the branch above a node."""
    parents, leaves = np.frombuffer(tree._parents, np.intc), np.frombuffer(tree._leaves, np.intc)
    end = node + 1 + np.argmax(np.append(parents[node + 1 :], -1) < node)
    below = [tree.taxa[leaf] for leaf in leaves[node:end] if leaf >= 0]
    if len(below) == 1:
        return f"the branch to {below[0]!r}"
    return f"the branch to the common ancestor of {below[0]!r} and {below[-1]!r}"


def has_any_length(tree: Tree) -> bool:
    """Tell whether any branch below the root has a length."""
    return not np.isnan(np.frombuffer(tree._lengths)[1:]).all()
