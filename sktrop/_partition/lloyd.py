"""Lloyd's iteration under the tropical distance, with Fermat-Weber points as centres."""

from typing import NamedTuple

import numpy as np

from sktrop._fermat_weber.optimum import solve
from sktrop._support.arrays import EPSILON, Floats, Integers
from sktrop._support.restarts import Budget, run_starts, stop_if_abandoned
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._max_plus import distance_table, distances_to, normalized

_SAMPLE_ROWS = 2048
_SAMPLE_ROWS_PER_CLUSTER = 32
_SAMPLE_GROWTH = 8
_MOMENTUM = 0.9
_PLAIN_ROUNDS = 3  # clear clusters settle within these, and momentum would only disturb them


class Clustering(NamedTuple):
    """Where the iteration ended."""

    centres: Floats
    labels: Integers  # the nearest centres
    cost: float
    n_iter: int
    converged: bool


def nearest_centres(X: Floats, centres: Floats) -> tuple[Integers, Floats]:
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

    def start(self, seed: int) -> Clustering:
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
            labels, distances = nearest_centres(self.X, centres)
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

    def refine(self, centres: Floats) -> Clustering:
        """Alternate between the nearest centres and the clusters' Fermat-Weber points.

        Where clusters overlap, the centres creep one way for hundreds of rounds, and for more
        the more rows there are. So rows are labelled by where the centres are heading, for as
        long as that lowers the cost.
        """
        solved = np.full(len(self.X), -1)  # the labels whose Fermat-Weber points `centres` are
        distances = np.empty(len(self.X))
        step, n_gains, converged = np.zeros_like(centres), 0, False
        for n_iter in range(1, self.max_iter + 1):
            stop_if_abandoned()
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
        return Clustering(centres, labels, float((self.weights * to_aims).sum()), n_iter, converged)


def cluster_rows(X: Floats, n_clusters: int, budget: Budget) -> Clustering:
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
    starts = run_starts(problems.pop(0).start, budget)
    best = min(starts, key=lambda result: result.cost)
    while problems:
        best = problems.pop(0).refine(best.centres)
    return best
