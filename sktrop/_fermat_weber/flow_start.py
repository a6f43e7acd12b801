"""Where the flow starts. Any start gives the exact answer; a near one leaves few rows to move."""

import numpy as np

from sktrop._fermat_weber.flow import Flow, balance
from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, kernel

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
                high = fmax(high, X[i, j] - y[j])
                low = fmin(low, X[i, j] - y[j])
            for j in range(n):
                here = X[i, j] - y[j]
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
    ties = np.diff(ranked, axis=1) <= _NEARLY_EQUAL * (ranked[:, -1:] - ranked[:, :1])
    return 2 * int(np.count_nonzero(ties)) >= ties.size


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
    middle = len(rows) // 2
    y = np.sort(rows - rows.mean(axis=1, keepdims=True), axis=0)[middle]
    if takes_steps:
        length = _FIRST_STEP * np.sort(np.ptp(rows - y, axis=1))[middle]
        _take_sign_steps(frozen(X), frozen(weights), y, length, _SIGN_STEPS)
    return y


def solve_flow(X: Floats, weights: Floats) -> Flow:
    """Solve the Fermat-Weber problem for data with no more columns than rows."""
    return balance(X, weights, _start(X, weights))
