"""Max-plus arithmetic on checked arrays. `sktrop.geometry` is its public face."""

import numpy as np

from sktrop._support.arrays import Floats, frozen
from sktrop._support.jit import fmax, fmin, kernel
from sktrop._support.threads import row_blocks, run_all, slices

_TILE = 256  # rows on each side of a tile of pairs
_COLUMNS_IN_CACHE = 32
_FEW_ROWS = 16  # below this, a loop across rows is too short for vector instructions


def require_shape(array: Floats, *shape: int) -> None:
    """Stop an array of the wrong shape before a kernel, which checks no index, reads it."""
    if array.shape != shape:
        raise ValueError(f"Expected an array of shape {shape}, but its shape is {array.shape}.")


@kernel
def _extremes_by_row(A: Floats, B: Floats, high: Floats, low: Floats) -> None:
    """high[i, k] = max_j (A[i, j] - B[k, j]), and low likewise with min."""
    for i in range(A.shape[0]):
        for k in range(B.shape[0]):
            largest, smallest = -np.inf, np.inf
            for j in range(A.shape[1]):
                difference = A[i, j] - B[k, j]
                largest = fmax(largest, difference)
                smallest = fmin(smallest, difference)
            high[i, k] = largest
            low[i, k] = smallest


@kernel
def _extremes_by_tile(A: Floats, Bt: Floats, high: Floats, low: Floats) -> None:
    """The same from B transposed, folded into `high` and `low` eight columns at a time."""
    last = A.shape[1] - 1
    for start in range(0, last + 1, _COLUMNS_IN_CACHE):
        for i in range(A.shape[0]):
            for j0 in range(start, min(start + _COLUMNS_IN_CACHE, last + 1), 8):
                # Taking the last column twice changes neither max nor min.
                j1, j2, j3 = min(j0 + 1, last), min(j0 + 2, last), min(j0 + 3, last)
                j4, j5 = min(j0 + 4, last), min(j0 + 5, last)
                j6, j7 = min(j0 + 6, last), min(j0 + 7, last)
                a0, a1, a2, a3 = A[i, j0], A[i, j1], A[i, j2], A[i, j3]
                a4, a5, a6, a7 = A[i, j4], A[i, j5], A[i, j6], A[i, j7]
                for k in range(Bt.shape[1]):
                    d0, d1, d2, d3 = a0 - Bt[j0, k], a1 - Bt[j1, k], a2 - Bt[j2, k], a3 - Bt[j3, k]
                    d4, d5, d6, d7 = a4 - Bt[j4, k], a5 - Bt[j5, k], a6 - Bt[j6, k], a7 - Bt[j7, k]
                    largest = fmax(max(d0, d1, d2, d3), max(d4, d5, d6, d7))
                    smallest = fmin(min(d0, d1, d2, d3), min(d4, d5, d6, d7))
                    high[i, k], low[i, k] = fmax(high[i, k], largest), fmin(low[i, k], smallest)


@kernel
def _residuals(X: Floats, vertices: Floats, lambdas: Floats, out: Floats) -> None:
    """out[i] = max_j min_k (X[i, j] - vertices[k, j] - lambdas[i, k])."""
    shortfall = np.empty(X.shape[1])
    for i in range(X.shape[0]):
        for j in range(X.shape[1]):
            shortfall[j] = np.inf
        for k in range(vertices.shape[0]):
            lambda_k = lambdas[i, k]
            for j in range(X.shape[1]):
                shortfall[j] = fmin(shortfall[j], X[i, j] - vertices[k, j] - lambda_k)
        largest = 0.0
        for j in range(X.shape[1]):
            largest = fmax(largest, shortfall[j])
        out[i] = largest


def _extremes(A: Floats, B: Floats) -> tuple[Floats, Floats]:
    """Return max_j and min_j of ``A[i, j] - B[k, j]``, on one thread."""
    require_shape(B, len(B), A.shape[1])
    high, low = np.full((len(A), len(B)), -np.inf), np.full((len(A), len(B)), np.inf)
    if min(len(A), len(B)) < _FEW_ROWS:
        _extremes_by_row(frozen(A), frozen(B), high, low)
    else:
        _extremes_by_tile(frozen(A), frozen(B.T), high, low)
    return high, low


