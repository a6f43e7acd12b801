"""The trees of one call as arrays, which every analysis reads."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import Any, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags, Floats, Integers, Singles
from sktrop._support.blocks import map_tasks
from sktrop._support.limits import require_memory
from sktrop._support.threads import row_blocks, run_all, slices
from sktrop.trees._path_lengths import MissingLengthError, fill_paths
from sktrop.trees._splits import Splits, find_splits
from sktrop.trees._supports import read_supports
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._tree import Tree

Result = TypeVar("Result")
Measure = Literal["lengths", "edges", "rooted edges"]

_WORK_PER_NODE = 8  # in entries of a row of paths
_WORK_PER_TASK = 1 << 22  # 32 MB of paths: little memory, and long beside the cost of sending it


class Forest:
    """The nodes of many trees, end to end and each tree in preorder, on one list of taxa.

    Attributes
    ----------
    trees : sequence of Tree
        For names and messages. A forest that was sent to another process has none.
    taxa : tuple of str
    presence : (n_trees, n_taxa) bool
    starts : (n_trees + 1,)
        Where each tree's nodes begin in the four arrays below.
    parents : C int
        Counted within the tree; -1 for its root.
    places : C int
        A leaf's position in `taxa`; -1 for an inner node, and for a leaf of another taxon.
    lengths, supports : float64, float32
        Of the branch above each node; NaN where none is given. Supports run from 0 to 1.
    """

    trees: Sequence[Tree]
    presence: Flags
    parents: NDArray[np.intc]
    places: NDArray[np.intc]
    lengths: Floats
    supports: Singles

    def __init__(self, sets: TaxonSets, taxa: Sequence[str]) -> None:
        self.trees = trees = sets.trees
        self.taxa = tuple(taxa)
        self.presence = sets.presence(taxa)[sets.of_tree]
        self.parents = np.frombuffer(b"".join([tree._parents for tree in trees]), np.intc)
        self.lengths = np.frombuffer(b"".join([tree._lengths for tree in trees]))
        self.starts = np.append(np.flatnonzero(self.parents < 0), len(self.parents))
        self.places = _places(sets, taxa, self.starts)
        self.supports = read_supports(trees, len(self.parents))
        self._kept_paths: dict[Measure, Floats] = {}
        for array in (self.places, self.supports):  # one type of array, so kernels compile once
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.presence)

    def __getitem__(self, rows: slice | Integers | Flags) -> Self:
        """Return some of the trees. Those of a slice share this forest's arrays."""
        part = copy(self)
        nodes: slice | Integers
        if isinstance(rows, slice) and rows.step is None:
            first, end, _ = rows.indices(len(self))
            part.starts = self.starts[first : end + 1] - self.starts[first]
            nodes, part.trees = slice(self.starts[first], self.starts[end]), self.trees[rows]
        else:
            rows = np.arange(len(self))[rows]
            sizes = self.starts[rows + 1] - self.starts[rows]
            part.starts = np.append(0, np.cumsum(sizes))
            nodes = np.repeat(self.starts[rows] - part.starts[:-1], sizes)
            nodes += np.arange(len(nodes))
            part.trees = [self.trees[row] for row in rows.tolist()] if self.trees else []
        for name in ("parents", "places", "lengths", "supports"):
            setattr(part, name, array := getattr(self, name)[nodes])
            array.flags.writeable = False
        part.presence = self.presence[rows]
        part._kept_paths = {measure: X[rows] for measure, X in self._kept_paths.items()}
        return part

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"trees": [], "_kept_paths": {}}  # workers get the nodes alone

    def on_taxa(self, is_kept: Flags) -> Self:
        """Return the same trees, as if pruned to some of the taxa."""
        part = copy(self)
        new_places = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1).astype(np.intc)
        part.taxa = tuple(taxon for taxon, keep in zip(self.taxa, is_kept, strict=True) if keep)
        part.places, part.presence = new_places[self.places], self.presence[:, is_kept]
        part.places.flags.writeable = False
        part._kept_paths = {}
        return part

    @property
    def n_pairs(self) -> int:
        """The length of a row of paths."""
        return len(self.taxa) * (len(self.taxa) - 1) // 2

    def has_all_lengths(self) -> Flags:
        """Tell whether each tree has the length of every branch below its root."""
        is_known = (self.parents < 0) | ~np.isnan(self.lengths)
        return np.logical_and.reduceat(is_known, self.starts[:-1])

    def splits(self) -> Splits:
        """Return the splits of each tree, as if it were unrooted and pruned to `taxa`."""
        return find_splits(self.starts, self.parents, self.places, self.presence)

    def paths(self, measure: Measure) -> Floats:
        """Return a new row of path lengths for each tree, with NaN where it lacks a taxon.

        ``"edges"`` counts in the unrooted tree on `taxa`, and ``"rooted edges"`` in the tree as it
        is written. Call this on a bounded sample, or on the blocks of `map_blocks`.
        """
        if measure in self._kept_paths:
            return self._kept_paths[measure].copy()
        require_memory(
            8 * len(self) * self.n_pairs,
            f"The path lengths of {len(self):,} trees on {len(self.taxa):,} taxa",
            "Keep fewer trees with thin, or fewer taxa with taxa=[...].",
            "Keep fewer trees with --thin, or fewer taxa with --taxa A,B,C.",
        )
        X = np.empty((len(self), self.n_pairs))

        def fill(rows: slice) -> None:
            part = self[rows]
            lengths = part.lengths if measure == "lengths" else np.ones(len(part.parents))
            nodes = part.starts, part.parents, lengths, part.places
            if lacking := fill_paths(*nodes, len(self.taxa), measure == "edges", X[rows]):
                raise MissingLengthError(rows.start + lacking[0], lacking[1])

        run_all(fill, row_blocks(len(self), self._work_per_tree()))
        return X

    def keeping_paths(self, *measures: Measure) -> Self:
        """Return this forest with its paths measured once, for all who ask it or its subsets."""
        part = copy(self)
        new = [measure for measure in measures if measure not in self._kept_paths]
        part._kept_paths = self._kept_paths | {measure: self.paths(measure) for measure in new}
        return part

    def blocks(self, *, with_paths: bool = True) -> list[slice]:
        """Cut the trees into blocks, by their sizes alone. Without paths they can be larger."""
        work = self._work_per_tree() - (0 if with_paths else self.n_pairs)
        return slices(len(self), max(_WORK_PER_TASK // work, 1))

    def map_blocks(
        self, function: Callable[..., Result], *by_tree: NDArray[Any], with_paths: bool = True
    ) -> Iterator[Result]:
        """Yield ``function(block, *its rows of by_tree)`` for each block of trees, in order.

        The blocks may go to other machines, so `function` must not hold the whole forest.
        """
        blocks = self.blocks(with_paths=with_paths)
        tasks = ((self[rows], *(values[rows] for values in by_tree)) for rows in blocks)
        return map_tasks(function, tasks, [rows.stop - rows.start for rows in blocks])

    def _work_per_tree(self) -> int:
        return self.n_pairs + _WORK_PER_NODE * (len(self.parents) // max(len(self), 1) + 1)


def _places(sets: TaxonSets, taxa: Sequence[str], starts: Integers) -> NDArray[np.intc]:
    place_of_name, places = sets.places(taxa), np.empty(starts[-1], np.intc)
    sizes = np.diff(starts)
    for rows in row_blocks(len(sizes), int(sizes.max())):
        leaves = np.frombuffer(b"".join([tree._leaves for tree in sets.trees[rows]]), np.intc)
        names = np.repeat(sets.starts[sets.of_tree[rows]], sizes[rows]) + leaves
        nodes = slice(starts[rows.start], starts[rows.stop])
        places[nodes] = np.where(leaves < 0, -1, place_of_name[names])
    return places


def forest_of(trees: Sequence[Tree], taxa: Sequence[str]) -> Forest:
    """Return the forest of a few trees whose taxa need no choosing, such as summary trees."""
    return Forest(TaxonSets(trees), taxa)
