"""Fermat-Weber points: the points of least total tropical distance to the data."""

from numpy.typing import ArrayLike

from sktrop._fermat_weber.exact import is_wide
from sktrop._fermat_weber.groups import column_groups, describe_unjoined
from sktrop._fermat_weber.optimal_set import FermatWeberSet
from sktrop._fermat_weber.optimum import find_optimum, solve
from sktrop._fermat_weber.programme import solve_programme
from sktrop._support.arrays import Floats
from sktrop._support.parameters import check_parameter, one_of
from sktrop._support.validation import check_point, check_rows, check_weights
from sktrop._support.warn import warn


def _checked(
    owner: str, X: ArrayLike, sample_weight: ArrayLike | None, nan_policy: str, outcome: str
) -> tuple[Floats, Floats]:
    """Return the rows and their weights. Warn, with `outcome`, if the optimum is unbounded."""
    check_parameter(owner, "nan_policy", nan_policy, one_of("raise", "omit"))
    rows = check_rows(X, allow_nan=nan_policy == "omit")
    weights = check_weights(sample_weight, len(rows))
    if nan_policy == "omit" and len(groups := column_groups(rows, weights)) > 1:
        unjoined = describe_unjoined(groups, getattr(X, "columns", None))
        warn(f"{unjoined}, so any level is optimal there. {outcome}")
    return rows, weights


def fermat_weber_point(
    X: ArrayLike,
    *,
    sample_weight: ArrayLike | None = None,
    solver: str = "flow",
    nan_policy: str = "raise",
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
    nan_policy : {"raise", "omit"}, default="raise"
        ``"omit"`` measures each row over its observed cells, so a row with fewer than two costs
        nothing.

    Returns
    -------
    ndarray of shape (n_features,)
        The point, with first coordinate 0.

    Warns
    -----
    UserWarning
        If gaps leave columns that no row joins to the others. Any level is optimal for them,
        and they are put near their observed means; a column with no cell, near the mean of all.

    See Also
    --------
    fermat_weber_set : All optimal points.
    is_fermat_weber_point : Test a point.

    Notes
    -----
    There is seldom just one optimal point. The canonical one is the midpoint of the greatest
    optimal point below the mean row and the least one above it. It does not depend on the
    order of rows, and follows the order of columns, translation and scaling. With gaps, the
    mean row holds the means of the observed cells.

    Examples
    --------
    >>> fermat_weber_point([[0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0], [0, 90, 70]])
    array([0., 0., 0.])
    >>> from math import nan
    >>> fermat_weber_point([[0, 1, nan], [nan, 5, 7]], nan_policy="omit")
    array([0., 1., 3.])
    """
    check_parameter("fermat_weber_point", "solver", solver, one_of("flow", "linprog"))
    outcome = "The point is put near the observed means."
    rows, weights = _checked("fermat_weber_point", X, sample_weight, nan_policy, outcome)
    if solver == "linprog":
        return solve_programme(rows, weights)
    return solve(rows, weights, omit_nan=nan_policy == "omit")[1]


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

    See Also
    --------
    fermat_weber_point : The canonical member alone.

    Examples
    --------
    >>> optimal = fermat_weber_set([[0, 0, 0], [0, 4, 2]])
    >>> optimal.cost, optimal.dimension
    (4.0, 2)
    >>> optimal.contains([0, 2, 2]), optimal.contains([0, 2, 3])
    (True, False)
    """
    rows = check_rows(X)
    weights = check_weights(sample_weight, len(rows))
    # The set of wide data refers to the rows, and the caller may change its own.
    return FermatWeberSet(find_optimum(rows.copy() if is_wide(*rows.shape) else rows, weights))


def is_fermat_weber_point(
    X: ArrayLike,
    y: ArrayLike,
    *,
    sample_weight: ArrayLike | None = None,
    nan_policy: str = "raise",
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
    nan_policy : {"raise", "omit"}, default="raise"
        ``"omit"`` measures each row over its observed cells, so a row with fewer than two costs
        nothing.

    Returns
    -------
    bool
        Whether `y` is within 1e-10 times the median row's distance of an optimal point, plus
        the rounding of `y` and of a typical row. A few huge cells do not widen that.

    Warns
    -----
    UserWarning
        If the values are so large that float64 cannot decide, or gaps leave columns that no
        row joins to the others.

    See Also
    --------
    fermat_weber_point : Find such a point.
    fermat_weber_set : Solve once, and test many points.

    Examples
    --------
    >>> is_fermat_weber_point([[0, 1, 5], [0, 2, 4], [0, 3, 1], [0, 4, 3]], [0, 3, 3])
    True
    """
    outcome = "The test says nothing of that level."
    rows, weights = _checked("is_fermat_weber_point", X, sample_weight, nan_policy, outcome)
    point = check_point(y, rows.shape[1], "y")
    optimum = find_optimum(rows, weights, omit_nan=nan_policy == "omit")
    return FermatWeberSet(optimum).contains(point)