def _tiles(A: Floats, B: Floats) -> list[tuple[slice, slice]]:
    """Cut all pairs of rows into tiles; only the upper triangle if `A` is `B`."""
    if len(B) < _FEW_ROWS:
        return [(rows, slice(0, len(B))) for rows in row_blocks(*A.shape)]
    side = max(_FEW_ROWS, min(_TILE, (1 << 20) // A.shape[1]))
    return [
        (rows, others)
        for rows in slices(len(A), side)
        for others in slices(len(B), side)
        if A is not B or rows.start <= others.start
    ]


def min_differences(A: Floats, B: Floats) -> Floats:
    """Return ``min_j (A[i, j] - B[k, j])``. With vertices as `B`, these are the lambdas."""
    out = np.empty((len(A), len(B)))

    def fill(tile: tuple[slice, slice]) -> None:
        rows, others = tile
        high, out[rows, others] = _extremes(A[rows], B[others])
        if A is B:
            out[others, rows] = -high.T

    run_all(fill, _tiles(A, B))
    return out


def distance_table(A: Floats, B: Floats) -> Floats:
    """Return the tropical distance from each row of `A` to each row of `B`."""
    out = np.empty((len(A), len(B)))

    def fill(tile: tuple[slice, slice]) -> None:
        rows, others = tile
        high, low = _extremes(A[rows], B[others])
        high -= low
        out[rows, others] = high
        if A is B:
            out[others, rows] = high.T

    run_all(fill, _tiles(A, B))
    return out


def distances_to(X: Floats, point: Floats) -> Floats:
    """Return the tropical distance from each row to one point."""
    return distance_table(X, point[np.newaxis])[:, 0]


def normalized(points: Floats) -> Floats:
    """Return the same points of the torus, with first coordinate 0."""
    return points - points[..., :1]


def combine(lambdas: Floats, vertices: Floats) -> Floats:
    """Return ``max_k (vertices[k] + lambdas[i, k])`` for each i, normalized."""
    points = np.empty((len(lambdas), vertices.shape[1]))
    negated = -vertices.T

    def fill(rows: slice) -> None:
        points[rows] = normalized(_extremes(lambdas[rows], negated)[0])

    run_all(fill, row_blocks(*points.shape))
    return points


def residuals(X: Floats, vertices: Floats, lambdas: Floats) -> Floats:
    """Return each row's distance to its projection.

    The projection lies below the row and touches it, so that is the largest shortfall.
    """
    require_shape(vertices, len(vertices), X.shape[1])
    require_shape(lambdas, len(X), len(vertices))
    out = np.empty(len(X))

    def fill(rows: slice) -> None:
        _residuals(frozen(X[rows]), frozen(vertices), frozen(lambdas[rows]), out[rows])

    run_all(fill, row_blocks(*X.shape))
    return out


def lemma_one_triangle(
    X: Floats, columns: tuple[int, int, int], margin: float, extra_row: Floats | None = None
) -> Floats:
    """Return the triangle that keeps three columns of `X` and of `extra_row`."""
    anchor, first, second = columns
    parts = [X] if extra_row is None else [X, extra_row[np.newaxis]]
    zero = np.zeros((1, X.shape[1]))
    floor = min((min_differences(part, zero)[:, 0] - part[:, anchor]).min() for part in parts)
    kept = np.vstack([part[:, [first, second]] - part[:, [anchor]] for part in parts])
    low, high = kept.min(axis=0), kept.max(axis=0)
    vertices = np.full((3, X.shape[1]), floor)
    vertices[:, anchor] = 0.0
    vertices[:, first] = low[0] - margin, low[0] + margin, high[0] + margin
    vertices[:, second] = low[1] - margin, high[1] + margin, low[1] + margin
    return normalized(vertices)


def simplex_axes(n_vertices: int) -> Floats:
    """Return unit vectors to the corners of a regular simplex; for three, 120 degrees apart."""
    axes = np.zeros((n_vertices, n_vertices - 1))
    for k in range(1, n_vertices):
        axes[:k, k - 1] = -1.0
        axes[k, k - 1] = k
        axes[:, k - 1] /= np.sqrt(k * (k + 1))
    return axes * np.sqrt(n_vertices / (n_vertices - 1))
