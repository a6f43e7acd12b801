"""The estimator that projects on the best-fitting tropical polytope."""

import numpy as np

from sktrop._estimators.polytope_projector import PolytopeProjector
from sktrop._fermat_weber.optimum import find_optimum
from sktrop._strategies.best_fit.search import fit_free_vertices, fit_sample_vertices
from sktrop._support.arrays import Floats
from sktrop._support.parameters import POSITIVE_INTEGER, Rule, one_of


class TropicalPCA(PolytopeProjector):
    """Project on the tropical polytope of least residual.

    The search is that of ``TropicalTriangleProjector("best_fit")`` without its constraint, so
    the fit is a little closer and the Fermat-Weber point is seldom kept.

    Parameters
    ----------
    n_components : int, default=2
        The polytope has ``n_components + 1`` vertices. At most the number of columns.
    vertices : {"free", "samples"}, default="free"
        With ``"samples"`` the vertices are rows of the data. The fit is looser, but
        projections of ultrametric trees are then ultrametric trees.
    output : {"planar", "torus", "ambient"}, default="planar"
        The coordinates that `transform` returns.

        - ``"planar"``: `n_components` Euclidean columns. The vertices' axes point to the corners
          of a regular simplex, and the projected Fermat-Weber point is the origin.
        - ``"torus"``: one column more, in which tropical distance is that of the projections.
        - ``"ambient"``: the projections themselves.
    n_init : int, default=8
        The number of starts.
    max_iter : int, default=400
        The steps of the last descent of each start. Twice as many go to finding where to descend.
        With ``"samples"``, each start tries three times as many swaps.
    random_state : int, RandomState instance or None, default=None
        Seeds the search.
    n_jobs : int, default=None
        As in `TropicalTriangleProjector`. The result does not depend on it.
    verbose : int, default=0
        If positive, show a progress bar over the starts.

    Attributes
    ----------
    vertices_ : ndarray of shape (n_components + 1, n_features)
        The polytope's vertices.
    fermat_weber_point_ : ndarray of shape (n_features,)
        The canonical Fermat-Weber point of the data.
    columns_ : None
        The polytope is not a selection of columns.
    preserves_fermat_weber_ : bool
        Whether the projected point happens to be a Fermat-Weber point of the projected rows.
    gap_ : float
        The projected point's cost on the projected rows, less the optimum; 0 when preserved.
    residual_ : float
        The sum of the tropical distances from the rows to their projections.
    r2_ : float
        ``F / (F + residual_)``, with F the optimal Fermat-Weber cost of the projected rows.
    n_iter_ : int
        `max_iter`, or 1 if a polytope holds the data without any search.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they were all strings.

    See Also
    --------
    TropicalTriangleProjector : The same search, for a triangle that keeps the centre.
    sktrop.metrics.map_quality : How far a map can be trusted.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(50, 6))
    >>> TropicalPCA(3, random_state=0).fit_transform(X).shape
    (50, 3)
    """

    __module__ = "sktrop"

    def __init__(
        self,
        n_components: int = 2,
        *,
        vertices: str = "free",
        output: str = "planar",
        n_init: int = 8,
        max_iter: int = 400,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.vertices = vertices
        self.output = output
        super().__init__(n_init, max_iter, random_state, n_jobs, verbose)

    def _rules(self) -> dict[str, Rule]:
        own = {"n_components": POSITIVE_INTEGER, "vertices": one_of("free", "samples")}
        return own | super()._rules()

    def _fit_rows(self, X: Floats) -> None:
        if self.n_components > X.shape[1]:
            raise ValueError(
                f"n_components={self.n_components} must be at most n_features={X.shape[1]}."
            )
        optimum, n_vertices = find_optimum(X), int(self.n_components) + 1
        if self.vertices == "samples":
            found = fit_sample_vertices(X, optimum, n_vertices, self._budget())
        else:
            found = fit_free_vertices(X, optimum, n_vertices, self._budget(), keep_centre=False)
        self._store(X, found, optimum)
