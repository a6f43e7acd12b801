"""The Robinson-Foulds distance of two trees on the taxa that they share.

Each taxon has a random code, and a set of taxa the sum of theirs. Running sums along a tree's
leaves then give all its splits on any taxa in one pass. The low bits of a sum count its taxa.
"""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import helper, kernel
from sktrop.trees._views.shapes import Clades, Ints

Codes = NDArray[np.uint64]

_COUNT_BITS = np.uint64(16)
_COUNT = np.uint64(0xFFFF)


def taxon_codes(n_taxa: int) -> Codes:
    """Return the code of each taxon. Two sets of one size have the same sum once in 2**48."""
    codes = np.random.RandomState(0).randint(2**48, size=n_taxa, dtype=np.uint64)
    return (codes << _COUNT_BITS) + np.uint64(1)


def _codes_present(clades: Clades) -> Codes:
    """Return for each tree the code of each taxon, or 0 where it lacks it."""
    rows, places = np.nonzero(np.arange(clades.leaves.shape[1]) < clades.counts[:, :1])
    taxa, codes = clades.leaves[rows, places], np.zeros(clades.leaves.shape, np.uint64)
    codes[rows, taxa] = taxon_codes(codes.shape[1])[taxa]
    return codes


@helper
def _enter_splits(
    leaves: Ints,
    runs: Ints,
    codes: Codes,
    sums: Codes,
    table: Codes,
    stamps: Integers,
    since: int,
    stamp: int,
) -> tuple[int, int]:
    """Put a tree's splits on the taxa with `codes` into a hash table, under `stamp`.

    Entries older than `since` are free. Return how many different splits the tree has, and how
    many of them another tree had entered.
    """
    total, mask = np.uint64(0), np.uint64(len(table) - 1)
    for leaf in range(len(leaves)):
        total += codes[np.uintp(leaves[leaf])]
        sums[leaf + 1] = total
    n_own = n_met = 0
    for run in range(len(runs)):
        side = sums[np.uintp(runs[run, 1])] - sums[np.uintp(runs[run, 0])]
        is_inner = min(side & _COUNT, (total - side) & _COUNT) > np.uint64(1)
        split = min(side, total - side)
        slot = (split >> _COUNT_BITS) & mask
        while (stamps[slot] >= since) & (table[slot] != split):
            slot = (slot + np.uint64(1)) & mask
        is_new = is_inner & (stamps[slot] != stamp)
        n_own += is_new
        n_met += is_new & (stamps[slot] >= since)
        table[slot], stamps[slot] = split, stamp
    return n_own, n_met


@kernel
def _compare(
    leaves: Ints,
    runs: Ints,
    counts: Ints,
    codes: Codes,
    n_first: int,
    sums: Codes,
    table: Codes,
    stamps: Integers,
    n_splits: Floats,
    n_common: Floats,
) -> None:
    """Count the splits of each of the first trees with each of the others, and those in common."""
    since = 1
    for i in range(n_first):
        for k in range(n_first, len(leaves)):
            for turn in range(2):
                own, other = (k, i) if turn else (i, k)
                n_own, n_met = _enter_splits(
                    leaves[own, : counts[own, 0]], runs[own, : counts[own, 1]], codes[other],
                    sums, table, stamps, since, since + turn,
                )  # fmt: skip
                n_splits[i, k - n_first] += n_own
                n_common[i, k - n_first] += n_met
            since += 2


def count_splits(trees: Clades, others: Clades) -> tuple[Floats, Floats]:
    """Return for each pair the sum of their numbers of splits, and how many they have in common."""
    both = Clades(
        *(frozen(np.concatenate(pair), np.intc) for pair in zip(trees, others, strict=True))
    )
    n_trees, n_taxa = trees.leaves.shape
    n_slots = max(1 << (8 * n_taxa).bit_length(), 1024)  # so few are taken that probes are rare
    scratch = (
        np.zeros(n_taxa + 1, np.uint64),
        np.zeros(n_slots, np.uint64),
        np.zeros(n_slots, np.int64),
    )
    n_splits, n_common = np.zeros((2, n_trees, len(others.leaves)))
    _compare(*both, _codes_present(both), n_trees, *scratch, n_splits, n_common)
    return n_splits, n_common


def split_distances(trees: Clades, others: Clades) -> Floats:
    """Return the share of each pair's splits that only one has; NaN if they have none."""
    n_splits, n_common = count_splits(trees, others)
    return 1 - 2 * n_common / np.where(n_splits > 0, n_splits, np.nan)
