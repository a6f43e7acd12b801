"""What the projecting estimators share: everything that follows from the vertices."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    OneToOneFeatureMixin,
    TransformerMixin,
)
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import check_is_fitted

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.result import Certificate, FittedPolytope, certify
from sktrop._support import parameters
from sktrop._support.arrays import Floats, frozen
from sktrop._support.restarts import Budget
from sktrop._support.threads import limit_threads, row_blocks, run_all
from sktrop._support.validation import validate_rows
from sktrop.geometry import _max_plus

_OUTPUT = parameters.one_of("planar", "torus", "ambient")


class PolytopeProjector(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Projection on a fitted tropical polytope."""

    output: str
    n_init: int
    max_iter: int
    random_state: int | np.random.RandomState | None
    n_jobs: int | None
    verbose: int

    def _check_parameters(self, **own_rules: parameters.Rule) -> None:
        parameters.check_parameters(
            self,
            **own_rules,
            output=_OUTPUT,
            n_init=parameters.POSITIVE_INTEGER,
            max_iter=parameters.POSITIVE_INTEGER,
            random_state=parameters.RANDOM_STATE,
            n_jobs=parameters.N_JOBS,
            verbose=parameters.VERBOSE,
        )

    def _budget(self) -> Budget:
        random_state = check_random_state(self.random_state)
        return Budget(
            int(self.n_init), int(self.max_iter), random_state, self.n_jobs, bool(self.verbose)
        )

    def _store(self, X: Floats, found: FittedPolytope, optimum: Optimum) -> Certificate:
        """Set the fitted attributes. They are plain data, so that pickles stay readable."""
        certificate = certify(X, found, optimum)
        self.vertices_ = np.array(found.vertices)
        self.fermat_weber_point_ = np.array(found.point)
        self.columns_ = found.columns
        self.n_iter_ = found.n_iter
        self.preserves_fermat_weber_ = certificate.preserved
        self.gap_ = certificate.gap
        self.residual_ = certificate.residual
        total = certificate.projected_cost + certificate.residual
        self.r2_ = certificate.projected_cost / total if optimum.scale and total else 1.0
        return certificate

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "vertices_")

    @property
    def _n_features_out(self) -> int:
        parameters.check_parameters(self, output=_OUTPUT)
        n_vertices, n_features = self.vertices_.shape
        return {"planar": n_vertices - 1, "torus": n_vertices, "ambient": n_features}[self.output]

    def _origin(self) -> Floats:
        return _max_plus.min_differences(self.fermat_weber_point_[np.newaxis], self.vertices_)

    def transform(self, X: ArrayLike) -> Floats:
        """Project rows on the polytope, whether or not they were seen in `fit`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        ndarray of shape (n_samples, n_features_out)
            The projections, in the coordinates that `output` names.
        """
        check_is_fitted(self)
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=False)
            out = np.empty((len(rows), self._n_features_out))
            origin, axes = self._origin(), _max_plus.simplex_axes(len(self.vertices_))

            def fill(block: slice) -> None:
                lambdas = _max_plus.min_differences(rows[block], self.vertices_)
                if self.output == "ambient":
                    out[block] = _max_plus.combine(lambdas, self.vertices_)
                    return
                torus = _max_plus.normalized(lambdas - origin)
                out[block] = torus if self.output == "torus" else _product(torus, axes)

            run_all(fill, row_blocks(*rows.shape))
        return out

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """Return the points of the polytope that have the given coordinates.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features_out)
            Coordinates as `transform` returns them. Those outside the polytope's image
            still give a point of the polytope.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            The points, with first coordinate 0.
        """
        check_is_fitted(self)
        coordinates = frozen(check_array(X, dtype=np.float64, input_name="X"))
        if coordinates.shape[1] != self._n_features_out:
            raise ValueError(
                f"X has {coordinates.shape[1]} columns, but output={self.output!r} "
                f"has {self._n_features_out}."
            )
        with limit_threads(self.n_jobs):
            if self.output == "ambient":
                lambdas = _max_plus.min_differences(coordinates, self.vertices_)
            elif self.output == "torus":
                lambdas = coordinates + self._origin()
            else:
                n_vertices = len(self.vertices_)
                inverse = _max_plus.simplex_axes(n_vertices).T * (n_vertices - 1) / n_vertices
                lambdas = _product(coordinates, inverse) + self._origin()
            return _max_plus.combine(lambdas, self.vertices_)

    def score_samples(self, X: ArrayLike) -> Floats:
        """Return minus each row's tropical distance to its projection.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        ndarray of shape (n_samples,)
            The lowest scores belong to the rows that the map shows worst.
        """
        check_is_fitted(self)
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=False)
            lambdas = _max_plus.min_differences(rows, self.vertices_)
            return 0.0 - _max_plus.residuals(rows, self.vertices_, lambdas)

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return minus the mean tropical distance from a row to its projection.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        float
            Higher is better.
        """
        return float(self.score_samples(X).mean())

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[np.object_]:
        """Name the output columns: as the input for ``"ambient"``, else after the class.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The input's column names, which must match those seen in `fit`.

        Returns
        -------
        ndarray of str
            One name for each column of `transform`.
        """
        check_is_fitted(self)
        if self.output == "ambient":
            return OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return super().get_feature_names_out(input_features)


def _product(rows: Floats, matrix: Floats) -> Floats:
    # BLAS would round a row differently according to the block that it is in.
    return np.einsum("ik,kj->ij", rows, matrix)
