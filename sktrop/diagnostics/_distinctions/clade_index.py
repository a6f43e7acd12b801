"""Look up clades in many trees at once.

Roots do not count: a clade is the smaller side of a branch. A tree has a clade if those of its
taxa that it has lie together.
"""

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.trees._branches import ABSENT, branches_of, find_branches, split_codes, taxon_codes
from sktrop.trees._forest import Forest
from sktrop.trees._splits import to_bits
from sktrop.trees._views.shapes import length_floor


def smaller_side(sides: Flags, among: Flags) -> Flags:
    """Return each side, or the rest of `among` if that is smaller, or as small and comes first."""
    has_first = np.take_along_axis(sides, among.argmax(axis=-1).reshape(-1, 1), axis=1)[:, 0]
    is_larger = 2 * sides.sum(axis=1) + ~has_first > among.sum(axis=-1)
    return np.where(is_larger[:, np.newaxis], among & ~sides, sides)


def distinct(clades: Flags) -> Flags:
    """Return each clade once, in the order in which they first appear."""
    return clades[list({side.tobytes(): row for row, side in enumerate(to_bits(clades))}.values())]


class CladeIndex:
    """The branches of trees, as if unrooted and pruned. Clades are rows of flags over the taxa."""

    def __init__(self, forest: Forest, has_lengths: bool) -> None:
        self.forest, self._branches = forest, branches_of(forest)
        codes, is_branch, is_tip, lengths, *_ = self._branches
        self._owners = np.repeat(np.arange(len(forest)), np.diff(forest.starts))
        known = np.where(np.isfinite(lengths), lengths.clip(0), 0) if has_lengths else 1.0
        self._lengths = np.where(is_branch, known, 0.0)
        self.tree_lengths = np.add.reduceat(self._lengths, forest.starts[:-1])
        if has_lengths:
            self._lengths[self._lengths <= length_floor(forest)] = 0.0

        # Sides that recur are the only ones that a tally can favour.
        nodes = np.flatnonzero((self._lengths > 0) & ~is_tip)
        sides = split_codes(codes[nodes], codes[forest.starts[self._owners[nodes]]])
        _, numbers, counts = np.unique(sides, return_inverse=True, return_counts=True)
        self.n_recurring, recurs = int(np.count_nonzero(counts > 1)), counts[numbers] > 1
        self._tallied, self._numbers = nodes[recurs], np.cumsum(counts > 1)[numbers[recurs]] - 1

    def measure(self, clades: Flags, trees: Integers) -> tuple[Floats, Integers]:
        """Return the length of each clade's branch in each tree, and the taxa on its smaller side.

        The length is NaN where the tree has no such branch, and 0 where it is no evidence.
        """
        presence = self.forest.presence[trees]
        n_within = (presence.astype(np.float32) @ clades.T.astype(np.float32)).astype(np.int64)
        sizes = np.minimum(n_within, presence.sum(axis=1, keepdims=True) - n_within)
        coded = np.ascontiguousarray(presence.T) * taxon_codes(presence.shape[1])[:, np.newaxis]
        sides = np.array([np.bitwise_xor.reduce(coded[clade]) for clade in clades], np.uint64)
        nodes = find_branches(self.forest, self._branches, sides.reshape(-1, len(trees)).T, trees)
        return np.where((nodes != ABSENT) & (sizes > 0), self._lengths[nodes], np.nan), sizes

    def tally(self, inside: Integers, outside: Integers, most: int) -> Flags:
        """Return the clades that the trees `inside` have most in excess, and most in deficit."""
        weights = np.zeros(len(self.forest))
        weights[inside], weights[outside] = 1 / len(inside), -1 / len(outside)
        excess = np.bincount(self._numbers, weights[self._owners[self._tallied]], self.n_recurring)
        order = np.argsort(excess, kind="stable")
        examples = np.zeros(self.n_recurring, np.int64)
        np.maximum.at(examples, self._numbers, self._tallied)
        return self._clades(examples[np.union1d(order[:most], order[-most:])])

    def commonest(self, most: int) -> Flags:
        """Return up to `most` clades that recur, the commonest first."""
        codes, _, is_tip, *_ = self._branches
        nodes = np.flatnonzero((self._lengths > 0) & ~is_tip)
        wholes = codes[self.forest.starts[self._owners[nodes]]]
        # Both sides count: where taxa are missing, only the smaller one recurs.
        sides = np.append(codes[nodes], codes[nodes] ^ wholes)
        _, firsts, counts = np.unique(sides, return_index=True, return_counts=True)
        order = np.argsort(-counts, kind="stable")[: min(2 * most, np.count_nonzero(counts > 1))]
        if not len(order):
            return np.zeros((0, len(self.forest.taxa)), bool)
        return distinct(self._clades(np.tile(nodes, 2)[firsts[order]]))[:most]

    def _clades(self, nodes: Integers) -> Flags:
        forest, trees = self.forest, self._owners[nodes]
        sides = np.zeros((len(nodes), len(forest.taxa) + 1), bool)  # the last takes the -1s
        tops, ends = forest.starts[trees], forest.starts[trees + 1]
        for side, node, top, end in zip(sides, nodes, tops, ends, strict=True):
            # In preorder a subtree ends at the first node whose parent comes before it.
            size = np.argmax(np.append(forest.parents[node + 1 : end], -1) < node - top) + 1
            side[forest.places[node : node + size]] = True
        return smaller_side(sides[:, :-1], forest.presence[trees])
