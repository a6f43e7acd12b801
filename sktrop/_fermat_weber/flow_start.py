"""Where the flow starts. Any start gives the exact answer; a near one leaves few rows to move."""

import numpy as np

from sktrop._fermat_weber.flow import Flow, balance
from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, kernel
from sktrop.geometry._gaps import observed_distances, observed_or

_SAMPLE_RATIO = 5
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_FEW_ROWS = 15
_SIGN_STEPS = 12
_FIRST_STEP = 0.1  # of the median distance
_ROWS_FOR_SIGN_STEPS = 8192  # beyond this, a sample's exact answer is the cheaper start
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


def _sample(weights: Floats, size: int) -> Integers:
    """Draw rows by weight, one from each of `size` strata, in step with no period of the data."""
    strata = np.arange(size)
    total = np.cumsum(weights)
    return np.searchsorted(total, (strata + strata * _GOLDEN_RATIO % 1.0) * (total[-1] / size))


def _is_mostly_tied(rows: Floats) -> bool:
    ranked = np.sort(rows, axis=1)
    steps = np.diff(ranked, axis=1)
    ties = steps <= _NEARLY_EQUAL * np.nansum(steps, axis=1, keepdims=True)
    return bool(2 * np.count_nonzero(ties) >= np.count_nonzero(~np.isnan(steps)))


def _observed_medians(table: Floats) -> Floats:
    """Return the upper median of each column's observed cells; 0 if it has none."""
    middle = np.count_nonzero(~np.isnan(table), axis=0) // 2
    return np.nan_to_num(np.sort(table, axis=0)[middle, np.arange(table.shape[1])])


def rough_centre(X: Floats, weights: Floats) -> Floats:
    """Return a point amid the rows, from a few of them. Wild rows and cells do not move it."""
    rows = X[_sample(weights, min(len(X), _FEW_ROWS))]
    return _observed_medians(rows - _observed_medians(rows.T)[:, np.newaxis])


def _start(X: Floats, weights: Floats) -> Floats:
    """Return a point near the optimum.

    The exact answer for a sample leaves about sqrt(m n) rows to move, whatever the scale, tails
    or ties of the data. Sign steps leave fewer, but cannot land on a tie.
    """
    m, n = X.shape
    rows = X[_sample(weights, min(m, _FEW_ROWS))]
    takes_steps = m <= _ROWS_FOR_SIGN_STEPS and not _is_mostly_tied(rows)
    if not takes_steps and (size := m // _SAMPLE_RATIO) >= n:
        return solve_flow(X[_sample(weights, size)], np.ones(size)).point
    y = rough_centre(X, weights)
    if takes_steps:
        length = _FIRST_STEP * np.sort(observed_distances(rows, y))[len(rows) // 2]
        _take_sign_steps(frozen(X), frozen(weights), y, length, _SIGN_STEPS)
    return y


def solve_flow(X: Floats, weights: Floats) -> Flow:
    """Solve the Fermat-Weber problem as a flow between columns."""
    return balance(X, weights, _start(X, weights))
