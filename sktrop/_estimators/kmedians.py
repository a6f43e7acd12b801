"""The estimator for k-medians under the tropical distance."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from sktrop._estimators.searching import SearchingEstimator
from sktrop._partition.lloyd import cluster_rows, nearest_centres
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats, Integers
from sktrop._support.fitted import fitted_array
from sktrop._support.parameters import POSITIVE_INTEGER, Rule
from sktrop._support.validation import validate_rows
from sktrop._support.warn import warn
from sktrop.geometry._max_plus import distance_table

Result = TypeVar("Result")


class TropicalKMedians(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, SearchingEstimator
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

    Warns
    -----
    ConvergenceWarning
        In ``fit``, if `max_iter` rounds were too few, or there are fewer distinct rows than
        clusters.

    See Also
    --------
    TropicalClustering : Reduces noisy rows first, and chooses the number of clusters.
    fermat_weber_point : The centre of one cluster.

    Examples
    --------
    >>> X = [[0, 0, 0], [0, 1, 0], [5, 5, 6], [0, 9, 9], [0, 9, 8]]
    >>> model = TropicalKMedians(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [2, 3]
    >>> model.inertia_
    3.0
    """

    __module__ = "sktrop"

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
        super().__init__(n_init, max_iter, random_state, n_jobs, verbose)

    def _rules(self) -> dict[str, Rule]:
        return {"n_clusters": POSITIVE_INTEGER} | super()._rules()

    def _fit_rows(self, X: Floats) -> None:
        n_clusters, budget = int(self.n_clusters), self._budget()
        if len(X) < n_clusters:
            raise ValueError(f"n_samples={len(X)} should be >= n_clusters={n_clusters}.")
        best = cluster_rows(X, n_clusters, budget if n_clusters > 1 else budget._replace(n_init=1))
        spares = np.tile(best.centres[0], (n_clusters - len(best.centres), 1))
        self.cluster_centers_ = np.vstack([best.centres, spares])
        self.labels_, self.inertia_, self.n_iter_ = best.labels, best.cost, best.n_iter
        if len(spares):
            problem = (
                f"The number of distinct rows, {len(best.centres):,}, is less than the "
                f"{n_clusters:,} clusters asked for, so some clusters are empty."
            )
            warn(Advice(problem, "Lower n_clusters.", "Lower --clusters."), ConvergenceWarning)
        if not best.converged:
            problem = (
                f"The clusters still changed after {self.max_iter} rounds, so the centres may not "
                "be their Fermat-Weber points."
            )
            remedies = "Raise max_iter.", "Try another --seed or fewer --clusters."
            warn(Advice(problem, *remedies), ConvergenceWarning)

    @property
    def _n_features_out(self) -> int:
        return len(self.cluster_centers_)

    def _measure(self, X: ArrayLike, measure: Callable[[Floats, Floats], Result]) -> Result:
        """Apply `measure` to the checked rows and the centres."""
        check_is_fitted(self, "cluster_centers_")
        with self._threads():
            rows = validate_rows(self, X, reset=False)
            return measure(rows, fitted_array(self, "cluster_centers_", (None, rows.shape[1])))

    def predict(self, X: ArrayLike) -> Integers:
        """Return the nearest centre to each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows to label, whether or not they were seen in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            Positions in `cluster_centers_`.
        """
        return self._measure(X, nearest_centres)[0]

    def transform(self, X: ArrayLike) -> Floats:
        """Return the tropical distance from each row to each centre.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows to measure.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            The distances.
        """
        return self._measure(X, distance_table)

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return minus the sum of the distances from the rows to their nearest centres.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The rows to measure.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        float
            Higher is better. On the fitted rows it is minus `inertia_`.
        """
        return 0.0 - float(self._measure(X, nearest_centres)[1].sum())
