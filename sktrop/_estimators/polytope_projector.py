"""What the projecting estimators share: everything that follows from the vertices."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import ClassNamePrefixFeaturesOutMixin, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import check_array
from sklearn.utils.validation import check_is_fitted

from sktrop._estimators.searching import SearchingEstimator
from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.result import Certificate, FittedPolytope, certify
from sktrop._support import parameters
from sktrop._support.arrays import Floats, frozen
from sktrop._support.fitted import fitted_array
from sktrop._support.threads import row_blocks, run_all
from sktrop._support.validation import validate_rows
from sktrop.geometry import _max_plus

_OUTPUT = parameters.one_of("planar", "torus", "ambient")


class PolytopeProjector(ClassNamePrefixFeaturesOutMixin, TransformerMixin, SearchingEstimator):
    """Projection on a fitted tropical polytope."""

    output: str

    def _rules(self) -> dict[str, parameters.Rule]:
        return {"output": _OUTPUT} | super()._rules()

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
        n_vertices, n_features = self._vertices().shape
        return {"planar": n_vertices - 1, "torus": n_vertices, "ambient": n_features}[self.output]

    def _vertices(self, n_features: int | None = None) -> Floats:
        return fitted_array(self, "vertices_", (None, n_features), least=2)

    def _origin(self, vertices: Floats) -> Floats:
        point = fitted_array(self, "fermat_weber_point_", vertices.shape[1:])
        return _max_plus.min_differences(point[np.newaxis], vertices)

    def _check_output_names(self, X: ArrayLike) -> None:
        """Refuse a table whose names show that its columns are not those of `transform`."""
        given = list(getattr(X, "columns", ()))
        if not (given and all(isinstance(name, str) for name in given)):
            return
        expected = list(self.get_feature_names_out())
        are_the_users = self.output == "ambient" and hasattr(self, "feature_names_in_")
        if given != expected and (are_the_users or set(given) == set(expected)):
            place = next(j for j, name in enumerate(given) if name != expected[j])
            raise ValueError(
                "The feature names should match those of get_feature_names_out, in the same "
                f"order. Column {place} is {given[place]!r}, and should be {expected[place]!r}."
            )

    def transform(self, X: ArrayLike) -> Floats:
        """Project rows on the polytope, whether or not they were seen in `fit`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows to project.

        Returns
        -------
        ndarray of shape (n_samples, n_features_out)
            The projections, in the coordinates that `output` names.
        """
        check_is_fitted(self)
        with self._threads():
            rows = validate_rows(self, X, reset=False)
            vertices = self._vertices(rows.shape[1])
            out = np.empty((len(rows), self._n_features_out))
            origin = self._origin(vertices)

            def fill(block: slice) -> None:
                lambdas = _max_plus.min_differences(rows[block], vertices)
                if self.output == "ambient":
                    out[block] = _max_plus.combine(lambdas, vertices)
                elif self.output == "torus":
                    out[block] = _max_plus.normalized(lambdas - origin)
                else:
                    out[block] = planar(lambdas - origin)

            run_all(fill, row_blocks(*rows.shape))
        return out

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """Return the points of the polytope that have the given coordinates.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features_out)
            Coordinates as `transform` returns them. Those outside the polytope's image
            still give a point of the polytope. Named columns must be in the same order.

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
        self._check_output_names(X)
        vertices = self._vertices()
        with self._threads():
            if self.output == "ambient":
                lambdas = _max_plus.min_differences(coordinates, vertices)
            elif self.output == "torus":
                lambdas = coordinates + self._origin(vertices)
            else:
                n_vertices = len(vertices)
                inverse = _max_plus.simplex_axes(n_vertices).T * (n_vertices - 1) / n_vertices
                lambdas = _product(coordinates, inverse) + self._origin(vertices)
            return _max_plus.combine(lambdas, vertices)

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
        with self._threads():
            rows = validate_rows(self, X, reset=False)
            vertices = self._vertices(rows.shape[1])
            lambdas = _max_plus.min_differences(rows, vertices)
            return 0.0 - _max_plus.residuals(rows, vertices, lambdas)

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


def planar(lambdas: Floats) -> Floats:
    """Return the flat coordinates of projections, given their lambdas less the origin's."""
    return _product(_max_plus.normalized(lambdas), _max_plus.simplex_axes(lambdas.shape[1]))


def _product(rows: Floats, matrix: Floats) -> Floats:
    # BLAS would round a row differently according to the block that it is in.
    return np.einsum("ik,kj->ij", rows, matrix)
