"""The shape of a tropical triangle in the plane, and the part of the plane worth showing."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.geometry._max_plus import min_differences, simplex_axes

_BULK = 0.9  # this share of the points is always in view
_REACH = 2.5  # and so are the points within this many times their radius
_ROOM_FOR_OUTLINE = 1.5  # the view grows by at most this to hold the whole triangle
_MARGIN = 0.06
_NARROWEST = 0.6  # the short side of the view, over the long one


def _side(u: Floats, v: Floats, w: Floats) -> Floats:
    """Return the lambdas for (u, v, w) along the tropical segment from u to v.

    At ``max(u, v + s)`` they are 0, s and ``min(a, b + s)``, where a is the least ``u - w`` over
    the columns that u still holds, and b the least ``v - w`` over the rest. So the path bends
    where a column changes hands, and once between, where the segment itself is straight.
    """
    order = np.argsort(u - v)
    shifts = (u - v)[order]
    a = np.minimum.accumulate((u - w)[order][::-1])[::-1][1:, np.newaxis]
    b = np.minimum.accumulate((v - w)[order])[:-1, np.newaxis]
    start, end = shifts[:-1, np.newaxis], shifts[1:, np.newaxis]
    s = np.hstack([start, np.clip(a - b, start, end), end])
    return np.column_stack([np.zeros(s.size), s.ravel(), np.minimum(a, b + s).ravel()])


def triangle_outline(vertices: Floats, centre: Floats) -> Floats:
    """Return the closed path along the three sides, in planar coordinates about `centre`.

    Two sides run together along a tentacle, so the path encloses just the two-dimensional part.
    """
    sides = [np.roll(_side(*np.roll(vertices, -k, axis=0)), k, axis=1) for k in range(3)]
    path = (np.vstack(sides) - min_differences(centre[np.newaxis], vertices)) @ simplex_axes(3)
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
