"""The two ways in which a tree is measured, and how its row differs from a centre in each."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy.special import ndtri

from sktrop._support.arrays import Floats, Singles
from sktrop.diagnostics._outliers.robust import Norm, column_quantiles, quantile, row_means
from sktrop.trees._forest import Forest

MIN_TREES = 5  # a path that fewer trees have has no usual length
SHARED_SPREAD = 0.7  # of the median pair's spread, which is added to each pair's own

_ENOUGH_PAIRS = 200  # to tell a tree's scale; ten times as many are tried, since some are absent
_LEAST_LEVEL = 1e-5  # for a tree whose paths are mostly 0


def longest_branches(forest: Forest) -> Floats:
    """Return the longest branch of each tree, or 1 if it has no length."""
    sizes = np.where(forest.parents < 0, 0, np.abs(forest.lengths))
    longest = np.fmax.reduceat(sizes, forest.starts[:-1])
    return np.where(longest > 0, longest, 1)


class Measure(ABC):
    """Turns trees into rows, with NaN for absent taxa, and rows into residuals."""

    by_mean: ClassVar[bool]  # whether a bad tip shifts its residuals, or else scatters them
    spread_quantile: ClassVar[float]
    least_spread: ClassVar[float]
    least_tip_norm: ClassVar[Norm]
    least_tree_norm: ClassVar[Norm]

    @abstractmethod
    def rows(self, forest: Forest) -> Singles:
        """Return a row for each tree."""

    @abstractmethod
    def residuals(self, X: Singles, centre: Singles) -> Singles:
        """Return each row's difference from the centre, once both are on one scale."""

    @abstractmethod
    def _on_one_scale(self, X: Singles, centre: Singles | None) -> Singles:
        """Return the rows without their own scale, as a rough `centre` shows it if there is one."""

    @abstractmethod
    def _scales_from(self, X: Singles, centre: Singles) -> Singles:
        """Return a row of numbers for each tree that say how it is scaled against the centre."""

    def scales(self, X: Singles, centre: Singles) -> Singles:
        """Return `_scales_from` evenly spaced pairs, or from all if a tree has few of those."""
        step = max(len(centre) // (10 * _ENOUGH_PAIRS), 1)
        some = np.ascontiguousarray(X[:, ::step]), np.ascontiguousarray(centre[::step])
        scales = self._scales_from(*some)
        if step > 1:
            n_known = np.count_nonzero(~np.isnan(some[0] + some[1]), axis=1)
            if (is_sparse := n_known < _ENOUGH_PAIRS).any():
                scales[is_sparse] = self._scales_from(X[is_sparse], centre)
        return scales

    def centre(self, X: Singles, rough: Singles | None = None) -> Singles:
        """Return the median of each column, or NaN if too few trees have it."""
        centre = column_quantiles(self._on_one_scale(X, rough), 0.5)
        if rough is None:
            centre[np.count_nonzero(np.isnan(X), axis=0) > len(X) - MIN_TREES] = np.nan
        return centre

    def own_spreads(self, Z: Singles) -> Singles:
        """Return a robust standard deviation for each column of residuals."""
        spreads = column_quantiles(np.abs(Z), self.spread_quantile)
        return spreads / np.float32(ndtri((1 + self.spread_quantile) / 2))

    def spreads(self, Z: Singles) -> Singles:
        """Return the same with a share of the others' added, so that none is near 0."""
        own = self.own_spreads(Z)
        shared = max(self.least_spread, SHARED_SPREAD * quantile(own[np.newaxis], 0.5)[0])
        return np.hypot(own, shared, dtype=np.float32)


class RootLengths(Measure):
    """Square roots of path lengths. A long tip raises all its paths."""

    by_mean = True
    spread_quantile = 0.75
    least_spread = 0.05
    least_tip_norm = Norm(0.0, 0.65)
    least_tree_norm = Norm(0.75, 0.4)

    def rows(self, forest: Forest) -> Singles:
        """Return the roots, in units of each tree's longest branch. Negative paths count as 0."""
        X = np.empty((len(forest), forest.n_pairs), np.float32)
        np.divide(forest.paths("lengths"), longest_branches(forest)[:, np.newaxis], out=X)
        return np.sqrt(np.maximum(X, 0, out=X), out=X)

    def _scales_from(self, X: Singles, centre: Singles) -> Singles:
        """Return each row's median ratio to the centre. One long tip moves it less than a mean."""
        levels = quantile(X / np.where(centre > 0, centre, np.nan), 0.5)
        return np.fmax(levels, _LEAST_LEVEL, dtype=np.float32)[:, np.newaxis]

    def _on_one_scale(self, X: Singles, centre: Singles | None) -> Singles:
        return X / self.scales(X, np.ones_like(X[0]) if centre is None else centre)

    def centre(self, X: Singles, rough: Singles | None = None) -> Singles:
        """Return the medians, on a scale where the mean path is 1."""
        centre = super().centre(X, rough)
        return centre / (np.sqrt(row_means(centre[np.newaxis] ** 2)[0, 0]) or np.float32(1))

    def residuals(self, X: Singles, centre: Singles) -> Singles:
        Z = self._on_one_scale(X, centre)
        Z -= centre
        return Z


class LogEdges(Measure):
    """Logarithms of edge counts. A moved tip nears some taxa and leaves others."""

    by_mean = False
    spread_quantile = 0.9
    least_spread = 0.15
    least_tip_norm = Norm(0.75, 0.2)
    least_tree_norm = Norm(0.5, 0.15)

    def rows(self, forest: Forest) -> Singles:
        return np.log(forest.paths("edges"), dtype=np.float32)

    def _scales_from(self, X: Singles, centre: Singles) -> Singles:
        """Return the slope and the intercept of each row on the centre."""
        own, usual = X + 0 * centre, centre + 0 * X  # both on the same paths
        own_mean, usual_mean = row_means(own), row_means(usual)
        variances = row_means((own - own_mean) ** 2), row_means((usual - usual_mean) ** 2)
        # Polytomies and absent taxa flatten the counts, and that moves no taxon.
        slope = np.minimum(np.sqrt(variances[0] / np.maximum(variances[1], np.float32(1e-12))), 1)
        return np.hstack([slope, own_mean - slope * usual_mean])

    def _on_one_scale(self, X: Singles, centre: Singles | None) -> Singles:
        return X - self.scales(X, np.zeros_like(X[0]))[:, 1:]

    def expected(self, X: Singles, centre: Singles) -> Singles:
        """Return the centre on the scale of each row."""
        scales = self.scales(X, centre)
        expected = scales[:, :1] * centre
        expected += scales[:, 1:]
        return expected

    def residuals(self, X: Singles, centre: Singles) -> Singles:
        expected = self.expected(X, centre)
        return np.subtract(X, expected, out=expected)


LENGTHS, EDGES = RootLengths(), LogEdges()
