"""The Fermat-Weber problem as a linear programme."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from sktrop._fermat_weber.groups import column_groups
from sktrop._fermat_weber.starts import rough_centre
from sktrop._support.arrays import Floats
from sktrop._support.limits import require_memory
from sktrop.geometry._gaps import observed_distances, observed_means
from sktrop.geometry._max_plus import normalized

_BYTES_PER_CONSTRAINT = 1000  # what HiGHS takes, roughly


def _minimize(X: Floats, weights: Floats) -> Floats:
    """Minimize ``sum_i w_i (high_i - low_i)`` with ``low_i <= x_ij - y_j <= high_i``."""
    m, n = X.shape
    # HiGHS has absolute tolerances, so it gets data of unit size around the origin.
    centre = rough_centre(X)
    centred = X - np.nanmedian(X, axis=1, keepdims=True) - centre
    spreads = observed_distances(centred, np.zeros(n))
    if not spreads.any():
        return centre
    scale = np.median(spreads[spreads > 0])
    rows, columns = np.nonzero(~np.isnan(X))
    entries = centred[rows, columns] / scale

    of_column = sparse.identity(n, format="csr")[columns]
    of_row = sparse.identity(m, format="csr")[rows]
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


def solve_programme(X: Floats, weights: Floats) -> Floats:
    """Return some optimal point. Groups of columns that no row joins lie about their means."""
    n_constraints = 2 * int(np.count_nonzero(~np.isnan(X)[weights > 0]))
    require_memory(
        _BYTES_PER_CONSTRAINT * n_constraints,
        f"A linear programme with {n_constraints:,} constraints",
        'Use solver="flow".',
    )
    costs = (weights > 0) & ~np.isnan(X).all(axis=1)
    point = _minimize(X[costs], weights[costs]) if costs.any() else np.zeros(X.shape[1])
    if len(groups := column_groups(X, weights)) > 1:
        offsets = observed_means(X, weights) - point
        for group in groups:
            point[group] += (offsets[group].max() + offsets[group].min()) / 2
    return normalized(point)
