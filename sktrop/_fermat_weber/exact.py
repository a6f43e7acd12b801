"""Choose between the two exact solvers, and start either from the answer for a sample."""

import numpy as np

from sktrop._fermat_weber.assignment import require_assignment_memory, solve_assignment
from sktrop._fermat_weber.flow import balance, require_flow_memory
from sktrop._fermat_weber.polytrope import Polytrope, TablePolytrope
from sktrop._fermat_weber.starts import few_rows, is_mostly_tied, rough_centre, sample, sign_steps
from sktrop._support.arrays import Floats

_COLUMNS_PER_ROW = 1.5  # where the two solvers take the same time
_SAMPLE_RATIO = 5
_LEAST_SAMPLE = 16
_FEW_COLUMNS = 128  # up to here, a round of the flow costs less than setting up a sample
_CHEAP_ROUNDS = 64  # columns; up to here, a start from a set's corner is as good as from its middle
_ROWS_FOR_SIGN_STEPS = 8192
_STEP_FROM_AFAR, _STEP_FROM_SAMPLE = 0.1, 0.02  # of the median distance


def is_wide(n_rows: int, n_columns: int) -> bool:
    """Tell whether the transport between rows is faster than the flow between columns."""
    return n_columns > _COLUMNS_PER_ROW * n_rows


def _start_narrow(X: Floats, weights: Floats, rows: Floats) -> Floats:
    """Return a corner of a sample's optimal set, found likewise from a sample of that.

    With few columns the setting up is most of the work, so each level does no more than it must.
    """
    size = len(X) // _SAMPLE_RATIO
    if size < _LEAST_SAMPLE or is_wide(size, X.shape[1]):
        return rough_centre(rows)
    part, ones = X[sample(weights, size)], np.ones(size)
    return balance(part, ones, _start_narrow(part, ones, rows)).point


def _start(X: Floats, weights: Floats) -> Floats:
    """Return a point near the optimum. Any start gives the exact answer, and a near one soon.

    The exact answer for a sample leaves about sqrt(m n) rows to move, whatever the scale, tails
    or ties of the data. Sign steps leave fewer, but cannot land on a tie, and each is a pass
    over the data: that pays only while the rounds, of min(m, n) squared each, are dear.
    """
    (m, n), size = X.shape, len(X) // _SAMPLE_RATIO
    rows = few_rows(X, weights)
    steps_pay = n <= 8 * m <= 8 * max(_ROWS_FOR_SIGN_STEPS, 4 * n * n)
    is_tied = (steps_pay or n <= _CHEAP_ROUNDS) and is_mostly_tied(rows)
    if is_tied and n <= _CHEAP_ROUNDS and not np.isnan(rows).any():
        return _start_narrow(X, weights, rows)
    takes_steps = steps_pay and not is_tied
    y, step = rough_centre(rows), _STEP_FROM_AFAR
    if size >= _LEAST_SAMPLE and (n > _FEW_COLUMNS or not takes_steps):
        y = optimal_polytrope(X[sample(weights, size)], np.ones(size)).member_near(y)
        step = _STEP_FROM_SAMPLE
    return sign_steps(X, weights, y, step, rows) if takes_steps else y


def optimal_polytrope(X: Floats, weights: Floats) -> Polytrope:
    """Return the set of all optimal points, for positive weights. It may refer to `X`."""
    if is_wide(*X.shape):
        require_assignment_memory(*X.shape)
        return solve_assignment(X, weights, _start(X, weights))
    require_flow_memory(*X.shape)
    flow = balance(X, weights, _start(X, weights))
    return TablePolytrope(flow.point, flow.edges)
