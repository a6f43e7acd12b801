"""Look up clades in many trees at once.

Roots do not count: a clade is the smaller side of a branch. A tree has a clade if those of its
taxa that it has lie together. Each taxon has a random code and a side is the sum of its codes, so
a clade's code on each tree's own taxa is one product of matrices.
"""

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.trees._forest import Forest
from sktrop.trees._views.shapes import length_floor

_CODE_BITS = 42  # the rest of a key is the tree's number


def _last_descendants(forest: Forest, owners: Integers) -> Integers:
    """Return the last node below each node. In preorder all the others lie between the two."""
    last, children = np.arange(len(forest.parents)), np.flatnonzero(forest.parents >= 0)
    np.maximum.at(last, (forest.parents + forest.starts[owners])[children], children)
    while not np.array_equal(further := last[last], last):
        last = further
    return last


def _keys(trees: Integers, sides: Integers, totals: Integers) -> Integers:
    return trees << _CODE_BITS | np.minimum(sides, totals - sides) & (1 << _CODE_BITS) - 1


def smaller_side(sides: Flags, among: Flags) -> Flags:
    """Return each side, or the rest of `among` if that is smaller, or as small and comes first."""
    has_first = np.take_along_axis(sides, among.argmax(axis=-1).reshape(-1, 1), axis=1)[:, 0]
    is_larger = 2 * sides.sum(axis=1) + ~has_first > among.sum(axis=-1)
    return np.where(is_larger[:, np.newaxis], among & ~sides, sides)


class Branches:
    """The branches of trees, as if unrooted and pruned. Clades are rows of flags over the taxa."""

    def __init__(self, forest: Forest, has_lengths: bool) -> None:
        self.forest, n_taxa = forest, len(forest.taxa)
        # Sums stay below 2**53, so that they are exact as floats too.
        self._codes = np.random.RandomState(0).randint(1, 2**53 // n_taxa, n_taxa, np.int64)
        owners = np.repeat(np.arange(len(forest)), np.diff(forest.starts))
        self._last = _last_descendants(forest, owners)
        codes = np.append(self._codes, 0)[forest.places]
        running = np.cumsum(codes)  # may wrap around, which differences undo
        below = running[self._last] - running + codes
        self._totals = below[forest.starts[:-1]]

        # Branches with one key, as at a root or around a pruned tip, are one branch.
        keys = _keys(owners, below, self._totals[owners])
        order = np.argsort(keys)
        keys = keys[order]
        firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        self._keys, self._nodes = keys[firsts], np.minimum.reduceat(order, firsts)
        self._owners, sides = np.divmod(self._keys, 1 << _CODE_BITS)
        lengths = np.fmax(forest.lengths, 0) if has_lengths else np.ones(len(keys))
        self._lengths = np.where(sides > 0, np.add.reduceat(lengths[order], firsts), 0.0)
        self.tree_lengths = np.bincount(self._owners, self._lengths)
        if has_lengths:
            self._lengths[self._lengths <= length_floor(forest)] = 0.0

        # Sides that recur are the only ones that a tally can favour.
        ordered = np.sort(sides[self._lengths > 0])
        self._recurring = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
        self._recurring = np.setdiff1d(self._recurring, self._codes % (1 << _CODE_BITS))
        numbers = np.searchsorted(self._recurring, sides)
        is_tallied = (np.append(self._recurring, -1)[numbers] == sides) & (self._lengths > 0)
        self._tallied, self._numbers = np.flatnonzero(is_tallied), numbers[is_tallied]

    @property
    def n_recurring(self) -> int:
        """The number of clades that two or more of the trees have."""
        return len(self._recurring)

    def measure(self, clades: Flags, trees: Integers) -> tuple[Floats, Integers]:
        """Return the length of each clade's branch in each tree, and the taxa on its smaller side.

        The length is NaN where the tree has no such branch, and 0 where it is no evidence.
        """
        presence = self.forest.presence[trees]
        n_within = (presence.astype(np.float32) @ clades.T.astype(np.float32)).astype(np.int64)
        sizes = np.minimum(n_within, presence.sum(axis=1, keepdims=True) - n_within)
        sides = ((presence * self._codes.astype(float)) @ clades.T.astype(float)).astype(np.int64)
        wanted = _keys(trees[:, np.newaxis], sides, self._totals[trees, np.newaxis])
        found = np.searchsorted(self._keys[:-1], wanted)
        is_there = (self._keys[found] == wanted) & (sizes > 0)
        return np.where(is_there, self._lengths[found], np.nan), sizes

    def tally(self, inside: Integers, outside: Integers, most: int) -> Flags:
        """Return the clades that the trees `inside` have most in excess, and most in deficit."""
        weights = np.zeros(len(self.forest))
        weights[inside], weights[outside] = 1 / len(inside), -1 / len(outside)
        excess = np.bincount(self._numbers, weights[self._owners[self._tallied]], self.n_recurring)
        order = np.argsort(excess, kind="stable")
        examples = np.zeros(self.n_recurring, np.int64)
        np.maximum.at(examples, self._numbers, self._tallied)
        return self._clades(examples[np.union1d(order[:most], order[-most:])])

    def _clades(self, branches: Integers) -> Flags:
        sides = np.zeros((len(branches), len(self.forest.taxa) + 1), bool)  # the last takes the -1s
        for side, node in zip(sides, self._nodes[branches], strict=True):
            side[self.forest.places[node : self._last[node] + 1]] = True
        return smaller_side(sides[:, :-1], self.forest.presence[self._owners[branches]])
