"""The estimator that projects on a triangle and keeps the Fermat-Weber point."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sktrop._estimators.polytope_projector import PolytopeProjector, planar
from sktrop._fermat_weber.optimum import Optimum, find_optimum, known_optimum
from sktrop._strategies.best_fit.search import fit_free_vertices
from sktrop._strategies.cover import covering_polytope
from sktrop._strategies.max_spread import max_spread
from sktrop._strategies.result import FittedPolytope
from sktrop._strategies.walks import lexicographic_order, priority_order, walk
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats
from sktrop._support.parameters import Rule, one_of
from sktrop._support.validation import check_point, validate_rows
from sktrop._support.warn import warn
from sktrop.geometry._max_plus import distances_to, min_differences, residuals

_WALKS = {"lexicographic": lexicographic_order, "priority": priority_order}
_COLLAPSED = 1e-6  # of the data's cost: a projection that keeps less shows nothing


class NoTriangleError(ValueError):
    """No coordinate triangle keeps the Fermat-Weber point: the paper's FAIL.

    See Also
    --------
    TropicalTriangleProjector : Raises it in ``fit``, unless `on_failure` is ``"closest"``.
    """

    __module__ = "sktrop"

    def __reduce__(self) -> tuple[type, tuple[str, ...], dict[str, object]]:
        return type(self), tuple(map(str, self.args)), vars(self)  # plain text, no private class


class TropicalTriangleProjector(PolytopeProjector):
    """Project on a tropical triangle that keeps the Fermat-Weber point.

    Classical PCA sends the mean of the data to the mean of the projections. This estimator
    does the same for the tropical centre, and gives a two-dimensional map.

    Parameters
    ----------
    strategy : {"best_fit", "max_spread", "lexicographic", "priority"}, default="best_fit"
        How to find the triangle.

        - ``"best_fit"`` searches all triangles that keep the point for the least residual.
          It never fails.
        - ``"max_spread"`` keeps the three columns that hold the most distance from the point,
          among those that keep it.
        - ``"lexicographic"`` and ``"priority"`` are Algorithms 1 and 4 of Ding and Tang. They
          keep column 0 and the first pair that passes the paper's weaker test, which appends
          the point to the data.
    output : {"planar", "torus", "ambient"}, default="planar"
        The coordinates that `transform` returns.

        - ``"planar"``: 2 columns, with the Fermat-Weber point at the origin. Euclidean distance
          is 0.866 to 1 times the tropical distance between the projections.
        - ``"torus"``: 3 columns, in which tropical distance is exactly that.
        - ``"ambient"``: the projections themselves.
    fermat_weber_point : array-like of shape (n_features,), default=None
        The Fermat-Weber point of the data to keep. With None, ``"best_fit"`` keeps the canonical
        point, and the other strategies may take another member of the set.
    on_failure : {"raise", "closest"}, default="raise"
        What to do when no three columns pass: raise `NoTriangleError`, or warn and take those
        with the smallest `gap_` at the canonical or given point.
    n_init : int, default=8
        The number of starts of ``"best_fit"``.
    max_iter : int, default=400
        The steps of the last descent of each start. Twice as many go to finding where to descend.
        On large data the starts see some rows and columns, and the best goes on to all.
    random_state : int, RandomState instance or None, default=None
        Seeds ``"best_fit"``. The other strategies use no randomness.
    n_jobs : int, default=None
        The number of starts that run at once, and the most threads that a pass over the data
        uses. With None, starts follow :func:`joblib.parallel_config` and passes use every core.
        The result does not depend on it.
    verbose : int, default=0
        If positive, show a progress bar over the starts.

    Attributes
    ----------
    vertices_ : ndarray of shape (3, n_features)
        The triangle's vertices.
    fermat_weber_point_ : ndarray of shape (n_features,)
        The Fermat-Weber point of the data that the triangle was made for.
    columns_ : tuple of three int, or None
        The columns ``(anchor, d1, d2)`` that a coordinate triangle keeps. None for
        ``"best_fit"``, and for data with two columns, which a segment holds.
    visited_ : list of (int, int), or None
        The pairs that the last walk tried, in order. None but for the paper's two strategies.
    preserves_fermat_weber_ : bool
        Whether the projected point is a Fermat-Weber point of the projected rows alone.
    gap_ : float
        The projected point's cost on the projected rows, less the optimum; 0 when preserved.
    residual_ : float
        The sum of the tropical distances from the rows to their projections.
    r2_ : float
        ``F / (F + residual_)``, with F the optimal Fermat-Weber cost of the projected rows.
    n_iter_ : int
        The steps of the last descent, or the number of triples of columns tested.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they were all strings.

    See Also
    --------
    TropicalPCA : The same search without the constraint, in any number of dimensions.
    fermat_weber_point : The centre alone.
    sktrop.metrics.map_quality : How far the map can be trusted.
    sktrop.plot.TriangleDisplay : Draws the map.

    References
    ----------
    W. Ding and X. Tang, "Projections of Tropical Fermat-Weber points", arXiv 2108.10124.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(50, 6))
    >>> projector = TropicalTriangleProjector(random_state=0).fit(X)
    >>> projector.transform(X).shape
    (50, 2)
    >>> projector.preserves_fermat_weber_
    True
    """

    __module__ = "sktrop"

    def __init__(
        self,
        strategy: str = "best_fit",
        *,
        output: str = "planar",
        fermat_weber_point: ArrayLike | None = None,
        on_failure: str = "raise",
        n_init: int = 8,
        max_iter: int = 400,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.strategy = strategy
        self.output = output
        self.fermat_weber_point = fermat_weber_point
        self.on_failure = on_failure
        super().__init__(n_init, max_iter, random_state, n_jobs, verbose)

    def _rules(self) -> dict[str, Rule]:
        own = {
            "strategy": one_of("best_fit", "max_spread", *_WALKS),
            "on_failure": one_of("raise", "closest"),
        }
        return own | super()._rules()

    def _fit_rows(self, X: Floats) -> None:
        self._fit_triangle(X, self._points_to_keep(X))

    def _fit_triangle(self, X: Floats, optimum: Optimum) -> None:
        if (found := self._search(X, optimum)) is None:
            raise NoTriangleError(
                Advice(
                    self._failure(),
                    'Use strategy="best_fit", which never fails, or on_failure="closest".',
                    "Use --strategy best_fit, which never fails, or --on-failure closest.",
                )
            )
        certificate = self._store(X, found, optimum)
        self.visited_ = (found.visited or []) if self.strategy in _WALKS else None
        if not found.accepted:
            warn(
                f"{self._failure()} Took the closest columns, {found.columns}, with a gap of "
                f"{self.gap_:.6g}."
            )
        is_collapsed = certificate.projected_cost <= _COLLAPSED * optimum.cost
        if self.strategy == "best_fit" and optimum.scale and is_collapsed:
            warn(
                Advice(
                    "The only triangle found that keeps the Fermat-Weber point is collapsed onto "
                    "it, so the map shows nothing.",
                    "Raise n_init, or use TropicalPCA.",
                    "Try another --seed.",
                )
            )

    def _points_to_keep(self, X: Floats) -> Optimum:
        if self.fermat_weber_point is None:
            return find_optimum(X)
        point = check_point(self.fermat_weber_point, X.shape[1], "fermat_weber_point")
        optimum = find_optimum(X)
        if not optimum.contains(point):
            raise ValueError(
                "fermat_weber_point is not a Fermat-Weber point of X: its cost is "
                f"{distances_to(X, point).sum():.12g}, and the optimum is {optimum.cost:.12g}. "
                "Pass None to have one computed."
            )
        return optimum.pinned_to(point)

    def _search(self, X: Floats, optimum: Optimum) -> FittedPolytope | None:
        if X.shape[1] == 2:
            return covering_polytope(X, optimum.point, n_vertices=3)
        settle = self.on_failure == "closest"
        if self.strategy in _WALKS:
            return walk(X, optimum, _WALKS[self.strategy], settle=settle)
        if self.strategy == "max_spread":
            return max_spread(X, optimum, settle=settle)
        return fit_free_vertices(X, optimum, 3, self._budget(), keep_centre=True)

    def _failure(self) -> str:
        point = "a" if self.fermat_weber_point is None else "the given"
        return (
            f"The {self.strategy} strategy found no triangle that keeps {point} Fermat-Weber point."
        )


def fit_triangle_at(X: Floats, point: Floats, **settings: Any) -> TropicalTriangleProjector:
    """Return a projector fitted at `point`, which the caller knows to be optimal for `X`."""
    projector = TropicalTriangleProjector(**settings)
    with projector._threads():
        rows = validate_rows(projector, X, reset=True)
        projector._fit_triangle(rows, known_optimum(rows, point))
    return projector


def place_on_triangle(projector: TropicalTriangleProjector, X: Floats) -> tuple[Floats, Floats]:
    """Return the planar coordinates and the residuals of checked rows, projecting them once."""
    vertices = projector._vertices(X.shape[1])
    lambdas = min_differences(X, vertices)
    return planar(lambdas - projector._origin(vertices)), residuals(X, vertices, lambdas)
