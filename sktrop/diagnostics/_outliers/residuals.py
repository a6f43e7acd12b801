"""What is usual in a sample of trees: the centre, and the spread of paths and tips around it."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from sktrop._fermat_weber.optimum import solve
from sktrop._support.arrays import Floats, Singles
from sktrop.diagnostics._outliers.removal import Misfits, remove_worst

MIN_TREES = 5  # a path that fewer trees have has no usual length

_TAIL = 0.9
_SHARED_SPREAD = 0.7
_LEAST_LEVEL = 1e-5  # for a tree whose paths are mostly 0


def quantile(A: NDArray[np.floating], q: float) -> NDArray[np.floating]:
    """Return each row's lower `q`-quantile, leaving out NaN. NumPy's own loops over the rows."""
    ordered = np.sort(A, axis=1)
    n_known = A.shape[1] - np.count_nonzero(np.isnan(ordered), axis=1)
    return ordered[np.arange(len(A)), (q * np.maximum(n_known - 1, 0)).astype(int)]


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
        """Return the norm of the finite `misfits`, no tighter than `least`."""
        known = misfits[np.isfinite(misfits)]
        median, high = np.quantile(known, [0.5, _TAIL], method="lower") if known.size else (0, 0)
        deviation = (high - median) / ndtri(_TAIL)
        return cls(np.maximum(median, least.median), np.maximum(deviation, least.deviation))

    def widened_by_column(self, misfits: Floats) -> "Norm":
        """Return a norm for each column: its own median and deviation, where they are larger."""
        columns = np.where(np.isfinite(misfits), misfits, np.nan).T
        medians = quantile(columns, 0.5)
        deviations = quantile(np.abs(columns - medians[:, np.newaxis]), 0.5) / ndtri(0.75)
        return Norm(np.fmax(medians, self.median), np.fmax(deviations, self.deviation))

    def score(self, misfits: Floats) -> Floats:
        """Return how many deviations each misfit is above the median."""
        return (misfits - self.median) / self.deviation


class PathModel(ABC):
    """Scores trees against a reference sample, whose rows have NaN for absent taxa."""

    by_mean: ClassVar[bool]
    spread_quantile: ClassVar[float]
    least_spread: ClassVar[float]
    least_tip_norm: ClassVar[Norm]
    least_tree_norm: ClassVar[Norm]

    def __init__(self, X: Singles, n_taxa: int, threshold: float) -> None:
        self.centre = self._find_centre(X).astype(np.float32)
        self.centre[np.count_nonzero(~np.isnan(X), axis=0) < MIN_TREES] = np.nan
        Z = self._residuals(X)
        spread = quantile(np.abs(Z.T, order="C"), self.spread_quantile)
        spread /= ndtri((1 + self.spread_quantile) / 2)
        shared = max(_SHARED_SPREAD * quantile(spread[np.newaxis], 0.5)[0], self.least_spread)
        self.spread = np.hypot(spread, shared, dtype=np.float32)
        Z /= self.spread
        tips = remove_worst(Z, np.full(n_taxa, np.inf), by_mean=self.by_mean).tips
        self._tip_norm = Norm.of(tips, self.least_tip_norm).widened_by_column(tips)
        self._cutoffs = np.asarray(self._tip_norm.median + threshold * self._tip_norm.deviation)
        trees = remove_worst(Z, self._cutoffs, by_mean=self.by_mean).trees
        self._tree_norm = Norm.of(trees[:, 1], self.least_tree_norm)

    def measure(self, X: Singles) -> tuple[Singles, Misfits]:
        """Return the residuals of some trees in units of spread, and their misfits as scores."""
        Z = self._residuals(X)
        Z /= self.spread
        tips, removed, trees = remove_worst(Z, self._cutoffs, by_mean=self.by_mean)
        score = self._tip_norm.score
        return Z, Misfits(score(tips), score(removed), self._tree_norm.score(trees))

    @abstractmethod
    def _find_centre(self, X: Singles) -> NDArray[np.floating]: ...

    @abstractmethod
    def _residuals(self, X: Singles) -> Singles: ...


class Lengths(PathModel):
    """For roots of mean-scaled path lengths. A long tip raises its whole row."""

    by_mean = True
    spread_quantile = 0.75
    least_spread = 0.05
    least_tip_norm = Norm(0.0, 0.65)
    least_tree_norm = Norm(0.75, 0.4)

    def _find_centre(self, X: Singles) -> Floats:
        point = solve(X.astype(np.float64), np.ones(len(X)), omit_nan=True)[1]
        levels = quantile(X - point.astype(np.float32), 0.5)
        return np.maximum(point + quantile(levels[np.newaxis], 0.5), 0)

    def levels(self, X: Singles) -> Singles:
        """Return each row's median ratio to the centre. One long tip moves it less than a mean."""
        levels = quantile(X / np.where(self.centre > 0, self.centre, np.nan), 0.5)
        return np.maximum(levels, _LEAST_LEVEL)[:, np.newaxis]

    def _residuals(self, X: Singles) -> Singles:
        return X / self.levels(X) - self.centre


class Topology(PathModel):
    """For logarithms of edge counts. A moved tip nears some taxa and leaves others."""

    by_mean = False
    spread_quantile = 0.9
    least_spread = 0.15
    least_tip_norm = Norm(0.75, 0.2)
    least_tree_norm = Norm(0.5, 0.15)

    def _find_centre(self, X: Singles) -> NDArray[np.floating]:
        return quantile(np.ascontiguousarray((X - row_means(X)).T), 0.5)

    def _residuals(self, X: Singles) -> Singles:
        own, usual = X + 0 * self.centre, self.centre + 0 * X  # both on the same paths
        own -= row_means(own)
        usual -= row_means(usual)
        # Polytomies and absent taxa flatten the counts, and that moves no taxon.
        flatness = np.sqrt(row_means(own**2) / np.maximum(row_means(usual**2), np.float32(1e-12)))
        return own - np.minimum(flatness, 1) * usual
