"""k-medians under the tropical distance, with Fermat-Weber points as centres."""

import warnings
from functools import partial
from typing import NamedTuple, Self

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

from sktrop import _parameters
from sktrop._arrays import EPSILON, Floats, Integers
from sktrop._fermat_weber.optimum import solve
from sktrop._search.fitting.search import Budget, _restarts
from sktrop._threads import limit_threads, row_blocks, run_all
from sktrop._tropical import distance_table, distances_to, normalized
from sktrop._validation import validate_rows

_SAMPLE_ROWS = 2048
_SAMPLE_ROWS_PER_CLUSTER = 32
_SAMPLE_GROWTH = 8
_MOMENTUM = 0.9
_PLAIN_ROUNDS = 3  # clear clusters settle within these, and momentum would only disturb them


class _Clustering(NamedTuple):
    centres: Floats
    labels: Integers  # the nearest centres
    cost: float
    n_iter: int
    converged: bool


def _nearest(X: Floats, centres: Floats) -> tuple[Integers, Floats]:
    """Return each row's nearest centre, the first of equals, and its distance."""
    labels, distances = np.empty(len(X), np.int64), np.empty(len(X))

    def fill(rows: slice) -> None:
        table = distance_table(X[rows], centres)
        labels[rows] = table.argmin(axis=1)
        distances[rows] = table[np.arange(len(table)), labels[rows]]

    run_all(fill, row_blocks(len(X), X.shape[1] + len(centres)))
    return labels, distances


class _Problem:
    """Weighted rows to cluster. With too few distinct rows, results have fewer centres."""

    def __init__(self, X: Floats, weights: Floats, n_clusters: int, max_iter: int) -> None:
        self.X, self.weights, self.n_clusters, self.max_iter = X, weights, n_clusters, max_iter

    def _farthest(self, distances: Floats) -> Floats | None:
        """Return the row with the largest distance, or None if that is only rounding."""
        row = self.X[distances.argmax()]
        return normalized(row) if distances.max() > 64 * EPSILON * np.abs(row).max() else None

    def start(self, seed: int) -> _Clustering:
        """Seed by greedy k-means++, with the distance in place of its square, and refine."""
        X, weights, rng = self.X, self.weights, np.random.default_rng(seed)
        chosen = [rng.choice(len(X), p=weights / weights.sum())]
        distances = distances_to(X, X[chosen[0]])
        n_trials = 2 + int(np.log(self.n_clusters))
        while len(chosen) < self.n_clusters and self._farthest(distances) is not None:
            costs = weights * distances
            trials = rng.choice(len(X), n_trials, p=costs / costs.sum())
            table = np.minimum(distance_table(X, X[trials]), distances[:, np.newaxis])
            best = np.einsum("i,ik->k", weights, table).argmin()
            chosen.append(trials[best])
            distances = table[:, best]
        return self.refine(normalized(X[chosen]))

    def _assign(self, centres: Floats) -> tuple[Floats, Integers, Floats]:
        """Label the rows. An empty or missing cluster starts again at the farthest row."""
        while True:
            labels, distances = _nearest(self.X, centres)
            is_used = np.bincount(labels, minlength=len(centres)) > 0
            centres, labels = centres[is_used], (np.cumsum(is_used) - 1)[labels]
            if len(centres) == self.n_clusters or (farthest := self._farthest(distances)) is None:
                return centres, labels, distances
            centres = np.vstack([centres, farthest])

    def _recentre(self, labels: Integers, clusters: Integers, centres: Floats, to: Floats) -> None:
        """Move the `centres` of `clusters` to their Fermat-Weber points, with distances `to`."""

        def move(cluster: int) -> None:
            rows = np.flatnonzero(labels == cluster)
            members = self.X[rows]
            centres[cluster] = solve(members, self.weights[rows])[1]
            to[rows] = distances_to(members, centres[cluster])

        if len(row_blocks(*self.X.shape)) > 1:  # small problems are not worth threads
            run_all(move, clusters.tolist())
        else:
            for cluster in clusters.tolist():
                move(cluster)

    def _gain(self, before: Floats, after: Floats) -> float:
        # Differences first, so that a wild row does not swallow the others' gains.
        return float((self.weights * (before - after)).sum())

    def refine(self, centres: Floats) -> _Clustering:
        """Alternate between the nearest centres and the clusters' Fermat-Weber points.

        Where clusters overlap, the centres creep one way for hundreds of rounds, and for more
        the more rows there are. So rows are labelled by where the centres are heading, for as
        long as that lowers the cost.
        """
        solved = np.full(len(self.X), -1)  # the labels whose Fermat-Weber points `centres` are
        distances = np.empty(len(self.X))
        step, n_gains, converged = np.zeros_like(centres), 0, False
        for n_iter in range(1, self.max_iter + 1):
            looks_ahead = n_gains >= _PLAIN_ROUNDS
            aims, labels, to_aims = self._assign(centres + looks_ahead * _MOMENTUM * step)
            moved = labels != solved
            new_centres, new_distances = aims.copy(), distances.copy()
            changed = np.arange(len(aims))
            if n_iter > 1 and len(aims) == len(centres):
                new_centres = centres.copy()
                changed = np.union1d(labels[moved], solved[moved])
            self._recentre(labels, changed, new_centres, new_distances)
            if not looks_ahead and self._gain(to_aims, new_distances) <= 0:
                # No better centres exist, so these are Fermat-Weber points too. Ties cannot cycle.
                centres, converged = aims, True
                break
            if looks_ahead and self._gain(distances, new_distances) <= 0:
                n_gains = 0
                continue
            step = new_centres - (centres if len(aims) == len(centres) else new_centres)
            centres, solved, distances = new_centres, labels, new_distances
            n_gains += 1
        if not converged:
            centres, labels, to_aims = self._assign(centres)
        return _Clustering(
            centres, labels, float((self.weights * to_aims).sum()), n_iter, converged
        )


