"""Fermat-Weber points: the points of least total tropical distance to the data."""

from numpy.typing import ArrayLike

from sktrop._fermat_weber.optimal_set import FermatWeberSet
from sktrop._fermat_weber.optimum import find_optimum, solve
from sktrop._fermat_weber.programme import solve_programme
from sktrop._support.arrays import Floats
from sktrop._support.parameters import check_parameter, one_of
from sktrop._support.validation import check_point, check_rows, check_weights


def fermat_weber_point(
    X: ArrayLike, *, sample_weight: ArrayLike | None = None, solver: str = "flow"
) -> Floats:
    """Find a point y that minimizes ``sum_i w_i d(y, x_i)``, with d the tropical distance.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The points, with at least two columns.
    sample_weight : array-like of shape (n_samples,), default=None
        Non-negative real weights. None gives each row weight 1.
    solver : {"flow", "linprog"}, default="flow"
        ``"flow"`` is an exact minimum-cost flow and returns the canonical point.
        ``"linprog"`` is the linear programme on HiGHS. It is far slower, and returns some
        optimal point.

    Returns
    -------
    ndarray of shape (n_features,)
        The point, with first coordinate 0.

    Notes
    -----
    There is seldom just one optimal point. The canonical one is the midpoint of the greatest
    optimal point below the mean row and the least one above it. It does not depend on the
    order of rows, and follows the order of columns, translation and scaling.

    Examples
    --------
    >>> fermat_weber_point([[0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0], [0, 90, 70]])
    array([0., 0., 0.])
    """
    check_parameter("fermat_weber_point", "solver", solver, one_of("flow", "linprog"))
    rows = check_rows(X)
    weights = check_weights(sample_weight, len(rows))
    if solver == "linprog":
        return solve_programme(rows[weights > 0], weights[weights > 0])
    return solve(rows, weights)[1]


def fermat_weber_set(X: ArrayLike, *, sample_weight: ArrayLike | None = None) -> FermatWeberSet:
    """Find all Fermat-Weber points.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The points, with at least two columns.
    sample_weight : array-like of shape (n_samples,), default=None
        Non-negative real weights. None gives each row weight 1.

    Returns
    -------
    FermatWeberSet
        Has ``cost``, ``point``, ``bounds``, ``vertices``, ``dimension`` and ``contains(y)``.

    Examples
    --------
    >>> optimal = fermat_weber_set([[0, 0, 0], [0, 4, 2]])
    >>> optimal.cost, optimal.dimension
    (4.0, 2)
    >>> optimal.contains([0, 2, 2]), optimal.contains([0, 2, 3])
    (True, False)
    """
    rows = check_rows(X)
    return FermatWeberSet(find_optimum(rows, check_weights(sample_weight, len(rows))))


def is_fermat_weber_point(
    X: ArrayLike, y: ArrayLike, *, sample_weight: ArrayLike | None = None
) -> bool:
    """Tell whether `y` is a Fermat-Weber point of `X`: Ding and Tang's Verify-FW-Point.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The points, with at least two columns.
    y : array-like of shape (n_features,)
        The point to test.
    sample_weight : array-like of shape (n_samples,), default=None
        Non-negative real weights. None gives each row weight 1.

    Returns
    -------
    bool
        Whether `y` is within 1e-10 times the median row's distance of an optimal point.

    Examples
    --------
    >>> is_fermat_weber_point([[0, 1, 5], [0, 2, 4], [0, 3, 1], [0, 4, 3]], [0, 3, 3])
    True
    """
    rows = check_rows(X)
    point = check_point(y, rows.shape[1], "y")
    return find_optimum(rows, check_weights(sample_weight, len(rows))).contains(point)
