"""Keep the centre without giving up a vertex that reaches a wild row.

Such a vertex is so far out that moving it changes no other row's lambda. Neither the descent nor
`repair` can then balance the counts, short of drawing the whole triangle in. So here one vertex
stays, and the other two move in or out to match it.
"""

from collections.abc import Iterator

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.best_fit.finish import projected_centre, tighten
from sktrop._support.arrays import Floats, Integers

_MAX_MOVES = 60
_ACCELERATION = 1.5  # of a vertex that keeps moving one way
_FARTHEST_OUT = 1e3  # median distances


def _match(X: Floats, V: Floats, optimum: Optimum, fixed: int, pivots: Integers) -> Floats | None:
    """Shift each ``V[k]`` but the fixed one until the counts balance; None if they do not.

    Entry ``pivots[k]`` is held at 0. So a shift by s raises a row's lambda_k by at most s, and
    never past the row's entry in that column.
    """
    moving = np.flatnonzero(np.arange(3) != fixed)
    shifts, gains, last_step = np.zeros(3), np.ones(3), np.zeros(3)
    for _ in range(_MAX_MOVES):
        shifted = np.maximum(V + shifts[:, np.newaxis], 0.0)
        shifted[moving, pivots[moving]] = 0.0
        if (centre := projected_centre(X, shifted, optimum)) is None:
            return tighten(X, shifted, optimum)
        step = centre[fixed] - centre
        step[np.abs(step) <= optimum.tolerance / 2] = 0.0
        gains = np.where(np.sign(step) * np.sign(last_step) > 0, gains * _ACCELERATION, 1.0)
        moved = np.clip(shifts + gains * step, -V.max(axis=1), _FARTHEST_OUT * optimum.scale)
        if np.array_equal(moved, shifts):
            break
        shifts, last_step = moved, step
    return None


def rebalanced(X: Floats, V: Floats, optimum: Optimum) -> Iterator[Floats]:
    """Yield balanced triangles that each share a vertex with ``-V``."""
    pivots = np.argmax(optimum.tolerance >= V, axis=1)
    for fixed in range(3):
        # With the fixed vertex's pivot, a lambda can always rise until it ties with that one.
        shared = np.full(3, pivots[fixed])
        alone = V * (np.arange(3) == fixed)[:, np.newaxis]  # the others start at the point
        for start, columns in ((V, pivots), (V, shared), (alone, shared)):
            if (balanced := _match(X, start, optimum, fixed, columns)) is not None:
                yield balanced
