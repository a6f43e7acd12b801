"""Runs that are not independent, because they hold the same samples."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.trees._path_lengths import has_any_length
from sktrop.trees._tree import Tree

_SURPRISE = math.log(1e6)  # independent runs coincide so far once in a million
_IN_ORDER = 0.95  # of the shared trees follow each other in a copy, and half of them by chance
_LEAST_SHARED = 20


class _Run:
    def __init__(self, trees: Sequence[Tree]) -> None:
        self.first, self.has_lengths = trees[0], has_any_length(trees[0])
        self.codes: Integers = np.fromiter(map(hash, trees), np.int64, len(trees))
        self.distinct, self.first_seen = np.unique(self.codes, return_index=True)


def _is_beyond_chance(codes: Integers) -> bool:
    """Tell whether a series varies too much for another run to have drawn it too."""
    counts = np.unique(codes, return_counts=True)[1]
    n_moves = np.count_nonzero(codes[1:] != codes[:-1])
    return bool(n_moves > 1 and -counts @ np.log(counts / len(codes)) > _SURPRISE)


def _repeats_an_end(a: _Run, b: _Run) -> bool:
    """Tell whether the shorter run is the start or the end of the longer."""
    short, long = sorted((a.codes, b.codes), key=len)
    if not any(np.array_equal(short, end) for end in (long[: len(short)], long[-len(short) :])):
        return False
    place = a.first.source, a.first.number
    is_one_file = place[0] is not None and place == (b.first.source, b.first.number)
    all_differ = a.has_lengths and len(set(short.tolist())) == len(short) > 1
    return is_one_file or all_differ or _is_beyond_chance(short)


def _shares_samples(a: _Run, b: _Run) -> bool:
    """Tell whether runs have the same trees, lengths and all, in the same order.

    That is so after any thinning, cutting or joining.
    """
    if not (a.has_lengths and b.has_lengths):
        return False
    _, in_a, in_b = np.intersect1d(a.distinct, b.distinct, assume_unique=True, return_indices=True)
    if len(in_a) < _LEAST_SHARED:
        return False
    order = b.first_seen[in_b][np.argsort(a.first_seen[in_a])]
    return bool(np.mean(np.diff(order) > 0) >= _IN_ORDER)


def find_copies(runs: Sequence[Sequence[Tree]]) -> tuple[int | None, ...]:
    """Return for each run the index of an original whose samples it repeats, or None.

    The longest version of a run is the original, unless it joins runs that are unrelated.
    """
    coded = {k: _Run(run) for k, run in enumerate(runs) if len(run) > 1}
    related: list[set[int]] = [set() for _ in runs]
    for (i, a), (j, b) in combinations(coded.items(), 2):
        if _repeats_an_end(a, b) or _shares_samples(a, b):
            related[i].add(j)
            related[j].add(i)

    def precedence(k: int) -> tuple[bool, int]:
        is_joined = any(j not in related[i] for i, j in combinations(related[k], 2))
        return is_joined, -len(runs[k])

    originals: set[int] = set()
    copy_of: list[int | None] = [None] * len(runs)
    for k in sorted(range(len(runs)), key=precedence):
        copy_of[k] = min(related[k] & originals, default=None)
        if copy_of[k] is None:
            originals.add(k)
    return tuple(copy_of)
