"""Algorithms 1 and 4 of Ding and Tang: walks over pairs of columns, with column 0 as anchor."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from sktrop._fermat_weber.optimum import Optimum
from sktrop._fermat_weber.three_columns import steepest_descent
from sktrop._strategies.closest import closest_columns
from sktrop._strategies.pair_tables import count_above, count_above_point, require_pair_tables
from sktrop._strategies.result import FittedPolytope
from sktrop._support.arrays import Floats, Integers
from sktrop.geometry._max_plus import lemma_one_triangle

Pair = tuple[int, int]
Walk = Callable[[Floats, Floats, float], Iterator[Pair]]

_LARGEST_MARGIN = 2.0**32  # times the scale of the data: beyond it the margin rounds the data away


def lexicographic_order(X: Floats, point: Floats, tolerance: float) -> Iterator[Pair]:
    """Yield the pairs as Algorithm 1 tries them."""
    return combinations(range(1, X.shape[1]), 2)


def _agreement(X: Floats, point: Floats, tolerance: float) -> NDArray[np.bool_]:
    """Tell at [k, l] whether, in columns (0, k, l), the point agrees in k with an optimal point.

    The optimum is that of those columns with the point appended. The paper compares with
    whichever one its solver returns; the range over all of them depends on no solver.

    Seen from the point, let A = x_k - x_0, B = x_0 - x_l and C = x_l - x_k, each sorted on its
    own. An optimal point lies between the same two ranks in all three. So it can have A = 0
    if B + C <= 0 at the last rank where A < 0, and B + C >= 0 at the first where A > 0.
    """
    m, n = X.shape
    B = np.empty((n, m + 3))  # rank r of column l is B[l, r], from 1
    np.subtract(X[:, :1], X, out=B[:, :m].T)
    B[:, :m] += (point - point[0])[:, np.newaxis]
    B[:, m:] = 0.0, -np.inf, np.inf
    B.sort(axis=1)
    last = np.count_nonzero(B[:, :-1] > tolerance, axis=1)
    first = np.count_nonzero(B[:, :-1] >= -tolerance, axis=1) + 1

    def n_above(limits: Floats) -> Integers:
        return count_above_point(X, point, limits) + (limits < 0)  # the appended point counts

    is_low_enough = n_above(tolerance - B[:, last]) <= m + 1 - last
    is_high_enough = n_above(tolerance + B[:, first].T) < first[:, np.newaxis]
    return is_low_enough.T & is_high_enough


def priority_order(X: Floats, point: Floats, tolerance: float) -> Iterator[Pair]:
    """Yield the pairs as Algorithm 4 tries them: first those with a column that has agreed."""
    columns = range(1, X.shape[1])
    tried: set[Pair] = set()
    queued: set[int] = set()
    queue: deque[int] = deque()

    def candidates() -> Iterator[Pair]:
        for pair in combinations(columns, 2):
            yield pair
            while queue:
                column = queue.popleft()
                yield from ((min(column, k), max(column, k)) for k in columns if k != column)

    agrees = None
    for pair in candidates():
        if pair in tried:
            continue
        tried.add(pair)
        yield pair
        if agrees is None:
            agrees = _agreement(X, point, tolerance)
        fresh = [k for k, other in (pair, pair[::-1]) if k not in queued and agrees[k, other]]
        queued.update(fresh)
        queue.extend(fresh)


def _accepted_pairs(above: Integers, m: int) -> NDArray[np.bool_]:
    """Apply the paper's test to all pairs. The appended point slows each descent by 1."""
    columns = np.arange(len(above))
    accepted = np.zeros(above.shape, dtype=bool)
    rows_at_once = max((1 << 18) // len(above), 1)
    for start in range(1, len(above), rows_at_once):
        first, second = np.meshgrid(columns[start : start + rows_at_once], columns, indexing="ij")
        accepted[first, second] = steepest_descent(above, m, 0 * first, first, second) <= 1
    return np.triu(accepted, k=1)


def _vertex_that_succeeds(X: Floats, optimum: Optimum) -> Floats | None:
    """Return the first max-plus, then min-plus, vertex of the set for which a pair passes."""
    # Counts at the bounds of the set are the least over all members, so they rule out most pairs.
    hopeful = _accepted_pairs(count_above(X, optimum.bounds + optimum.tolerance), len(X))
    if not hopeful.any():
        return None
    columns = np.union1d([0], np.argwhere(hopeful))
    rows = X[:, columns]
    for vertex in np.vstack([optimum.max_vertices(), optimum.min_vertices()]):
        above = count_above_point(rows, vertex[columns], optimum.tolerance)
        if _accepted_pairs(above, len(X)).any():
            return vertex
    return None


def walk(X: Floats, optimum: Optimum, order: Walk, *, settle: bool) -> FittedPolytope | None:
    """Walk from the canonical point, or else from a vertex of the set where that succeeds.

    If all walks fail, return None or, with `settle`, the closest pair of the first walk.
    """
    require_pair_tables(X.shape[1])
    point, tolerance = optimum.point, optimum.tolerance
    accepted = _accepted_pairs(count_above_point(X, point, tolerance), len(X))
    if not accepted.any() and (vertex := _vertex_that_succeeds(X, optimum)) is not None:
        point = vertex
        accepted = _accepted_pairs(count_above_point(X, point, tolerance), len(X))
    succeeds = bool(accepted.any())
    if not (succeeds or settle):
        return None

    visited = []
    for pair in order(X, point, tolerance):
        visited.append(pair)
        if accepted[pair]:
            break
    columns = (0, *visited[-1]) if succeeds else closest_columns(X, optimum, n_anchors=1)
    margin = min(1.0, _LARGEST_MARGIN * optimum.scale) or 1.0
    vertices = lemma_one_triangle(X, columns, margin, extra_row=point)
    return FittedPolytope(vertices, point, len(visited), columns, visited, succeeds)
