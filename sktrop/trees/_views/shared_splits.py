"""The Robinson-Foulds distance of two trees on the taxa that they share.

Each taxon has a random code, and a set of taxa the sum of theirs. Running sums along a tree's
leaves then give all its splits on any taxa in one pass. The low bits of a sum count its taxa.
"""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats
from sktrop._support.jit import helper, kernel
from sktrop.trees._views.shapes import Clades, Ints

Codes = NDArray[np.uint64]

_LOW = np.uint64(0xFFFF)


def summing_codes(n_taxa: int) -> Codes:
    """Return the code of each taxon. Two sets of one size have the same sum once in 2**48."""
    codes = np.random.RandomState(0).randint(2**48, size=n_taxa, dtype=np.uint64)
    return (codes << np.uint64(16)) + np.uint64(1)


def _codes_present(clades: Clades) -> Codes:
    """Return for each tree the code of each taxon, or 0 where it lacks it."""
    rows, places = np.nonzero(np.arange(clades.leaves.shape[1]) < clades.counts[:, :1])
    taxa, codes = clades.leaves[rows, places], np.zeros(clades.leaves.shape, np.uint64)
    codes[rows, taxa] = summing_codes(clades.leaves.shape[1])[taxa]
    return codes


@helper
def _enter_splits(
    leaves: Ints, runs: Ints, codes: Codes, sums: Codes, table: Codes, since: int, stamp: int
) -> tuple[int, int]:
    """Put a tree's splits on the taxa that have `codes` into a hash table, under `stamp`.

    An entry is a split's hash with a stamp in its low bits. Those from before `since` are free.
    Return how many different splits the tree has, and how many of them another had entered.
    """
    total, mask = np.uint64(0), np.uint64(len(table) - 1)
    for leaf in range(len(leaves)):
        total += codes[np.uintp(leaves[leaf])]
        sums[leaf + 1] = total
    n_own = n_met = 0
    for run in range(len(runs)):
        side = sums[np.uintp(runs[run, 1])] - sums[np.uintp(runs[run, 0])]
        rest = total - side
        split = (side * rest) | _LOW  # the same from either side
        slot = (split >> np.uint64(40)) & mask
        while np.int64(table[slot] & _LOW) * np.int64(table[slot] | _LOW != split) >= since:
            slot = (slot + np.uint64(1)) & mask
        entered = np.int64(table[slot] & _LOW)
        is_new = (np.int64(side & _LOW) > 1) & (np.int64(rest & _LOW) > 1) & (entered != stamp)
        n_own += is_new
        n_met += is_new & (entered >= since)
        table[slot] = split - _LOW + np.uint64(stamp)
    return n_own, n_met


@kernel
def _compare(
    leaves: Ints, runs: Ints, counts: Ints, codes: Codes, sums: Codes, table: Codes, found: Floats
) -> None:
    """Count the splits of each of the first trees with each of the others, and those in common."""
    _, n_first, n_others = found.shape
    for i in range(n_first):
        for slot in range(len(table)):
            table[slot] = 0
        for k in range(n_others):
            for turn in range(2):
                own, other = (n_first + k, i) if turn else (i, n_first + k)
                n_own, n_met = _enter_splits(
                    leaves[own, : counts[own, 0]], runs[own, : counts[own, 1]], codes[other],
                    sums, table, 2 * k + 1, 2 * k + 1 + turn,
                )  # fmt: skip
                found[0, i, k] += n_own
                found[1, i, k] += n_met


def count_splits(trees: Clades, others: Clades) -> tuple[Floats, Floats]:
    """Return for each pair the sum of their numbers of splits, and how many they have in common.

    The stamps allow 32,767 `others`.
    """
    both = Clades(*(np.concatenate(pair) for pair in zip(trees, others, strict=True)))
    n_trees, n_taxa = trees.leaves.shape
    table = np.empty(max(1 << (16 * n_taxa).bit_length(), 1024), np.uint64)  # probes are then rare
    found = np.zeros((2, n_trees, len(others.leaves)))
    _compare(*both, _codes_present(both), np.zeros(n_taxa + 1, np.uint64), table, found)
    return found[0], found[1]


def split_distances(trees: Clades, others: Clades) -> Floats:
    """Return the share of each pair's splits that only one has; NaN if they have none."""
    n_splits, n_common = count_splits(trees, others)
    return 1 - 2 * n_common / np.where(n_splits > 0, n_splits, np.nan)
