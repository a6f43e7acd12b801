"""The transformer that fills gaps and keeps the Fermat-Weber point."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from sktrop._fermat_weber.filling import choose_donors, fill_gaps
from sktrop._fermat_weber.groups import column_groups, describe_unjoined
from sktrop._fermat_weber.optimum import solve
from sktrop._support import parameters
from sktrop._support.arrays import Floats
from sktrop._support.atomic_fit import atomic
from sktrop._support.fitted import fitted_array
from sktrop._support.threads import limit_threads, row_blocks
from sktrop._support.validation import validate_rows
from sktrop._support.warn import warn
from sktrop.geometry._gaps import observed_means

_ROWS_NAMED = 10


class GuessWarning(UserWarning):
    """The data say nothing about some of the cells that were filled."""


def _warn_of_blank_rows(X: Floats) -> None:
    n_gaps = np.concatenate([np.isnan(X[rows]).sum(axis=1) for rows in row_blocks(*X.shape)])
    if len(blank := np.flatnonzero(n_gaps > X.shape[1] - 2)):
        more = f" and {len(blank) - _ROWS_NAMED:,} more" * (len(blank) > _ROWS_NAMED)
        warn(
            "Rows with fewer than two values were put at the Fermat-Weber point: "
            f"row {', '.join(map(str, blank[:_ROWS_NAMED]))}{more}, counted from 0.",
            GuessWarning,
        )


class TropicalImputer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Fill gaps (NaN) from the nearest rows, and keep the Fermat-Weber point.

    `fit` finds the exact Fermat-Weber point of the observed cells. Each gap gets the mean of the
    nearest rows that have its column, clipped so that the row's distance from that point does not
    change. The point is then a Fermat-Weber point of the filled rows too. Observed cells are never
    changed, and no seed is needed.

    Parameters
    ----------
    n_neighbors : int, default=5
        The number of rows that a gap is filled from. They come from a sample of at most 400, so
        time and memory are linear in the rows.
    copy : bool, default=True
        If False, fill a writable float64 array in place.
    n_jobs : int, default=None
        The most threads to use; None uses every core. The result does not depend on it.

    Attributes
    ----------
    fermat_weber_point_ : ndarray of shape (n_features,)
        The canonical Fermat-Weber point of the observed cells.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they were all strings.

    Warns
    -----
    UserWarning
        If no row joins some columns to the others, or a row has fewer than two values. The result
        is still finite.

    See Also
    --------
    sktrop.trees.make_tree_pipeline : Puts this after a vectorizer, for trees that lack taxa.
    fermat_weber_point : The same point, with ``nan_policy="omit"``.

    Examples
    --------
    >>> X = np.array([[0, 1, 4], [0, 2, 4], [0, 3, 4], [0, 9, np.nan]])
    >>> imputer = TropicalImputer()
    >>> filled = imputer.fit_transform(X)
    >>> from sktrop import is_fermat_weber_point
    >>> is_fermat_weber_point(filled, imputer.fermat_weber_point_)
    True
    """

    __module__ = "sktrop"

    def __init__(
        self, *, n_neighbors: int = 5, copy: bool = True, n_jobs: int | None = None
    ) -> None:
        self.n_neighbors = n_neighbors
        self.copy = copy
        self.n_jobs = n_jobs

    @atomic
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Find the Fermat-Weber point, and keep a sample of rows to fill from.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Rows of at least two columns, with NaN at the gaps.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        self
            The fitted imputer.
        """
        self._check_parameters()
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=True, allow_nan=True)
            if len(groups := column_groups(rows)) > 1:
                unjoined = describe_unjoined(groups, getattr(self, "feature_names_in_", None))
                warn(f"{unjoined}, so the values filled there are guesses.", GuessWarning)
            weights = np.ones(len(rows))
            self.fermat_weber_point_ = solve(rows, weights, omit_nan=True)[1]
            self._means, self._donors = observed_means(rows, weights), choose_donors(rows)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Fill the gaps of rows, whether or not they were seen in `fit`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Rows with NaN at the gaps. Each is filled without regard to the others.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            The filled rows.
        """
        check_is_fitted(self, "fermat_weber_point_")
        self._check_parameters()
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=False, allow_nan=True)
            if self.copy or not (rows.flags.writeable and rows.dtype == np.float64):
                rows = np.array(rows, np.float64, order="C")
            point = fitted_array(self, "fermat_weber_point_", (rows.shape[1],))
            means = fitted_array(self, "_means", point.shape)
            if np.shape(self._donors)[1:] != point.shape or not len(self._donors):
                raise ValueError("This TropicalImputer is damaged. Fit it again.")
            _warn_of_blank_rows(rows)
            fill_gaps(rows, point, self._donors, means, int(self.n_neighbors))
        return rows

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _check_parameters(self) -> None:
        parameters.check_parameters(
            self,
            n_neighbors=parameters.POSITIVE_INTEGER,
            copy=parameters.BOOLEAN,
            n_jobs=parameters.N_JOBS,
        )
