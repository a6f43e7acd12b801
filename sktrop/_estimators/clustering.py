"""The estimator that reduces rows, then finds their groups and how many there are."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from sktrop._fermat_weber.optimum import solve
from sktrop._partition.classifier import Classifier, find_groups
from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats, Integers
from sktrop._support.atomic_fit import atomic
from sktrop._support.fitted import fitted_array
from sktrop._support.plain import from_plain, to_plain
from sktrop._support.threads import limit_threads
from sktrop._support.validation import validate_rows
from sktrop._support.warn import warn
from sktrop.geometry._max_plus import distances_to

N_CLUSTERS = parameters.either(parameters.one_of("auto"), parameters.POSITIVE_INTEGER)


def warn_of_too_few(things: str, n_wanted: int | None, n_made: int) -> None:
    """Warn if fewer clusters were made than were asked for."""
    if n_wanted and n_made < n_wanted:
        problem = f"Too few {things} differ for {n_wanted:,} clusters. Made {n_made:,}."
        warn(Advice(problem, "Lower n_clusters.", "Lower --clusters."), ConvergenceWarning)


class TropicalClustering(ClusterMixin, BaseEstimator):
    """Find groups of rows, and tell whether there are any.

    The rows are reduced to 20 coordinates by classical scaling of their tropical and Euclidean
    distances to a few hundred landmarks, and cut there by k-means. Two clusters are real when a
    valley parts them. All of this is learnt on at most 2,000 rows, so time is linear in the rows.

    Parameters
    ----------
    n_clusters : "auto" or int, default="auto"
        With ``"auto"``, as many clusters as valleys part, from 1 to 24. Either way a few extreme
        rows, up to 2.5%, join the nearest cluster and do not take one of their own.
    n_init : int, default=10
        The number of starts of k-means, when `n_clusters` is a number.
    random_state : int, RandomState instance or None, default=None
        Seeds the landmarks, the sample and k-means.
    n_jobs : int, default=None
        The most threads to use; None uses every core. The labels do not depend on it.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each row, numbered by size: 0 is the largest.
    n_clusters_ : int
        The number of clusters: 1 when there are no groups. It is below a given `n_clusters` only
        if too few rows differ, and then `fit` warns.
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        An exact Fermat-Weber point of each cluster.
    separation_ : ndarray of shape (n_clusters, n_clusters)
        The evidence of a valley between each pair of clusters, as a z-score. From 2 a pair counts
        as separate, and from 4 it is clear. The diagonal is 0.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they were all strings.

    See Also
    --------
    TropicalKMedians : Minimizes the tropical distance to K centres, on the full rows.
    sktrop.trees.TreeClustering : Takes trees, and sees their topology too.
    sktrop.trees.make_tree_pipeline : Prepares trees for this estimator.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.trees import make_tree_pipeline
    >>> trees, _ = make_gene_trees(150, n_species_trees=3, random_state=0)
    >>> labels = make_tree_pipeline(TropicalClustering(random_state=0)).fit_predict(trees)
    >>> np.bincount(labels)
    array([50, 50, 50])
    """

    __module__ = "sktrop"

    def __init__(
        self,
        n_clusters: int | str = "auto",
        *,
        n_init: int = 10,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    @atomic
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Find the clusters and their centres.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Rows of at least two columns, without gaps.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        self
            The fitted clustering.
        """
        parameters.check_parameters(
            self,
            n_clusters=N_CLUSTERS,
            n_init=parameters.POSITIVE_INTEGER,
            random_state=parameters.RANDOM_STATE,
            n_jobs=parameters.N_JOBS,
        )
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=True)
            wanted = None if self.n_clusters == "auto" else int(self.n_clusters)
            if wanted and len(rows) < wanted:
                raise ValueError(f"n_samples={len(rows)} should be >= n_clusters={wanted}.")
            classifier, self.labels_, self.separation_ = find_groups(
                rows, wanted, int(self.n_init), check_random_state(self.random_state)
            )
            self._classifier, self.n_clusters_ = to_plain(classifier), len(self.separation_)
            warn_of_too_few("rows", wanted, self.n_clusters_)
            members = (self.labels_ == k for k in range(self.n_clusters_))
            clusters = (rows if is_in.all() else rows[is_in] for is_in in members)
            self.cluster_centers_ = np.array([solve(C, np.ones(len(C)))[1] for C in clusters])
        return self

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self, "labels_")
        parameters.check_parameters(self, n_jobs=parameters.N_JOBS)
        return validate_rows(self, X, reset=False)

    def predict(self, X: ArrayLike) -> Integers:
        """Return the cluster of each row, by the rule that gave `labels_`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Rows to label, each without regard to the others.

        Returns
        -------
        ndarray of shape (n_samples,)
            The clusters. A row need not be nearest to its own cluster's centre.
        """
        rows = self._checked(X)
        with limit_threads(self.n_jobs):
            return from_plain(Classifier, self._classifier).label(rows)

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return minus the mean tropical distance from a row to the centre of its cluster.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Rows to label and measure.
        y : Ignored
            Present for scikit-learn's protocol.

        Returns
        -------
        float
            Higher is better. It rises with the number of clusters, so it cannot choose that.
        """
        rows = self._checked(X)
        centres = fitted_array(self, "cluster_centers_", (self.n_clusters_, rows.shape[1]))
        with limit_threads(self.n_jobs):
            labels = from_plain(Classifier, self._classifier).label(rows)
            total = sum(distances_to(rows[labels == k], centres[k]).sum() for k in set(labels))
        return 0.0 - float(total) / len(rows)
