"""Cheap guesses at the Fermat-Weber point, from which the exact solvers start."""

import numpy as np

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, kernel
from sktrop.geometry._gaps import observed_distances, observed_or
from sktrop.geometry._max_plus import require_shape

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_FEW_ROWS = 15
_SIGN_STEPS = 12
_NEARLY_EQUAL = 1e-6  # of a row's range: files round the ties of ultrametric trees


@kernel
def _take_sign_steps(X: Floats, weights: Floats, y: Floats, length: float, n_steps: int) -> None:
    """Move each y_j by the sign of its excess, and halve its step when that sign flips."""
    m, n = X.shape
    steps, excess = np.empty(n), np.empty(n)
    for j in range(n):
        steps[j] = 0.0
    for _ in range(n_steps):
        for j in range(n):
            excess[j] = 0.0
        for i in range(m):
            high, low, weight = -np.inf, np.inf, weights[i]
            for j in range(n):
                high = fmax(high, observed_or(X[i, j], -np.inf) - y[j])
                low = fmin(low, observed_or(X[i, j], np.inf) - y[j])
            if high < low:
                continue  # the row has no cell
            for j in range(n):
                here = observed_or(X[i, j], np.inf) - y[j]
                excess[j] += (weight if here == high else 0.0) - (weight if here == low else 0.0)
        for j in range(n):
            if excess[j] != 0.0:
                if steps[j] == 0.0:
                    steps[j] = length if excess[j] > 0.0 else -length
                elif (steps[j] > 0.0) != (excess[j] > 0.0):
                    steps[j] *= -0.5
                y[j] += steps[j]


def sample(weights: Floats, size: int) -> Integers:
    """Draw rows by weight, one from each of `size` strata, in step with no period of the data."""
    strata = np.arange(size)
    total = np.cumsum(weights)
    return np.searchsorted(total, (strata + strata * _GOLDEN_RATIO % 1.0) * (total[-1] / size))


def few_rows(X: Floats, weights: Floats) -> Floats:
    """Return enough rows to judge the data by."""
    return X[sample(weights, min(len(X), _FEW_ROWS))]


def is_mostly_tied(rows: Floats) -> bool:
    """Tell whether most cells equal another in their row, as in ultrametric trees."""
    ranked = np.sort(rows, axis=1)
    steps = ranked[:, 1:] - ranked[:, :-1]
    ties = steps <= _NEARLY_EQUAL * np.fmax(steps, 0.0).sum(axis=1, keepdims=True)
    return bool(2 * np.count_nonzero(ties) >= np.count_nonzero(~np.isnan(steps)))


def _observed_medians(table: Floats) -> Floats:
    """Return the upper median of each column's observed cells; 0 if it has none."""
    n_observed = len(table) - np.isnan(table).sum(axis=0)
    medians = np.sort(table, axis=0)[n_observed // 2, np.arange(table.shape[1])]
    return np.where(n_observed, medians, 0.0)


def rough_centre(rows: Floats) -> Floats:
    """Return a point amid a few rows. Wild rows and cells do not move it."""
    return _observed_medians(rows - _observed_medians(rows.T)[:, np.newaxis])


def sign_steps(X: Floats, weights: Floats, start: Floats, share: float, rows: Floats) -> Floats:
    """Move `start` toward balance, at first by `share` of its median distance to a few `rows`."""
    require_shape(weights, len(X))
    require_shape(start, X.shape[1])
    y, length = np.array(start), share * np.sort(observed_distances(rows, start))[len(rows) // 2]
    _take_sign_steps(frozen(X), frozen(weights), y, length, _SIGN_STEPS)
    return y
