"""Reduce rows to a few coordinates, by classical scaling of their distances to landmarks.

The distance is the root mean square of two, each in units of its median. The tropical distance
sees the largest change between two trees, and the Euclidean one sums many small changes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats
from sktrop._support.threads import slices
from sktrop.geometry._max_plus import distance_table

N_DIMENSIONS = 20
_LANDMARKS = (150, 400)  # the least and the most; between them, as many as fit the entries below
_LANDMARK_ENTRIES = 1 << 23
_BLOCK_ENTRIES = 1 << 22
_BLOCK_ROWS = 4096
_NEGLIGIBLE = 1e-6  # of the largest eigenvalue
_NEIGHBOURS = 0.025  # share of the landmarks
_FENCE = 3.0  # an extreme row is this many times as far from its neighbours as nine rows in ten


class Landmarks(NamedTuple):
    """Rows to measure from."""

    origin: Floats
    rows: Floats  # less the origin and their own means, over `size`
    size: float
    units: Floats  # the median squares of the tropical and the Euclidean distance


class Scaling(NamedTuple):
    """The coordinates of a row are ``(its squares - offsets) @ axes``."""

    offsets: Floats
    axes: Floats

    def place(self, squares: Floats) -> Floats:
        """Return the coordinates of rows with these squared distances to the landmarks."""
        return (squares - self.offsets) @ self.axes


def _centred(X: Floats, origin: Floats, size: float) -> Floats:
    rows = X - origin
    rows -= rows.mean(axis=1, keepdims=True)
    rows /= size
    return rows


def euclidean_squares(A: Floats, B: Floats) -> Floats:
    """Return the squared Euclidean distances, up to rounding of either sign."""
    squares = np.einsum("ij,ij->i", A, A)[:, np.newaxis] - 2 * (A @ B.T)
    squares += np.einsum("ij,ij->i", B, B)
    return squares


def two_squares(A: Floats, B: Floats) -> tuple[Floats, Floats]:
    """Return the squared tropical and Euclidean distances between centred rows."""
    tropical = distance_table(A, B) ** 2
    euclidean = euclidean_squares(A, B)
    return tropical, np.clip(euclidean, 0, tropical * A.shape[1])  # equal rows give exactly 0


def median_apart(squares: Floats) -> float:
    """Return the median of the distances that are not 0, as a unit that survives repeated rows."""
    return float(np.median(squares[squares > 0])) if squares.any() else 1.0


def is_typical(squares: Floats) -> NDArray[np.bool_]:
    """Tell which rows are not far more isolated from the landmarks than most rows are."""
    rank = min(max(int(_NEIGHBOURS * squares.shape[1]), 5), squares.shape[1] // 2)
    isolation = np.partition(squares, rank, axis=1)[:, rank]
    # The floor is the typical distance, so that a loose cluster beside tight ones is not extreme.
    usual = max(np.quantile(isolation, 0.9, method="lower"), 1.0)
    return isolation <= _FENCE**2 * usual


def choose_landmarks(X: Floats, order: NDArray[np.intp]) -> tuple[Landmarks, Floats]:
    """Take the first rows of `order`, but for extreme ones. Return their squared distances too."""
    rows = X[order[: int(np.clip(_LANDMARK_ENTRIES // X.shape[1], *_LANDMARKS))]]
    some = rows[:15] - rows[:15].mean(axis=1, keepdims=True)
    origin = np.median(some, axis=0)
    size = median_apart(np.ptp(rows - origin, axis=1))
    rows = _centred(rows, origin, size)
    tropical, euclidean = two_squares(rows, rows)
    units = np.array([median_apart(tropical), median_apart(euclidean)])
    squares = (tropical / units[0] + euclidean / units[1]) / 2
    if not (kept := is_typical(squares)).all():
        rows, squares = rows[kept], squares[np.ix_(kept, kept)]
    return Landmarks(origin, rows, size, units), squares


def row_batches(n_rows: int, n_columns: int) -> list[slice]:
    """Cut rows into batches whose copies and distances are small."""
    return slices(n_rows, int(np.clip(_BLOCK_ENTRIES // n_columns, 16, _BLOCK_ROWS)))


def squared_distances(X: Floats, landmarks: Landmarks) -> Floats:
    """Return the squared distance from each of a batch of rows to each landmark."""
    rows = _centred(X, landmarks.origin, landmarks.size)
    tropical, euclidean = two_squares(rows, landmarks.rows)
    return (tropical / landmarks.units[0] + euclidean / landmarks.units[1]) / 2


def classical_scaling(squares: Floats, n_dimensions: int = N_DIMENSIONS) -> Scaling:
    """Return the scaling that keeps the landmarks' own squared distances as well as it can."""
    offsets = squares.mean(axis=0)
    products = (offsets + offsets[:, np.newaxis] - offsets.mean() - squares) / 2
    values, vectors = np.linalg.eigh(products)
    largest = np.flatnonzero(values > _NEGLIGIBLE * values[-1])[::-1][:n_dimensions]
    return Scaling(offsets, vectors[:, largest] / (-2 * np.sqrt(values[largest])))
