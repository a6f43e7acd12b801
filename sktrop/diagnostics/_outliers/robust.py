"""Medians and spreads that a minority of wild values cannot move."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from sktrop._support.arrays import Floats, Singles
from sktrop._support.threads import row_blocks, run_all

_TAIL = 0.9


def quantile(A: NDArray[np.floating], q: float) -> NDArray[np.floating]:
    """Return each row's lower `q`-quantile, leaving out NaN. NumPy's own loops over the rows."""
    ordered = np.array(A, order="C")
    is_gap = np.isnan(ordered)
    n_known = A.shape[1] - np.count_nonzero(is_gap, axis=1)
    np.fmin(ordered, np.inf, out=ordered).sort(axis=1)  # a sort with NaN is several times slower
    values = ordered[np.arange(len(A)), (q * np.maximum(n_known - 1, 0)).astype(int)]
    return np.where(n_known > 0, values, np.nan)


def column_quantiles(A: Singles, q: float) -> Singles:
    """Return `quantile` for the columns of a large table."""
    parts = run_all(lambda columns: quantile(A[:, columns].T, q), row_blocks(*A.shape[::-1]))
    return np.concatenate(parts, dtype=np.float32)


def row_means(A: Singles) -> Singles:
    """Return each row's mean, leaving out NaN, as a column."""
    is_known = ~np.isnan(A)
    counts = np.maximum(np.count_nonzero(is_known, axis=1, keepdims=True), 1)
    return np.where(is_known, A, 0).sum(axis=1, keepdims=True) / counts.astype(np.float32)


class Norm(NamedTuple):
    """The median of some misfits, and a robust standard deviation from their upper half."""

    median: float | Floats
    deviation: float | Floats

    @classmethod
    def of(cls, misfits: Floats, least: "Norm") -> "Norm":
        """Return the norm of the median column of `misfits`, no tighter than `least`."""
        columns = np.where(np.isfinite(misfits), misfits, np.nan).T
        by_column = np.array([quantile(columns, 0.5), -quantile(-columns, 1 - _TAIL)])
        median, high = quantile(by_column, 0.5)
        deviation = (high - median) / ndtri(_TAIL)
        return cls(np.fmax(median, least.median), np.fmax(deviation, least.deviation))

    def widened_by_column(self, misfits: Floats) -> "Norm":
        """Return a norm for each column: its own median and deviation, where they are larger."""
        columns = np.where(np.isfinite(misfits), misfits, np.nan).T
        medians = quantile(columns, 0.5)
        deviations = quantile(np.abs(columns - medians[:, np.newaxis]), 0.5) / ndtri(0.75)
        return Norm(np.fmax(medians, self.median), np.fmax(deviations, self.deviation))

    def score(self, misfits: Floats) -> Floats:
        """Return how many deviations each misfit is above the median."""
        return (misfits - self.median) / self.deviation

    def cutoff(self, score: float) -> Floats:
        """Return the misfit that has this score."""
        return np.asarray(self.median + score * self.deviation)
