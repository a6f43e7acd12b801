"""What a search returns, and the exact account of how good it is."""

from typing import NamedTuple

import numpy as np

from sktrop._fermat_weber import three_columns
from sktrop._fermat_weber.optimum import Optimum, find_optimum
from sktrop._support.arrays import Floats
from sktrop.geometry._max_plus import min_differences, residuals

Columns = tuple[int, int, int]


class FittedPolytope(NamedTuple):
    """A polytope, and the Fermat-Weber point that it was made for."""

    vertices: Floats
    point: Floats
    n_iter: int
    columns: Columns | None = None
    visited: list[tuple[int, int]] | None = None
    accepted: bool = True  # false for the closest candidate of a search that failed


class Certificate(NamedTuple):
    """How well a polytope fits, and whether it keeps the point."""

    preserved: bool
    gap: float
    residual: float
    projected_cost: float  # the optimal Fermat-Weber cost of the projected rows


def in_columns(X: Floats, point: Floats, columns: Columns) -> Floats:
    """Return three columns of the rows, as seen from `point`."""
    return X[:, columns] - point[list(columns)]


def certify(X: Floats, found: FittedPolytope, optimum: Optimum) -> Certificate:
    """Test `found` on all rows. The lambdas are an isometric copy of the projections."""
    lambdas = min_differences(X, found.vertices)
    residual = float(residuals(X, found.vertices, lambdas).sum())
    if found.columns is None:
        centred = lambdas - min_differences(found.point[np.newaxis], found.vertices)
    else:  # the same numbers, without the rounding that the margin brings
        centred = in_columns(X, found.point, found.columns)

    if len(found.vertices) == 3:
        preserved = three_columns.origin_is_optimal(centred, optimum.tolerance)
        cost, gap = three_columns.least_cost_and_gap(centred)
    else:
        projected = find_optimum(centred)
        origin = np.zeros(len(found.vertices))
        preserved = projected.polytrope.distance_to(origin) <= optimum.tolerance
        cost = projected.cost
        gap = max(float(np.ptp(centred, axis=1).sum()) - cost, 0.0)
    return Certificate(preserved, 0.0 if preserved else gap, residual, cost)
