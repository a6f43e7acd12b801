"""When no triple of columns passes: the one on which the point is nearest to optimal."""

from collections.abc import Iterator

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._fermat_weber.three_columns import least_cost_and_gap, steepest_descent
from sktrop._strategies.pair_tables import count_above_point
from sktrop._strategies.result import Columns, in_columns
from sktrop._support.arrays import Floats, Integers

_STEP_FACTORS = (0.25, 1.0, 4.0, 32.0)


def _triples(n_columns: int, n_anchors: int) -> Iterator[tuple[int, Integers, Integers]]:
    """Yield the triples a < b < c, in one batch for each a below `n_anchors`."""
    for anchor in range(n_anchors):
        first, second = np.triu_indices(n_columns - anchor - 1, k=1)
        yield anchor, first + anchor + 1, second + anchor + 1


def closest_columns(X: Floats, optimum: Optimum, n_anchors: int) -> Columns:
    """Return the triple of least gap at the optimum's point, by branch and bound.

    The cost is convex. If it still falls at rate r after a step h, the gap is at least r h.
    """
    m, n = X.shape
    point, tolerance = optimum.point, optimum.tolerance

    def gap_of(columns: Columns) -> float:
        return least_cost_and_gap(in_columns(X, point, columns))[1]

    above = count_above_point(X, point, tolerance)
    flattest = []
    for anchor, first, second in _triples(n, n_anchors):
        rates = steepest_descent(above, m, anchor, first, second)
        at = rates.argmin()
        flattest.append((int(rates[at]), (anchor, int(first[at]), int(second[at]))))
    rate, best = min(flattest)
    least_gap = gap_of(best)

    steps = [factor * least_gap / max(rate, 1) for factor in _STEP_FACTORS]
    tables = [(step, count_above_point(X, point, step)) for step in steps]
    for anchor, first, second in _triples(n, n_anchors):
        floors = np.maximum.reduce(
            [step * steepest_descent(table, m, anchor, first, second) for step, table in tables]
        )
        for at in np.argsort(floors, kind="stable"):
            if floors[at] >= least_gap - tolerance:
                break
            columns = (anchor, int(first[at]), int(second[at]))
            if (gap := gap_of(columns)) < least_gap - tolerance:
                best, least_gap = columns, gap
    return best
