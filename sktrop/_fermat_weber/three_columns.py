"""The Fermat-Weber problem in three columns, where it takes counting and sorting alone.

There d(x, y) is half the sum of the three terms ``|(x_j - x_k) - (y_j - y_k)|``.
"""

import numpy as np
from numpy.typing import ArrayLike

from sktrop._fermat_weber.tolerance import ROUNDING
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


def _is_balanced(rows: Floats, tolerance: float, roundings: Floats) -> bool:
    """Apply the count test. Two cells tie within `tolerance` plus the rounding of each."""
    least, most = (rows - roundings).T, (rows + (roundings + tolerance)).T
    above = np.array([[np.count_nonzero(a > b) for b in most] for a in least])
    return bool(steepest_descent(above, len(rows), 0, 1, 2) <= 0)


def origin_is_optimal(rows: Floats, tolerance: float) -> bool:
    """Tell whether 0 is a Fermat-Weber point of m x 3 rows, if each cell has its own rounding."""
    return _is_balanced(rows, tolerance, np.abs(rows) * (ROUNDING / 2))


def widest_needed_tie(rows: Floats, tolerance: float, fine: float) -> float:
    """Return 0 if the origin stays optimal however the ties wider than `fine` are broken.

    Otherwise return the width of the widest of those ties.
    """
    roundings = np.abs(rows) * (ROUNDING / 2)
    is_coarse = roundings > fine
    if not is_coarse.any():
        return 0.0
    if _is_balanced(rows, tolerance, np.where(is_coarse, -roundings, roundings)):
        return 0.0
    return 2 * float(roundings.max())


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
    up, down = np.maximum(ranked, 0.0).sum(axis=0), np.maximum(-ranked, 0.0).sum(axis=0)
    return float(np.abs(up - down).sum() / 2), float(np.minimum(up, down).sum())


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
