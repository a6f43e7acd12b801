"""Leaf-to-leaf path lengths, for many trees at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers
from sktrop._support.jit import helper, kernel
from sktrop._support.limits import require_memory
from sktrop._support.threads import row_blocks, run_all
from sktrop.trees._taxon_sets import TaxonSets, locate_row
from sktrop.trees._tree import Tree

_UNKNOWN = np.inf  # a length that the file does not give: kernels cannot test for NaN
_NONE = -1
_WORK_PER_NODE = 16  # in entries of a row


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
    places: Integers,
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
    places: Integers,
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


def path_lengths(
    trees: Sequence[Tree],
    taxa: Sequence[str],
    *,
    branch_lengths: bool,
    rooted: bool = True,
    sets: TaxonSets | None = None,
) -> Floats:
    """Return a row of path lengths for each tree, with NaN where it lacks one of `taxa`."""
    sets = sets or TaxonSets(trees)
    n_taxa, n_pairs = len(taxa), len(taxa) * (len(taxa) - 1) // 2
    require_memory(
        8 * len(trees) * n_pairs,
        f"The path lengths of {len(trees):,} trees on {n_taxa:,} taxa",
        "Keep fewer trees with thin, or fewer taxa with taxa=[...].",
        "Keep fewer trees with --thin, or fewer taxa with --taxa A,B,C.",
    )
    X = np.empty((len(trees), n_pairs))
    place_of_name = sets.places(taxa)
    counts_forks = not (branch_lengths or rooted)

    def fill(block: slice) -> None:
        some = trees[block]
        parents = np.frombuffer(b"".join([tree._parents for tree in some]), np.intc)
        leaves = np.frombuffer(b"".join([tree._leaves for tree in some]), np.intc)
        lengths = np.ones(len(parents))
        if branch_lengths:
            lengths = np.frombuffer(b"".join([tree._lengths for tree in some]))
            lengths = np.where(np.isnan(lengths), _UNKNOWN, lengths)
        starts = np.append(np.flatnonzero(parents < 0), len(parents))
        sizes = np.diff(starts)
        names = np.repeat(sets.starts[sets.of_tree[block]], sizes) + leaves
        places = np.where(leaves < 0, _NONE, place_of_name[names])
        X[block] = np.nan
        scratch, climbed = np.empty((4, sizes.max()), np.int64), np.empty(sizes.max())
        tree, node = _fill_rows(
            starts, parents, lengths, places, n_taxa, counts_forks, scratch, climbed, X[block]
        )
        if tree != _NONE:
            raise MissingLengthError(block.start + tree, node)

    most_leaves = max(map(len, sets.sets), default=1)
    run_all(fill, row_blocks(len(trees), n_pairs + _WORK_PER_NODE * most_leaves))
    return X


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
