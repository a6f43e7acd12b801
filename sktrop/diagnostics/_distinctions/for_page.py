"""The clades that set each cluster apart from the other trees.

Roots do not count: a clade is the smaller side of a branch. A tree is counted for a clade only if
it has two taxa of the clade and two others, and has the clade if those that it has lie together.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.trees._forest import Forest, forest_of
from sktrop.trees._splits import Bits, to_bits, to_flags
from sktrop.trees._tree import Tree

MOST_CLADES = 5  # for each cluster
LEAST_DIFFERENCE = 0.1  # between the frequencies inside and outside
LEAST_PRESENCE = 0.25  # a cluster says too little about a taxon that fewer of its trees have
MOST_TREES = 20_000
_MOST_TIPS = 1_000_000
_TALLIED = 40  # candidates from the trees themselves, beside those from the median
_SCREENING_TREES = 300  # inside, and as many outside
_FINALISTS = 15


class Frequency(NamedTuple):
    """How many trees have a clade, of those with the taxa to show it."""

    having: int
    able: int


class Clade(NamedTuple):
    """A group of taxa that is more common in a cluster than outside it."""

    taxa: tuple[str, ...]
    inside: Frequency
    outside: Frequency


class Distinction(NamedTuple):
    """What sets one cluster apart."""

    clades: list[Clade]  # the clearest first
    ignored_taxa: tuple[str, ...]  # too rare in the cluster, so pruned from all trees for it


def _fingerprints(trees: Integers, sides: Bits) -> Bits:
    """Return 64 well-mixed bits for each pair of a tree and a set of taxa."""

    def mix(code: Bits) -> Bits:
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            code = (code ^ (code >> np.uint64(31))) * np.uint64(multiplier)
        return code

    code = mix(trees.astype(np.uint64))
    for word in np.moveaxis(sides, -1, 0):
        code = mix(code ^ word)
    return code


class _Branches:
    """The branches of trees pruned to some taxa. Clades are rows of flags over those taxa."""

    def __init__(self, forest: Forest) -> None:
        self._splits = splits = forest.splits()
        self.presence = forest.presence
        self._owners = np.repeat(np.arange(len(forest)), np.diff(splits.starts))
        self._known = np.sort(_fingerprints(self._owners, splits.sides[splits.numbers]))

    def observe(self, clades: Flags, trees: Integers) -> tuple[Flags, Flags]:
        """Return whether each tree has each clade, and whether it could."""
        presence, present = self.presence[trees], self._splits.present[trees, np.newaxis]
        n_within = presence.astype(np.float32) @ clades.T.astype(np.float32)
        able = (n_within >= 2) & (presence.sum(axis=1, keepdims=True) - n_within >= 2)
        if not len(self._known):
            return np.zeros_like(able), able
        holds_first = clades.T[presence.argmax(axis=1), :, np.newaxis]
        sides = np.where(holds_first, ~to_bits(clades), to_bits(clades)) & present
        wanted = _fingerprints(trees[:, np.newaxis], sides)
        return self._known.take(np.searchsorted(self._known, wanted), mode="clip") == wanted, able

    def favoured(self, inside: Flags, most: int) -> Flags:
        """Return the sides that the trees `inside` have most in excess of the rest."""
        splits = self._splits
        weights = np.where(inside, 1 / inside.sum(), -1 / max((~inside).sum(), 1))
        excess = np.bincount(splits.numbers, weights[self._owners], len(splits.sides))
        chosen = np.argsort(-excess, kind="stable")[:most]
        owners = np.empty(len(splits.sides), np.int64)
        owners[splits.numbers] = self._owners
        sides, presence = to_flags(splits.sides[chosen], self.presence.shape[1]), self.presence
        return _smaller_side(sides, presence[owners[chosen]])


def _smaller_side(sides: Flags, among: Flags) -> Flags:
    is_larger = 2 * sides.sum(axis=1) > among.sum(axis=-1)
    return np.where(is_larger[:, np.newaxis], among & ~sides, sides)


def _sure_difference(having: Flags, able: Flags, inside: Flags) -> Floats:
    """Return the lower end of Agresti and Caffo's interval for the difference of frequencies."""
    n = np.array([able[part].sum(axis=0) + 2 for part in (inside, ~inside)])
    p = np.array([having[part].sum(axis=0) + 1 for part in (inside, ~inside)]) / n
    return p[0] - p[1] - 1.96 * np.sqrt((p * (1 - p) / n).sum(axis=0))