def _start(problem: _Problem, n_jobs: int | None, seed: int) -> _Clustering:
    with limit_threads(None if n_jobs is None else 1):  # the starts already fill `n_jobs`
        return problem.start(seed)


def _cluster(X: Floats, n_clusters: int, budget: Budget) -> _Clustering:
    """Restart on a sample, then refine the best result on growing samples and on all rows."""
    m = len(X)
    size = max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_CLUSTER * n_clusters)
    problems = []
    if m > 2 * size:
        # Far rows are likelier, so that a small and distant cluster is not missed.
        some = X[budget.random_state.randint(m, size=size)]
        shares = distances_to(X, solve(some, np.ones(size))[1])
        shares = (shares / (shares.sum() or 1.0) + 1 / m) / 2
        draws = budget.random_state.random_sample(m)
        while m > 2 * size:
            rows = np.flatnonzero(draws < size * shares)
            weights = 1 / np.minimum(size * shares[rows], 1.0)
            problems.append(_Problem(X[rows], weights, n_clusters, budget.max_iter))
            size *= _SAMPLE_GROWTH
    problems.append(_Problem(X, np.ones(m), n_clusters, budget.max_iter))
    starts = _restarts(partial(_start, problems.pop(0), budget.n_jobs), budget)
    best = min(starts, key=lambda result: result.cost)
    while problems:
        best = problems.pop(0).refine(best.centres)
    return best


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
    feature_names_in_ : ndarray of shape (n_features_in_,)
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
        positive = _parameters.POSITIVE_INTEGER
        _parameters.check_parameters(
            self,
            n_clusters=positive,
            n_init=positive,
            max_iter=positive,
            random_state=_parameters.RANDOM_STATE,
            n_jobs=_parameters.N_JOBS,
            verbose=_parameters.VERBOSE,
        )
        n_clusters, random_state = int(self.n_clusters), check_random_state(self.random_state)
        n_init = int(self.n_init) if n_clusters > 1 else 1
        budget = Budget(n_init, int(self.max_iter), random_state, self.n_jobs, bool(self.verbose))
        with limit_threads(self.n_jobs):
            rows = validate_rows(self, X, reset=True)
            if len(rows) < n_clusters:
                raise ValueError(f"n_samples={len(rows)} should be >= n_clusters={n_clusters}.")
            best = _cluster(rows, n_clusters, budget)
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
            return _nearest(validate_rows(self, X, reset=False), self.cluster_centers_)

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
