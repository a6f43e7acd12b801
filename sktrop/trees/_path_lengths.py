"""Leaf-to-leaf path lengths, for many trees at once."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sktrop._support.limits import require_memory
from sktrop.trees._names import taxon_key
from sktrop.trees._tree import Tree

_BLOCK = 1 << 16  # entries of the tables worked on together, so that they stay in cache
_SCRATCH_PER_ENTRY = 48  # bytes


class MissingLengthError(ValueError):
    """The tree at `row` lacks a branch length that a path needs."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


def _depths(parents: NDArray[np.intp], lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sum `lengths` up to the roots, which are their own parents, doubling the stride each time."""
    depths = lengths + lengths[parents]
    while not np.array_equal(above := parents[parents], parents):
        parents = above
        depths += depths[parents]
    return depths


def _block_path_lengths(
    trees: Sequence[Tree],
    columns: NDArray[np.intp],
    n_taxa: int,
    pairs: tuple[NDArray[np.intp], ...],
    branch_lengths: bool,
) -> NDArray[np.float64]:
    """Return the rows of trees with equally many leaves.

    ``columns[t, k]`` is the place of taxon k of tree t among the `n_taxa` wanted, or `n_taxa`.
    """
    n_trees, n_leaves = columns.shape
    rows = np.arange(n_trees)[:, None]
    parents = np.frombuffer(b"".join([tree._parents for tree in trees]), np.intc).astype(np.intp)
    leaves = np.frombuffer(b"".join([tree._leaves for tree in trees]), np.intc)
    owner = np.cumsum(parents < 0) - 1
    parents = np.maximum(parents, 0) + np.flatnonzero(parents < 0)[owner]
    tips = np.flatnonzero(leaves >= 0).reshape(n_trees, n_leaves)

    # In preorder, the node after a leaf hangs from that leaf's common ancestor with the next
    # leaf. The common ancestor of any two leaves is the earliest such node between them.
    forks = parents[tips[:, :-1] + 1]
    later = np.arange(n_leaves - 1) >= np.arange(n_leaves - 1)[:, None]
    ancestors = np.where(later, forks[:, None, :], len(parents) - 1)
    np.minimum.accumulate(ancestors, axis=2, out=ancestors)

    if branch_lengths:
        lengths = np.frombuffer(b"".join([tree._lengths for tree in trees])).copy()
    else:
        lengths = np.ones(len(parents))
    lengths[np.arange(len(parents)) <= forks.min(axis=1)[owner]] = 0  # no path uses the stem
    if (unknown := np.isnan(lengths)).any():
        raise MissingLengthError(int(owner[unknown.argmax()]))
    depths = _depths(parents, lengths)

    # For each wanted taxon, its depth and its place in the tree's own order of leaves.
    wanted = columns[rows, leaves[tips]]
    tip_depths = np.full((n_trees, n_taxa + 1), np.nan)
    tip_depths[rows, wanted] = depths[tips]
    places = np.zeros((n_trees, n_taxa + 1), np.intp)
    places[rows, wanted] = np.arange(n_leaves)

    first, second = places.take(pairs[0], axis=1), places.take(pairs[1], axis=1)
    entries = (rows * (n_leaves - 1) + np.minimum(first, second)) * (n_leaves - 1)
    entries += np.maximum(first, second) - 1
    shared = depths.take(ancestors.take(entries, mode="clip"))  # absent taxa give NaN anyway
    return (tip_depths.take(pairs[0], axis=1) - shared) + (
        tip_depths.take(pairs[1], axis=1) - shared
    )


def path_lengths(
    trees: Sequence[Tree], taxa: Sequence[str], *, branch_lengths: bool
) -> NDArray[np.float64]:
    """Return a row of path lengths for each tree, with NaN where it lacks one of `taxa`."""
    n_taxa = len(taxa)
    n_pairs = n_taxa * (n_taxa - 1) // 2
    rows_by_size = defaultdict(list)
    for row, tree in enumerate(trees):
        rows_by_size[len(tree.taxa)].append(row)
    require_memory(
        8 * len(trees) * n_pairs + _SCRATCH_PER_ENTRY * max(n_taxa, *rows_by_size) ** 2,
        f"The path lengths of {len(trees):,} trees on {n_taxa:,} taxa",
        "Keep fewer trees with thin, or fewer taxa with taxa=[...].",
    )
    X = np.empty((len(trees), n_pairs))
    X[rows_by_size.pop(1, [])] = np.nan
    pairs = np.triu_indices(n_taxa, 1)
    column_of = {taxon_key(taxon): column for column, taxon in enumerate(taxa)}

    @lru_cache(maxsize=64)
    def columns_of(names: tuple[str, ...]) -> NDArray[np.intp]:
        return np.array([column_of.get(taxon_key(name), n_taxa) for name in names])

    for n_leaves, rows in rows_by_size.items():
        step = max(_BLOCK // max(n_leaves, n_taxa) ** 2, 1)
        for start in range(0, len(rows), step):
            block = [trees[row] for row in rows[start : start + step]]
            block_columns = np.array([columns_of(tree.taxa) for tree in block])
            try:
                X[rows[start : start + step]] = _block_path_lengths(
                    block, block_columns, n_taxa, pairs, branch_lengths
                )
            except MissingLengthError as error:
                raise MissingLengthError(rows[start + error.row]) from None
    return X
