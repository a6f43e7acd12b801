"""The shape of a tropical triangle in the plane, and the part of the plane worth showing."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.geometry._max_plus import min_differences, simplex_axes

_BULK = 0.9  # this share of the points is always in view
_REACH = 2.5  # and so are the points within this many times their radius
_ROOM_FOR_OUTLINE = 1.5  # the view grows by at most this to hold the whole triangle
_MARGIN = 0.06
_NARROWEST = 0.6  # the short side of the view, over the long one
_STRETCHES = 2000  # of a side: each is shorter than a pixel where the whole side is in view


def _undominated(p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """Return the pairs (p, q) that no other is below in both, by rising p and so by falling q."""
    pivot = np.argmin(p + q)  # it rules out nearly all, which saves sorting millions
    left = np.append(np.flatnonzero((p < p[pivot]) | (q < q[pivot])), pivot)
    order = left[np.lexsort((q[left], p[left]))]
    p, q = p[order], q[order]
    is_lower = np.append(True, q[1:] < np.minimum.accumulate(q)[:-1])
    return p[is_lower], q[is_lower]


def _side(u: Floats, v: Floats, w: Floats) -> Floats:
    """Return the lambdas for (u, v, w) at the bends of the tropical segment from u to v.

    At ``max(u, v + s)`` they are 0, s and the least ``max(p, q + s)`` over the columns, where
    ``p = u - w`` and ``q = v - w``. That is a staircase, with a step for each undominated column.
    """
    p, q = _undominated(u - w, v - w)
    shifts = u - v
    first, last = shifts.min(), shifts.max()
    s = np.column_stack([p - q, np.append(p[1:] - q[:-1], last)]).ravel()
    heights = np.column_stack([p, np.append(p[1:], q[-1] + last)]).ravel()
    return np.column_stack([np.zeros(len(s) + 1), np.append(first, s), np.append(p[0], heights)])


def _thinned(side: Floats) -> Floats:
    """Cut a path into `_STRETCHES` of equal length, and keep the first and last corner of each."""
    along = np.append(0, np.hypot(*np.diff(side, axis=0).T).cumsum())
    if len(side) <= 2 * _STRETCHES or not along[-1]:
        return side
    is_cut = np.diff(np.floor(along / along[-1] * _STRETCHES)) > 0
    return side[np.append(True, is_cut) | np.append(is_cut, True)]


def triangle_outline(vertices: Floats, centre: Floats) -> Floats:
    """Return the closed path along the three sides, in planar coordinates about `centre`.

    Two sides run together along a tentacle, so the path encloses just the two-dimensional part.
    A side of up to 4,000 corners is exact. One of more is thinned to about so many, and then
    strays by less than 1/2,000 of its length.
    """
    origin = min_differences(centre[np.newaxis], vertices)
    sides = [np.roll(_side(*(vertices[(k + j) % 3] for j in range(3))), k, 1) for k in range(3)]
    path = np.vstack([_thinned((side - origin) @ simplex_axes(3)) for side in sides])
    path = path[np.append(True, np.diff(path, axis=0).any(axis=1))]
    return np.vstack([path, path[0]])


def choose_view(points: Floats, outline: Floats, *, whole: bool) -> Floats:
    """Return the lower left and upper right corners of a view that holds the origin.

    Unless `whole`, it leaves out far points and far parts of the triangle.
    """
    radii = np.hypot(*points.T)
    reach = _REACH * np.quantile(radii, _BULK, method="higher")
    # Where most points are at the origin but for rounding, the few others are the picture.
    if not whole and reach > 1e-12 * radii.max():
        points = points[radii <= reach]
    shown = np.vstack([points, np.zeros(2)])
    with_outline = np.vstack([shown, outline])
    size = np.ptp(shown, axis=0).max()
    if whole or not size or np.ptp(with_outline, axis=0).max() <= _ROOM_FOR_OUTLINE * size:
        shown = with_outline
    middle, sides = (shown.min(axis=0) + shown.max(axis=0)) / 2, np.ptp(shown, axis=0)
    longest = sides.max() or 1.0
    half = np.maximum(sides, _NARROWEST * longest) / 2 + _MARGIN * longest
    return np.array([middle - half, middle + half])


def pull_into_view(points: Floats, view: Floats) -> Floats:
    """Move points from outside `view` toward the origin, until they reach its edge."""
    overshoot = np.maximum(points / view[0], points / view[1]).max(axis=1)
    return points / overshoot[:, np.newaxis]
