"""The solved Fermat-Weber problem, as the rest of the package uses it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sktrop._fermat_weber.exact import optimal_polytrope
from sktrop._fermat_weber.flow import CRUMB
from sktrop._fermat_weber.polytrope import Polytrope, SinglePoint
from sktrop._fermat_weber.tolerance import scale_and_tolerance
from sktrop._support.arrays import EPSILON, Floats, Integers
from sktrop._support.limits import require_memory
from sktrop._support.threads import run_all
from sktrop.geometry._gaps import observed_distances, observed_means, summing_blocks
from sktrop.geometry._max_plus import normalized


@dataclass(frozen=True)
class Optimum:
    """A set of Fermat-Weber points."""

    polytrope: Polytrope
    point: Floats
    cost: float
    scale: float  # the median distance of the rows that are not at `point`; 0 if all are
    tolerance: float  # smaller differences are ties; it follows the typical row, not the largest

    @cached_property
    def bounds(self) -> Floats:
        """The tight bounds on ``y[j] - y[k]``."""
        base = self.polytrope.base
        require_memory(
            3 * 8 * len(base) ** 2,
            f"The {len(base):,} x {len(base):,} bounds of the Fermat-Weber set",
            "Choose fewer taxa or columns. `point`, `cost` and `contains` need no such table.",
        )
        bounds = self.polytrope.slack()
        bounds += np.subtract.outer(base, base)
        return bounds

    @cached_property
    def free_columns(self) -> Integers:
        """The first of each group of columns whose differences are the same in all members."""
        is_fixed = self.bounds + self.bounds.T <= self.tolerance
        return np.flatnonzero(~np.tril(is_fixed, -1).any(axis=1))

    def max_vertices(self) -> Floats:
        """Return the points whose max-plus hull is the set."""
        return normalized(0.0 - self.bounds[self.free_columns])

    def min_vertices(self) -> Floats:
        """Return the points whose min-plus hull is the set."""
        return normalized(self.bounds.T[self.free_columns])

    def tolerance_at(self, point: Floats) -> float:
        """Return the tolerance, with the rounding of a point that comes from elsewhere."""
        return self.tolerance + 4 * EPSILON * float(np.abs(point).max())

    def contains(self, point: Floats) -> bool:
        """Tell whether `point` is a member, up to rounding."""
        return self.polytrope.distance_to(point) <= self.tolerance_at(point)

    def pinned_to(self, point: Floats) -> "Optimum":
        """Return the subset that holds one member alone."""
        tolerance, point = self.tolerance_at(point), normalized(point)
        return replace(self, polytrope=SinglePoint(point), point=point, tolerance=tolerance)


def _mean_row(X: Floats, weights: Floats) -> Floats:
    # Not a matrix product: the rounding of BLAS depends on its number of threads.
    sums = run_all(lambda rows: np.einsum("i,ij->j", weights[rows], X[rows]), summing_blocks(X))
    return np.add.reduce(sums) / weights.sum()


def solve(X: Floats, weights: Floats, *, omit_nan: bool = False) -> tuple[Polytrope, Floats]:
    """Return the optimal set and its canonical point. The set may refer to `X`.

    With `omit_nan`, rows may have gaps. Groups of columns that no row joins (`column_groups`)
    are each put on the level of their observed means, and a column with no cell at the mean of
    the others' means; all up to the one constant that makes the first coordinate 0.
    """
    weights = weights / weights.max()
    mean = observed_means(X, weights) if omit_nan else _mean_row(X, weights)
    is_felt = weights > 4 * CRUMB * weights.sum()
    if not is_felt.all():
        X, weights = X[is_felt], weights[is_felt]
    polytrope = optimal_polytrope(X, weights)
    return polytrope, polytrope.member_near(mean)


def find_optimum(X: Floats, weights: Floats | None = None, *, omit_nan: bool = False) -> Optimum:
    """Solve the Fermat-Weber problem for checked rows."""
    if weights is None:
        weights = np.ones(len(X))
    elif not weights.all():
        X, weights = X[weights > 0], weights[weights > 0]
    return _measured(X, weights, *solve(X, weights, omit_nan=omit_nan))


def known_optimum(X: Floats, point: Floats) -> Optimum:
    """Return the set that holds `point` alone, in two passes. It must be optimal for `X`."""
    return _measured(X, np.ones(len(X)), SinglePoint(point), normalized(point)).pinned_to(point)


def _measured(X: Floats, weights: Floats, polytrope: Polytrope, point: Floats) -> Optimum:
    distances = observed_distances(X, point)
    cost = float((weights * distances).sum())
    return Optimum(polytrope, point, cost, *scale_and_tolerance(X, distances))
