"""The last moves of a search, in double precision and on all rows."""

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._fermat_weber.three_columns import middle, optimal_bounds, origin_is_optimal
from sktrop._strategies.best_fit.passes import highest_vertices
from sktrop._strategies.result import centred_lambdas
from sktrop._support.arrays import Floats, Integers
from sktrop.geometry._max_plus import normalized

_PATIENCE = 8  # pulls before each doubling of their length


def vertices_of(V: Floats, optimum: Optimum) -> Floats:
    """Return the vertices that lie at ``-V`` from the point."""
    return normalized(optimum.point - V)


def tighten(X: Floats, V: Floats, optimum: Optimum, rows: Integers | None = None) -> Floats:
    """Raise each vertex as far as leaves every lambda unchanged, the point's too.

    That is ``u_k = min_i (x_i - lambda_k(x_i))``. Projections can only rise toward their rows,
    and a coordinate that the descent left adrift, or never saw, comes to the data.
    """
    return np.clip(optimum.point - highest_vertices(X, optimum.point - V, rows), 0.0, V)


def projected_centre(X: Floats, V: Floats, optimum: Optimum) -> Floats | None:
    """Return the projected rows' centre, in lambdas from the point; None if the point is one."""
    centred = centred_lambdas(X, vertices_of(V, optimum), optimum.point, optimum.tolerance)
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
