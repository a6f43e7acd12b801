"""Checks on the arrays that users pass in."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import assert_all_finite, check_array
from sklearn.utils.validation import validate_data

from sktrop._support.arrays import Floats, frozen
from sktrop._support.limits import MAX_COLUMNS, MAX_MAGNITUDE
from sktrop._support.threads import row_blocks, run_all


def magnitude(X: Floats, *, allow_nan: bool = False) -> float:
    """Return the largest absolute entry, or NaN if there is one and it is not allowed."""
    high, low = (np.fmax, np.fmin) if allow_nan else (np.maximum, np.minimum)

    def of_block(rows: slice) -> float:
        return max(high.reduce(X[rows], None, initial=0), -low.reduce(X[rows], None, initial=0))

    return float(np.max(run_all(of_block, row_blocks(*X.shape))))


def _check_entries(
    X: Floats, name: str, allow_nan: bool, estimator: BaseEstimator | None = None
) -> None:
    if X.shape[1] > MAX_COLUMNS:
        raise ValueError(
            f"{name} has {X.shape[1]:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Choose fewer taxa or columns."
        )
    if magnitude(X, allow_nan=allow_nan) <= MAX_MAGNITUDE:
        return
    limit = np.float64(MAX_MAGNITUDE)
    is_fine = (np.isnan(X) & allow_nan) | ((limit >= X) & (-limit <= X))
    row, column = np.unravel_index(is_fine.argmin(), X.shape)
    place = f"row {row}, column {column}"
    try:
        estimator_name = type(estimator).__name__ if estimator is not None else None
        assert_all_finite(
            X[row, column : column + 1], input_name=name, estimator_name=estimator_name
        )
    except ValueError as error:
        raise ValueError(f"{error}\nThe first such value is at {place}.") from None
    raise ValueError(
        f"{name} holds {X[row, column]:g} at {place}. Values must be finite and at most "
        f"{MAX_MAGNITUDE:g} in size. Rescale the data."
    )


def check_rows(X: ArrayLike, name: str = "X", *, allow_nan: bool = False) -> Floats:
    """Return `X` as a matrix of at least one row and two columns, finite but for allowed NaN."""
    is_plain = type(X) is np.ndarray and X.dtype == np.float64 and X.ndim == 2
    if not (is_plain and np.shape(X)[0] >= 1 and np.shape(X)[1] >= 2):
        X = check_array(
            X, dtype="numeric", ensure_min_features=2, ensure_all_finite=False, input_name=name
        )
    rows = frozen(X)
    _check_entries(rows, name, allow_nan)
    return rows


def check_point(point: ArrayLike, n_columns: int, name: str) -> Floats:
    """Return `point` as a finite vector of `n_columns` entries."""
    if np.shape(point) != (n_columns,):
        raise ValueError(
            f"{name} must be one point with {n_columns} coordinates; "
            f"its shape is {np.shape(point)}."
        )
    return check_rows(np.reshape(np.asarray(point), (1, -1)), name)[0]


def check_weights(sample_weight: ArrayLike | None, n_rows: int) -> Floats:
    """Return one non-negative weight for each row, not all zero."""
    if sample_weight is None:
        return np.ones(n_rows)
    if np.ndim(sample_weight) == 0:
        sample_weight = np.full(n_rows, sample_weight)
    weights = check_array(
        sample_weight,
        dtype=np.float64,
        ensure_2d=False,
        ensure_non_negative=True,
        input_name="sample_weight",
    )
    if weights.shape != (n_rows,):
        raise ValueError(f"sample_weight.shape == {weights.shape}, expected {(n_rows,)}!")
    if not weights.any():
        raise ValueError("Sample weights must contain at least one non-zero number.")
    if weights.max() > MAX_MAGNITUDE:
        raise ValueError(f"sample_weight must be at most {MAX_MAGNITUDE:g}. Rescale the weights.")
    return weights


def validate_rows(
    estimator: BaseEstimator, X: ArrayLike, *, reset: bool, allow_nan: bool = False
) -> Floats:
    """Check `X` for an estimator's method. `reset` is true in ``fit`` alone.

    Outside ``fit``, float32 and Fortran order stay as they are: a pass over the rows converts
    them block by block.
    """
    rows = validate_data(
        estimator,
        X,
        reset=reset,
        dtype=np.float64 if reset else [np.float64, np.float32],
        order="C" if reset else None,
        ensure_min_features=2 if reset else 1,
        ensure_all_finite=False,
    )
    _check_entries(rows, "X", allow_nan, estimator)
    return frozen(rows) if reset else rows