def _needs_a_gap(having: Flags, able: Flags, presence: Flags) -> bool:
    """Return whether a clade is mostly seen where some taxon, which would break it, is missing."""
    return bool((presence[having].mean(axis=0) < presence[able].mean(axis=0) / 2).any())


def _screening_sample(inside: Flags) -> Integers:
    parts = np.flatnonzero(inside), np.flatnonzero(~inside)
    return np.concatenate([part[:: len(part) // _SCREENING_TREES + 1] for part in parts])


def _find_clades(
    branches: _Branches, taxa: tuple[str, ...], inside: Flags, median: Tree
) -> list[Clade]:
    # The median offers whole clades where each tree has only a part.
    of_median = to_flags(forest_of([median], taxa).splits().sides, len(taxa))
    candidates = np.vstack([of_median, branches.favoured(inside, _TALLIED)])
    candidates = np.unique(candidates ^ candidates[:, :1], axis=0)
    candidates = _smaller_side(candidates, np.ones(len(taxa), bool))
    sample = _screening_sample(inside)
    promise = _sure_difference(*branches.observe(candidates, sample), inside[sample])
    finalists = candidates[np.argsort(-promise, kind="stable")[:_FINALISTS]]

    having, able = branches.observe(finalists, np.arange(len(inside)))
    sure, clades = _sure_difference(having, able, inside), []
    for k in np.lexsort((finalists.sum(axis=1), -sure)):
        own, others = (
            Frequency(int(having[part, k].sum()), int(able[part, k].sum()))
            for part in (inside, ~inside)
        )
        if (
            sure[k] > 0
            and own.able * others.able > 0
            and own.having / own.able - others.having / others.able >= LEAST_DIFFERENCE
            and not _needs_a_gap(having[inside, k], able[inside, k], branches.presence[inside])
        ):
            clades.append(Clade(tuple(compress(taxa, finalists[k])), own, others))
    return clades[:MOST_CLADES]


def count_compared(n_trees: int, n_taxa: int) -> int:
    """Return how many of the trees `distinguish_clusters` looks at."""
    return min(n_trees, MOST_TREES, _MOST_TIPS // n_taxa)


def distinguish_clusters(
    trees: Sequence[Tree], taxa: Sequence[str], labels: Integers, medians: Sequence[Tree]
) -> list[Distinction]:
    """Return what sets apart each cluster, given its median. Of many trees a sample is counted."""
    if len(medians) < 2:
        return [Distinction([], ()) for _ in medians]
    size = count_compared(len(trees), len(taxa))
    counted = np.sort(np.random.default_rng(0).choice(len(trees), size, replace=False))
    trees, labels = [trees[position] for position in counted.tolist()], labels[counted]
    forest = forest_of(trees, taxa)
    presence = forest.presence
    branches_on = lru_cache(1)(lambda kept: _Branches(forest.on_taxa(np.isin(taxa, kept))))

    def distinguish(inside: Flags, median: Tree) -> Distinction:
        is_kept = presence[inside].sum(axis=0) >= LEAST_PRESENCE * inside.sum()
        kept = tuple(compress(taxa, is_kept))
        can_differ = len(kept) >= 4 and inside.any()
        clades = _find_clades(branches_on(kept), kept, inside, median) if can_differ else []
        return Distinction(clades, tuple(compress(taxa, ~is_kept)))

    return [distinguish(labels == cluster, median) for cluster, median in enumerate(medians)]
