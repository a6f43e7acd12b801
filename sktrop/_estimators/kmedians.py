"""The estimator for k-medians under the tropical distance."""

import warnings
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from sktrop._partition.lloyd import cluster_rows, nearest_centres
from sktrop._support import parameters
from sktrop._support.arrays import Floats, Integers
from sktrop._support.restarts import Budget
from sktrop._support.threads import limit_threads
from sktrop._support.validation import validate_rows
from sktrop.geometry._max_plus import distance_table


class TropicalKMedians(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator
):
    """Cluster rows around Fermat-Weber points, by tropical distance.

    It seeks the least sum of distances from the rows to their nearest centres. Give it full
    vectors or a projector's ``output="torus"``; ``"planar"`` columns are Euclidean.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    n_init : int, default=10
        The number of starts, each seeded as in k-means++. With many rows they run on a sample,
        and the best is refined on all rows.
    max_iter : int, default=300
        The most rounds of labelling rows and moving centres, in a start or a refinement.
    random_state : int, RandomState instance or None, default=None
        Seeds the starts and the sample.
    n_jobs : int, default=None
        As in `TropicalTriangleProjector`. The result does not depend on it.
    verbose : int, default=0
        If positive, show a progress bar over the starts.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        An exact Fermat-Weber point of each cluster, unless `fit` warns that it did not converge.
        With fewer distinct rows than clusters, the spare centres repeat the first.
    labels_ : ndarray of shape (n_samples,)
        The nearest centre to each row; the first, if several are as near.
    inertia_ : float
        The sum of the tropical distances, not squared, from the rows to their centres.
    n_iter_ : int
        The rounds on all rows that gave the result.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they were all strings.

    Examples
    --------
    >>> X = [[0, 0, 0], [0, 1, 0], [5, 5, 6], [0, 9, 9], [0, 9, 8]]
    >>> model = TropicalKMedians(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [2, 3]
    >>> model.inertia_
    3.0
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        n_init: int = 10,
        max_iter: int = 300,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.max_iter = max_iter
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            At least `n_clusters` rows, with at least two columns.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        self
            The fitted estimator.

        Warns
        -----
        ConvergenceWarning
            If `max_iter` rounds were too few, or there are fewer distinct rows than clusters.
        """
        positive = parameters.POSITIVE_INTEGER
        parameters.check_parameters(
            self,
            n_clusters=positive,
            n_init=positive,
            max_iter=positive,
            random_state=parameters.RANDOM_STATE,
            n_jobs=parameters.N_JOBS,
            verbose=parameters.VERBOSE,
        )
        n_clusters, random_state = int(self.n_clusters), check_random_state(self.random_state)
        n_init = int(self.n_init) if n_clusters > 1 else 1
        budget = Budget(n_init, int(self.max_iter), random_state, self.n_jobs, bool(self.verbose))
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=True)
            if len(rows) < n_clusters:
                raise ValueError(f"n_samples={len(rows)} should be >= n_clusters={n_clusters}.")
            best = cluster_rows(rows, n_clusters, budget)
        spares = np.tile(best.centres[0], (n_clusters - len(best.centres), 1))
        self.cluster_centers_ = np.vstack([best.centres, spares])
        self.labels_, self.inertia_, self.n_iter_ = best.labels, best.cost, best.n_iter
        warn = partial(warnings.warn, category=ConvergenceWarning, stacklevel=2)
        if len(spares):
            warn(
                f"The number of distinct rows, {len(best.centres):,}, is less than "
                f"n_clusters={n_clusters}, so some clusters are empty."
            )
        if not best.converged:
            warn(
                f"The clusters still changed after {self.max_iter} rounds, so the centres may not "
                "be their Fermat-Weber points. Raise max_iter."
            )
        return self

    @property
    def _n_features_out(self) -> int:
        return len(self.cluster_centers_)

    def _checked_nearest(self, X: ArrayLike) -> tuple[Integers, Floats]:
        check_is_fitted(self, "cluster_centers_")
        with limit_threads(self.n_jobs):
            return nearest_centres(validate_rows(self, X, reset=False), self.cluster_centers_)

    def predict(self, X: ArrayLike) -> Integers:
        """Return the nearest centre to each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        ndarray of shape (n_samples,)
            Positions in `cluster_centers_`.
        """
        return self._checked_nearest(X)[0]

    def transform(self, X: ArrayLike) -> Floats:
        """Return the tropical distance from each row to each centre.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            The distances.
        """
        check_is_fitted(self, "cluster_centers_")
        with limit_threads(self.n_jobs):
            return distance_table(validate_rows(self, X, reset=False), self.cluster_centers_)

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return minus the sum of the distances from the rows to their nearest centres.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        float
            Higher is better. On the fitted rows it is minus `inertia_`.
        """
        return 0.0 - float(self._checked_nearest(X)[1].sum())
