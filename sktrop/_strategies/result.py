"""What a search returns, and the exact account of how good it is."""

from typing import NamedTuple

import numpy as np

from sktrop._fermat_weber import three_columns
from sktrop._fermat_weber.optimum import Optimum, find_optimum
from sktrop._fermat_weber.tolerance import (
    COARSE,
    ROUNDING,
    cells_at,
    distance_changes,
    warn_undecided,
)
from sktrop._support.arrays import Floats
from sktrop._support.threads import row_blocks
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
    """Return three columns of the rows, as seen from `point`, up to a constant in each row."""
    a, b, c = cells = X.T[list(columns)]
    # The middle cell is near every cell that can tie with another.
    cells -= np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    return cells.T - point[list(columns)]


def centred_lambdas(X: Floats, vertices: Floats, point: Floats, tolerance: float) -> Floats:
    """Return the rows' lambdas less those of `point`, up to a constant in each row.

    A plain difference of lambdas loses every row beside a far vertex, and a row beside its own
    huge cell. These are right to `tolerance` and their own rounding, as `certify` needs them.
    """
    pivots = (vertices - point).argmax(axis=1)
    touching = (vertices - cells_at(vertices, pivots)) + point[pivots, np.newaxis]
    centred = min_differences(X, touching)
    if ROUNDING * max(centred.max(), -centred.min()) > tolerance:
        far = np.flatnonzero(ROUNDING * np.abs(centred.min(axis=1)) > tolerance)
        for part in row_blocks(len(far), X.shape[1]):
            rows = X[far[part]]
            rows -= cells_at(rows, (rows - point).argmin(axis=1))
            centred[far[part]] = min_differences(rows, touching)
    centred -= min_differences(point[np.newaxis], touching)
    return centred


def certify(X: Floats, found: FittedPolytope, optimum: Optimum) -> Certificate:
    """Test `found` on all rows, and warn if it passes only by ties too wide to trust.

    The lambdas are an isometric copy of the projections.
    """
    residual = float(residuals(X, found.vertices, min_differences(X, found.vertices)).sum())
    tolerance, fine = optimum.tolerance, COARSE * optimum.scale
    if found.columns is None:
        centred = centred_lambdas(X, found.vertices, found.point, tolerance)
    else:  # the same numbers, without the rounding that the margin brings
        centred = in_columns(X, found.point, found.columns)

    widest_tie = tolerance
    if len(found.vertices) == 3:
        preserved = three_columns.origin_is_optimal(centred, tolerance)
        cost, gap = three_columns.least_cost_and_gap(centred)
        widest_tie = max(tolerance, three_columns.widest_needed_tie(centred, tolerance, fine))
    else:
        projected = find_optimum(centred)
        origin = np.zeros(len(found.vertices))
        preserved = projected.polytrope.distance_to(origin) <= tolerance
        cost = projected.cost
        gap = max(float(distance_changes(centred, projected.point, origin).sum()), 0.0)
    if preserved and widest_tie > fine > 0:
        warn_undecided("whether the map keeps the Fermat-Weber point", widest_tie, optimum.scale)
    return Certificate(preserved, 0.0 if preserved else gap, residual, cost)
