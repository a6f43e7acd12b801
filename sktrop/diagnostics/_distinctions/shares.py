"""Compare the shares of trees that have some trait, inside a group and outside it."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import xlogy

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.diagnostics._distinctions.record import Contrast

_LEVEL = 0.05  # the chance of any claim of one kind, about groups that are drawn at random
MOST = 0.5  # shares that differ by this much describe most trees of one side, and few of the other
SLIGHT = 0.2  # a lesser difference in a clade is not told beside the lengths


class Shares(NamedTuple):
    """Counts of trees, with a row for inside, a row for outside, and a column for each trait."""

    having: Integers
    able: Integers

    @classmethod
    def of(cls, having: Flags, able: Flags, inside: Flags) -> Self:
        """Count tables that have a row for each tree."""
        parts = inside, ~inside
        return cls(*(np.array([x[part].sum(axis=0) for part in parts]) for x in (having, able)))

    @property
    def shares(self) -> Floats:
        return self.having / np.maximum(self.able, 1)

    @property
    def difference(self) -> Floats:
        inside, outside = self.shares
        return np.where(self.able.all(axis=0), inside - outside, 0.0)

    def sure_difference(self) -> Floats:
        """Return the lower end of Agresti and Caffo's 95% interval for the size of `difference`."""
        n = self.able + 2
        p = (self.having + 1) / n
        return np.abs(p[0] - p[1]) - 1.96 * np.sqrt((p * (1 - p) / n).sum(axis=0))

    def beyond_chance(self, n_tests: int) -> Flags:
        """Tell which shares differ by the G-test, with Bonferroni's correction for `n_tests`.

        The p-value is taken as exp(-G / 2), which errs on the safe side where counts are small.
        """

        def log_likelihood(having: Integers, able: Integers) -> Floats:
            return xlogy(having, having) + xlogy(able - having, able - having) - xlogy(able, able)

        apart = log_likelihood(self.having, self.able).sum(axis=0)
        together = log_likelihood(self.having.sum(axis=0), self.able.sum(axis=0))
        return apart - together > np.log(max(n_tests, 1) / _LEVEL)

    def contrast(self, trait: int, taxa: tuple[str, ...]) -> Contrast:
        """Return the record of one trait."""
        shares = self.having[:, trait] / self.able[:, trait]
        return Contrast(taxa, *shares.tolist(), *self.able[:, trait].tolist())
