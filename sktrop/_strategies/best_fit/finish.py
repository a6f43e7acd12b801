"""The last moves of a search, in double precision and on all rows."""

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._fermat_weber.three_columns import middle, optimal_bounds, origin_is_optimal
from sktrop._support.arrays import Floats
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._max_plus import min_differences, normalized

_PATIENCE = 8  # pulls before each doubling of their length


def vertices_of(V: Floats, optimum: Optimum) -> Floats:
    """Return the vertices that lie at ``-V`` from the point."""
    return normalized(optimum.point - V)


def tighten(X: Floats, V: Floats, optimum: Optimum) -> Floats:
    """Raise each vertex as far as leaves every lambda unchanged, the point's too.

    That is ``u_k = min_i (x_i - lambda_k(x_i))``. Projections can only rise toward their rows,
    and a coordinate that the descent left adrift comes back to the data.
    """
    vertices = optimum.point - V

    def highest(rows: slice) -> Floats:
        lambdas = min_differences(X[rows], vertices)
        return np.array([(X[rows] - column[:, np.newaxis]).min(axis=0) for column in lambdas.T])

    raised = np.minimum.reduce(run_all(highest, row_blocks(*X.shape)))
    return np.clip(optimum.point - raised, 0.0, V)


def projected_centre(X: Floats, V: Floats, optimum: Optimum) -> Floats | None:
    """Return the projected rows' centre, in lambdas from the point; None if the point is one."""
    vertices = vertices_of(V, optimum)
    centred = min_differences(X, vertices) - min_differences(optimum.point[None], vertices)
    if origin_is_optimal(centred, optimum.tolerance):
        return None
    return middle(optimal_bounds(centred))


def repair(X: Floats, V: Floats, optimum: Optimum) -> Floats:
    """Return the vertices of a triangle near ``-V`` that passes the strict test.

    Say the projected rows have their centre at lambda = t >= 0 instead of 0. Moving vertex k by
    t_k along its tropical segment to the point lowers each row's lambda_k by at most t_k, so it
    moves that centre toward 0. The pulls grow, and a triangle drawn all the way in passes, so
    this ends.
    """
    pulls = 0
    while V.any() and (centre := projected_centre(X, V, optimum)) is not None:
        lengths = (centre - centre.min()) * 2.0 ** (pulls // _PATIENCE)
        V = np.maximum(V - lengths[:, np.newaxis], 0.0)
        pulls += 1
    return vertices_of(V, optimum)
