"""The Fermat-Weber problem as a linear programme."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from sktrop._support.arrays import Floats
from sktrop._support.limits import require_memory
from sktrop.geometry._max_plus import normalized

_BYTES_PER_CONSTRAINT = 1000  # what HiGHS takes, roughly


def solve_programme(X: Floats, weights: Floats) -> Floats:
    """Minimize ``sum_i w_i (high_i - low_i)`` with ``low_i <= x_ij - y_j <= high_i``."""
    m, n = X.shape
    require_memory(
        _BYTES_PER_CONSTRAINT * 2 * m * n,
        f"A linear programme with {2 * m * n:,} constraints",
        'Use solver="flow".',
    )
    # HiGHS has absolute tolerances, so it gets data of unit size around the origin.
    centre = np.median(normalized(X), axis=0)
    centred = normalized(X) - centre
    spreads = np.ptp(centred, axis=1)
    if not spreads.any():
        return centre
    scale = np.median(spreads[spreads > 0])
    entries = centred.ravel() / scale

    of_column = sparse.kron(np.ones((m, 1)), sparse.identity(n))
    of_row = sparse.kron(sparse.identity(m), np.ones((n, 1)))
    result = linprog(
        np.concatenate([np.zeros(n), weights, -weights]) / weights.max(),
        A_ub=sparse.bmat([[-of_column, -of_row, None], [of_column, None, of_row]], format="csr"),
        b_ub=np.concatenate([-entries, entries]),
        bounds=[(0, 0)] + [(None, None)] * (n - 1 + 2 * m),
        method="highs",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not result.success:
        raise RuntimeError(f'HiGHS failed: {result.message} Use solver="flow".')
    return centre + scale * result.x[:n]
