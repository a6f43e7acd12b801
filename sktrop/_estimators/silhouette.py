"""Choose the number of clusters by the tropical silhouette.

No fixed level of the silhouette marks real structure: slices of one Gaussian cloud reach 0.57 in
two columns and 0.02 in 45. So clusters count as real when even the weakest of them beats such
slices of a cloud with the data's own covariance.
"""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from tqdm import tqdm

from sktrop._estimators.kmedians import TropicalKMedians
from sktrop._support.arrays import Floats, Integers
from sktrop.geometry._max_plus import distance_table

_MAX_CLUSTERS = 10
_SAMPLE_ENTRIES = 100_000
_SAMPLE_ROWS = (200, 1000)  # the least and the most
_STARTS = 4
_FEW = 0.03  # of the rows: a group no larger is a set of outliers, not a cluster
_FENCE = 3.0  # an extreme row is this many times as isolated as nine rows in ten


class Choice(NamedTuple):
    """A number of clusters, 1 if there is no real structure, and the rows to fit them on."""

    n_clusters: int
    is_typical: NDArray[np.bool_]


class _Candidate(NamedTuple):
    model: TropicalKMedians
    mean: float  # of all rows' silhouettes
    weakest: float  # the least mean of a cluster


def silhouettes(distances: Floats, labels: Integers) -> Floats:
    """Return each row's silhouette; 0 for a row alone in its cluster, or with one cluster."""
    _, own, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    rows = np.arange(len(own))
    if len(sizes) == 1:
        return np.zeros(len(own))
    sums = np.column_stack([distances[:, own == k].sum(axis=1) for k in range(len(sizes))])
    inside = sums[rows, own] / np.maximum(sizes[own] - 1, 1)
    sums[rows, own] = np.inf
    outside = (sums / sizes).min(axis=1)
    larger = np.maximum(inside, outside)
    is_defined = (sizes[own] > 1) & (larger > 0)
    return np.divide(outside - inside, larger, out=np.zeros(len(own)), where=is_defined)


def _sample(X: Floats, seed: int) -> Integers:
    size = int(np.clip(_SAMPLE_ENTRIES // X.shape[1], *_SAMPLE_ROWS))
    return np.sort(np.random.default_rng(seed).choice(len(X), min(size, len(X)), replace=False))


def mean_silhouette(X: Floats, labels: Integers, seed: int) -> float:
    """Return the mean tropical silhouette, on a sample if there are many rows."""
    sample = _sample(X, seed)
    rows = X[sample]
    return float(silhouettes(distance_table(rows, rows), labels[sample]).mean())


def _try(X: Floats, distances: Floats, k: int, seed: int) -> _Candidate:
    with warnings.catch_warnings():  # the caller refuses empty clusters; these fits are trials
        warnings.simplefilter("ignore", ConvergenceWarning)
        model = TropicalKMedians(k, n_init=_STARTS, random_state=seed).fit(X)
    scores = silhouettes(distances, model.labels_)
    means = np.bincount(model.labels_, scores) / np.bincount(model.labels_)
    return _Candidate(model, float(scores.mean()), float(means.min()))


def _candidates(X: Floats, few: int, seed: int, verbose: bool) -> Iterator[_Candidate]:
    distances = distance_table(X, X)
    counts = range(2, min(_MAX_CLUSTERS, len(X) // (few + 1)) + 1)
    for k in tqdm(counts, "Choosing clusters", leave=False, disable=not verbose):
        candidate = _try(X, distances, k, seed)
        if np.bincount(candidate.model.labels_, minlength=k).min() > few:
            yield candidate


def _gaussian_twin(X: Floats, seed: int) -> Floats:
    """Draw as many rows from one Gaussian with the covariance of `X` on the torus."""
    centred = X - X.mean(axis=1, keepdims=True)
    centred -= centred.mean(axis=0)
    return np.random.default_rng(seed).normal(size=(len(X), len(X))) @ centred / np.sqrt(len(X))


def choose_clusters(X: Floats, seed: int, *, verbose: bool = False) -> Choice:
    """Return the number of real clusters that has the best mean silhouette."""
    no_structure = Choice(1, np.ones(len(X), bool))
    rows = X[_sample(X, seed)]
    few = max(2, int(_FEW * len(rows)))
    if len(rows) < 2 * (few + 1):
        return no_structure
    # Extreme rows would each take a centre, and make all the others look like one tight cluster.
    isolation = np.partition(distance_table(rows, rows), few)[:, few]
    rows = rows[isolation <= _FENCE * np.quantile(isolation, 0.9, method="lower")]

    twin = _gaussian_twin(rows, seed)
    twin_distances = distance_table(twin, twin)
    margin = 0.02 + 0.7 / np.sqrt(len(rows))  # chance alone moves a silhouette by about this
    candidates = _candidates(rows, few, seed, verbose)
    for model, _, weakest in sorted(candidates, key=lambda candidate: -candidate.mean):
        k = model.n_clusters
        if weakest > margin and weakest > margin + _try(twin, twin_distances, k, seed).mean:
            reach = 2 * model.transform(rows).min(axis=1).max()
            return Choice(k, model.transform(X).min(axis=1) <= reach)
    return no_structure
