"""Distance, segments and projection in the tropical projective torus.

Two vectors are the same point when they differ by a constant. Input may have any first
coordinate, and every point that is returned has first coordinate 0. Hulls are max-plus.
"""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from sktrop._support.arrays import Floats
from sktrop._support.limits import require_memory
from sktrop._support.parameters import NON_NEGATIVE_NUMBER, check_parameter
from sktrop._support.validation import check_point, check_rows
from sktrop.geometry import _max_plus

__all__ = [
    "coordinate_triangle",
    "distance",
    "normalize",
    "pairwise_distances",
    "project",
    "segment",
]


def _as_rows(points: ArrayLike, name: str) -> tuple[Floats, bool]:
    """Return a matrix, and whether `points` was a single point."""
    is_single = np.ndim(points) == 1
    return check_rows(np.asarray(points)[np.newaxis] if is_single else points, name), is_single


def _check_same_columns(**matrices: Floats) -> None:
    (name, matrix), (other_name, other) = matrices.items()
    if matrix.shape[1] != other.shape[1]:
        raise ValueError(
            f"{name} has {matrix.shape[1]} columns, but {other_name} has {other.shape[1]}."
        )


def normalize(X: ArrayLike) -> Floats:
    """Shift each point so that its first coordinate is 0.

    Parameters
    ----------
    X : array-like of shape (n_features,) or (n_samples, n_features)
        One point or several.

    Returns
    -------
    ndarray
        A new array of the shape of `X`.

    See Also
    --------
    distance : Is the same before and after.

    Examples
    --------
    >>> normalize([2, 1, 5])
    array([ 0., -1.,  3.])
    """
    rows, is_single = _as_rows(X, "X")
    return _max_plus.normalized(rows[0] if is_single else rows)


def distance(u: ArrayLike, v: ArrayLike) -> float | Floats:
    """Compute the tropical distance ``max(u - v) - min(u - v)``.

    Parameters
    ----------
    u, v : array-like of shape (n_features,) or (n_samples, n_features)
        Two matrices are compared row by row. One point is compared with every row.

    Returns
    -------
    float or ndarray of shape (n_samples,)
        A float if both are single points.

    See Also
    --------
    pairwise_distances : The table for all pairs of rows.

    Examples
    --------
    >>> distance([0, 4, 2], [0, 1, 1])
    3.0
    """
    (U, u_is_single), (V, v_is_single) = _as_rows(u, "u"), _as_rows(v, "v")
    _check_same_columns(u=U, v=V)
    if u_is_single and v_is_single:
        return float(np.ptp(U - V))
    if len(U) == 1 or len(V) == 1:
        rows, point = (V, U[0]) if len(U) == 1 else (U, V[0])
        return _max_plus.distances_to(rows, point)
    if len(U) != len(V):
        raise ValueError(
            f"u has {len(U)} rows, but v has {len(V)}. For all pairs, use pairwise_distances."
        )
    return np.ptp(U - V, axis=1)


def pairwise_distances(X: ArrayLike, Y: ArrayLike | None = None) -> Floats:
    """Compute the tropical distance between all pairs of rows.

    Parameters
    ----------
    X : array-like of shape (n_samples_X, n_features)
        Points.
    Y : array-like of shape (n_samples_Y, n_features), default=None
        Other points; `X` itself if None.

    Returns
    -------
    ndarray of shape (n_samples_X, n_samples_Y)
        Suits any estimator that takes ``metric="precomputed"``.

    See Also
    --------
    distance : Between two points, or from rows to one point.

    Examples
    --------
    >>> pairwise_distances([[0, 4, 2], [0, 1, 1]])
    array([[0., 3.],
           [3., 0.]])
    """
    rows = check_rows(X)
    others = rows if Y is None else check_rows(Y, "Y")
    _check_same_columns(X=rows, Y=others)
    require_memory(
        8 * len(rows) * len(others),
        f"A table of {len(rows):,} x {len(others):,} distances",
        "Pass the rows of X in batches, or take a sample.",
    )
    return _max_plus.distance_table(rows, others)


