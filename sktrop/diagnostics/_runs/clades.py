"""The clades of runs: how often each run has them, and how fast it changes them."""

import math
from collections.abc import Sequence
from copy import copy
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import rel_entr

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.threads import row_blocks
from sktrop.diagnostics._runs import limits
from sktrop.diagnostics._runs.series import autocovariances, variance_of_mean
from sktrop.trees._forest import Forest
from sktrop.trees._splits import Splits, to_flags

_MOST_BATCHES = 1000  # a longer run's clades are followed as their shares in so many batches


class CladeDifferences(NamedTuple):
    """How runs differ in some clades."""

    asdsf: float
    asdsf_by_chance: float  # the most that chance would give
    differences: Floats  # between each clade's highest and lowest frequency
    is_disputed: Flags


def _with_root_as_taxon(forest: Forest) -> Forest:
    """The side of a split without the first taxon is then a rooted clade."""
    rooted = copy(forest)
    rooted.taxa = ("", *forest.taxa)
    rooted.places = forest.places + (forest.places >= 0)
    rooted.places[forest.starts[:-1]] = 0
    rooted.presence = np.pad(forest.presence, [(0, 0), (1, 0)], constant_values=True)
    return rooted


class Clades:
    """The rooted clades, or else the splits, of trees that all have the same taxa.

    A `part` is a range of the trees, and `chosen` are numbers of clades.
    """

    def __init__(self, forest: Forest, rooted: bool) -> None:
        self._taxa, self._rooted = forest.taxa, rooted
        self._splits: Splits = (_with_root_as_taxon(forest) if rooted else forest).splits()

    def _numbers(self, start: int, stop: int) -> NDArray[np.intc]:
        return self._splits.numbers[self._splits.starts[start] : self._splits.starts[stop]]

    def topologies(self) -> Integers:
        """Return a code for each tree, which trees of one topology share."""
        starts = self._splits.starts
        codes = np.random.RandomState(0).randint(2**62, size=len(self._splits.sides), dtype="i8")
        found = np.empty(len(starts) - 1, np.int64)
        for rows in row_blocks(len(found), len(self._taxa)):
            running = np.append(0, codes[self._numbers(rows.start, rows.stop)])
            ends = starts[rows.start : rows.stop + 1] - starts[rows.start]
            at_ends = np.bitwise_xor.accumulate(running)[ends]
            found[rows] = at_ends[1:] ^ at_ends[:-1]
        return found

    def _shares(self, part: range) -> Floats:
        return self._splits.tally(part.start, part.stop) / len(part)

    def common(self, parts: Sequence[range]) -> Integers:
        """Return the clades that reach the least frequency in some part."""
        is_common = np.zeros(len(self._splits.sides), bool)
        for part in parts:
            is_common |= self._shares(part) >= limits.LEAST_FREQUENCY
        return np.flatnonzero(is_common)

    def frequencies(self, chosen: Integers, parts: Sequence[range]) -> Floats:
        """Return a row for each clade and a column for each part."""
        return np.column_stack([self._shares(part)[chosen] for part in parts])

    def names(self, chosen: Integers) -> tuple[tuple[str, ...], ...]:
        """Return the taxa of each clade, or of the smaller side of each split."""
        flags = to_flags(self._splits.sides[chosen], len(self._taxa) + self._rooted)
        if self._rooted:
            flags = flags[:, 1:]
        else:
            flags = flags ^ (2 * flags.sum(axis=1, keepdims=True) > len(self._taxa))
        return tuple(tuple(compress(self._taxa, row)) for row in flags.tolist())

    def effective_sizes(self, chosen: Integers, part: range) -> tuple[Floats, float]:
        """Return the ESS of each clade in a part, and of all together; NaN where none varies."""
        column = np.full(len(self._splits.sides), len(chosen))
        column[chosen] = np.arange(len(chosen))
        step = -(-len(part) // _MOST_BATCHES)
        counts = np.array(
            [
                np.bincount(column[self._numbers(*batch)], minlength=len(chosen) + 1)[:-1]
                for batch in pairwise(range(part.start, part.stop + 1, step))
            ]
        )
        shares = counts.mean(axis=0) / step
        varies = (shares > 0) & (shares < 1)
        each = np.full(len(chosen), np.nan)
        if not varies.any():
            return each, math.nan
        variances = (shares * (1 - shares))[varies]
        covariances = autocovariances(counts[:, varies] / step)
        each[varies] = variances / np.fmax(variance_of_mean(covariances), variances / len(part))
        total = variances.sum()
        together = total / max(variance_of_mean(covariances.sum(axis=1)), total / len(part))
        return each, max(float(together), 1.0)

    def compare(self, chosen: Integers, parts: Sequence[range]) -> CladeDifferences:
        """Judge each clade by a G-test at its effective sample sizes."""
        table, sizes = self.frequencies(chosen, parts), np.array([len(part) for part in parts])
        if not len(chosen):
            return CladeDifferences(math.nan, math.nan, np.empty(0), np.empty(0, bool))
        # A clade that seldom changes in a run shows little of its pace there, so it is taken to
        # be no faster than that run's topology, or where it never changes, than in any other run.
        found = [self.effective_sizes(chosen, part) for part in parts]
        waits = sizes / np.column_stack([np.minimum(each, together) for each, together in found])
        slowest = np.fmax.reduce(waits, axis=1, keepdims=True, initial=1.0)
        ess = limits.credited(sizes / np.where(np.isnan(waits), slowest, waits), sizes)
        mean = np.average(table, axis=1, weights=ess)[:, np.newaxis].clip(0, 1)
        G = 2 * (ess * (rel_entr(table, mean) + rel_entr(1 - table, 1 - mean))).sum(axis=1)
        differences = np.ptp(table, axis=1)
        limit = limits.chance_limit(len(parts), int(np.count_nonzero(differences)))
        # At worst all the clades rise and fall together, and their mean is as unsteady as one.
        errors = np.sqrt((mean * (1 - mean) / ess).mean(axis=1))
        return CladeDifferences(
            asdsf=float(table.std(axis=1, ddof=1).mean()),
            asdsf_by_chance=errors.mean()
            * math.sqrt(limits.chance_limit(len(parts)) / (len(parts) - 1)),
            differences=differences,
            is_disputed=(differences > limits.GOOD_DIFFERENCE) & (limit < G),
        )
