"""The Fermat-Weber problem in three columns, where it takes counting and sorting alone.

There d(x, y) is half the sum of the three terms ``|(x_j - x_k) - (y_j - y_k)|``.
"""

import numpy as np
from numpy.typing import ArrayLike

from sktrop._support.arrays import Floats, Integers

Index = int | Integers


def steepest_descent(above: Integers, m: int, a: Index, b: Index, c: Index) -> Integers:
    """Return how fast the cost in columns a, b and c can fall from y; y is optimal if <= 0.

    ``above[j, k]`` counts the rows with ``x_j - y_j > x_k - y_k``. Raising y_a brings it nearer
    to the rows that are above in both pairs, and takes it from those that are above in
    neither, so the cost falls at ``above[a, b] + above[a, c] - m``. Lowering is the mirror.
    """
    ab, ba, ac, ca, bc, cb = (
        above[a, b], above[b, a], above[a, c], above[c, a], above[b, c], above[c, b],
    )  # fmt: skip
    return np.maximum.reduce([ab + ac, ba + bc, ca + cb, ba + ca, ab + cb, ac + bc]) - m


def origin_is_optimal(rows: Floats, tolerance: float) -> bool:
    """Tell whether 0 is a Fermat-Weber point of m x 3 rows."""
    above = np.array(
        [
            [np.count_nonzero(rows[:, j] - rows[:, k] > tolerance) for k in range(3)]
            for j in range(3)
        ]
    )
    return bool(steepest_descent(above, len(rows), 0, 1, 2) <= 0)


def _sorted_differences(rows: Floats) -> Floats:
    """Return x_0 - x_1, x_1 - x_2 and x_2 - x_0, each sorted on its own."""
    differences = np.array([rows[:, j] - rows[:, (j + 1) % 3] for j in range(3)])
    differences.sort(axis=1)
    return differences


def least_cost_and_gap(rows: Floats) -> tuple[float, float]:
    """Return the optimal cost, and by how much the cost of 0 exceeds it.

    The three differences of y sum to 0, so the three of each rank cost at least half the size
    of their sum. A y that lies between the same two ranks in all three attains that.
    """
    ranked = _sorted_differences(rows)
    least = np.abs(ranked.sum(axis=0))
    return float(least.sum() / 2), float((np.abs(ranked).sum(axis=0) - least).sum() / 2)


def tightened(bounds: ArrayLike) -> Floats:
    """Return 3 x 3 bounds on ``y_j - y_k`` with each way round the third column taken in."""
    table = np.asarray(bounds)
    return (table[:, :, np.newaxis] + table).min(axis=1)


def optimal_bounds(rows: Floats) -> Floats:
    """Return the tight bounds on ``y_j - y_k`` over the Fermat-Weber set of m x 3 rows."""
    ranked = _sorted_differences(rows)
    rank = int(np.count_nonzero(ranked.sum(axis=0) < 0))
    low, high = ranked[:, max(rank - 1, 0)], ranked[:, min(rank, len(rows) - 1)]
    return tightened([[0.0, high[0], -low[2]], [-low[0], 0.0, high[1]], [high[2], -low[1], 0.0]])


def middle(bounds: Floats) -> Floats:
    """Return the mean of the max-plus and min-plus vertices of a set with tight bounds."""
    return (bounds.mean(axis=1) - bounds.mean(axis=0)) / 2