def project(X: ArrayLike, vertices: ArrayLike) -> Floats:
    """Project points on the tropical convex hull of some vertices.

    The projection of x is ``max_k (vertices[k] + lambda_k)``, where
    ``lambda_k = min(x - vertices[k])``. No point of the hull is nearer to x.

    Parameters
    ----------
    X : array-like of shape (n_features,) or (n_samples, n_features)
        One point or several.
    vertices : array-like of shape (n_vertices, n_features)
        Any number of vertices.

    Returns
    -------
    ndarray
        The projections, in the shape of `X`.

    See Also
    --------
    sktrop.TropicalTriangleProjector : Finds the vertices too.

    Examples
    --------
    >>> project([0, 3, 3], [[0, 0, 2], [0, 4, 2]])
    array([0., 3., 2.])
    """
    rows, is_single = _as_rows(X, "X")
    corners, _ = _as_rows(vertices, "vertices")
    _check_same_columns(X=rows, vertices=corners)
    projections = _max_plus.combine(_max_plus.min_differences(rows, corners), corners)
    return projections[0] if is_single else projections


def segment(u: ArrayLike, v: ArrayLike) -> Floats:
    """Compute the tropical line segment between two points.

    Parameters
    ----------
    u, v : array-like of shape (n_features,)
        The two ends.

    Returns
    -------
    ndarray of shape (n_points, n_features)
        `u`, each bend in order, and `v`; one row if they are the same point.
        Straight lines between these rows make the segment.

    See Also
    --------
    project : The nearest point of a segment, or of any hull.

    Examples
    --------
    >>> segment([0, 0, 0], [0, 4, 2])
    array([[0., 0., 0.],
           [0., 2., 0.],
           [0., 4., 2.]])
    """
    start = check_point(u, np.size(u), "u")
    end = check_point(v, len(start), "v")
    shifts = np.unique(start - end)
    require_memory(
        16 * len(shifts) * len(start),
        f"A segment with {len(shifts):,} points of {len(start):,} coordinates",
        "Choose fewer columns.",
    )
    points = np.maximum(start, end + shifts[:, np.newaxis])
    points[-1], points[0] = end, start  # free of rounding
    return _max_plus.normalized(points)


def coordinate_triangle(X: ArrayLike, columns: Sequence[int], *, margin: float = 1.0) -> Floats:
    """Build a triangle on which projection keeps three columns of the data.

    This is Compute-Triangle of Ding and Tang (their Lemma 1). Relative to the anchor, the
    projection of a row of `X` keeps columns d1 and d2, and has the smallest entry of `X`
    in every other column.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The rows that the triangle must hold.
    columns : sequence of int
        Three different columns ``(anchor, d1, d2)``, counted from 0.
        A pair ``(d1, d2)`` has anchor 0, as in the paper.
    margin : float, default=1.0
        How far the vertices lie beyond the data.

    Returns
    -------
    ndarray of shape (3, n_features)
        The vertices.

    See Also
    --------
    project : Put rows on the triangle.
    sktrop.TropicalTriangleProjector : Chooses the columns so that the centre is kept.

    Examples
    --------
    >>> coordinate_triangle([[0, 2, 1, 3], [0, 1, 3, 4]], (0, 1, 2))
    array([[0., 0., 0., 0.],
           [0., 2., 4., 0.],
           [0., 3., 2., 0.]])
    """
    rows = check_rows(X)
    check_parameter("coordinate_triangle", "margin", margin, NON_NEGATIVE_NUMBER)
    chosen = list(columns) if np.ndim(columns) == 1 else []
    if len(chosen) == 2:
        chosen.insert(0, 0)
    valid = {int(j) for j in chosen if isinstance(j, Integral) and 0 <= int(j) < rows.shape[1]}
    if not len(chosen) == len(valid) == 3:
        raise ValueError(
            "columns must be three different integers (anchor, d1, d2) from 0 to "
            f"{rows.shape[1] - 1}; got {columns!r}."
        )
    return _max_plus.lemma_one_triangle(rows, (chosen[0], chosen[1], chosen[2]), float(margin))
