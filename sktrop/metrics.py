"""How well a map shows the tropical distances between rows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from sklearn.utils import check_array, check_random_state

from sktrop._support import parameters
from sktrop._support.arrays import Floats
from sktrop._support.limits import require_memory
from sktrop._support.validation import check_rows
from sktrop.geometry._max_plus import distance_table

__all__ = ["MapQuality", "map_quality"]


@dataclass(frozen=True)
class MapQuality:
    """The result of `map_quality`. For each measure, 1 is best.

    Attributes
    ----------
    trustworthiness : float
        Whether neighbours on the map are neighbours in the data. A random map has about 0.5.
    continuity : float
        Whether neighbours in the data are neighbours on the map.
    correlation : float
        Pearson's correlation between the two distances of each pair of rows. NaN if either
        distance is the same for all pairs.
    n_neighbors : int
        The size of a neighbourhood.
    n_samples : int
        The number of rows compared.

    See Also
    --------
    map_quality : Computes it.

    Examples
    --------
    >>> map_quality([[0, 0], [0, 1], [0, 3]], [[0], [1], [3]])
    MapQuality(trustworthiness=1.0, continuity=1.0, correlation=1.0, n_neighbors=1, n_samples=3)
    """

    trustworthiness: float
    continuity: float
    correlation: float
    n_neighbors: int
    n_samples: int


def _neighbours_kept(choosing: Floats, ranking: Floats, k: int) -> float:
    """Score the `k` nearest by one distance on their ranks by the other (Venna and Kaski)."""
    if k == 0:
        return 1.0
    m, penalty = len(choosing), 0.0
    for chosen_by, ranked_by in zip(choosing, ranking, strict=True):
        last = np.partition(chosen_by, k - 1)[k - 1]
        ranks = np.sort(ranked_by)
        sure, tied = (
            np.maximum(np.searchsorted(ranks, ranked_by[neighbours]) + 1 - k, 0)
            for neighbours in (chosen_by < last, chosen_by == last)
        )
        penalty += sure.sum() + (k - len(sure)) * tied.mean()
    return float(1 - 2 * penalty / (m * k * (2 * m - 3 * k - 1)))


def _correlation(first: Floats, second: Floats) -> float:
    if not (first.size and np.ptp(first) and np.ptp(second)):
        return float("nan")
    a, b = ((values - values.mean()) / np.ptp(values) for values in (first, second))
    return float(np.clip((a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum()), -1, 1))


def _to_others(table: Floats) -> Floats:
    """Return a square table without its diagonal: a row is not its own neighbour."""
    return table[~np.eye(len(table), dtype=bool)].reshape(len(table), len(table) - 1)


def map_quality(
    X: ArrayLike,
    embedding: ArrayLike,
    *,
    metric: str = "euclidean",
    n_neighbors: int = 5,
    max_samples: int = 1000,
    random_state: int | np.random.RandomState | None = 0,
) -> MapQuality:
    """Compare distances on a map with the tropical distances in the data.

    Rows at equal distance share the best of their ranks, and share the last places of a
    neighbourhood evenly, so the order of the rows does not matter. Without ties, trustworthiness
    is that of :func:`sklearn.manifold.trustworthiness`.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The data.
    embedding : array-like of shape (n_samples, n_components)
        The same rows on the map, from any method.
    metric : {"euclidean", "tropical"}, default="euclidean"
        The distance on the map. ``"tropical"`` suits ``output="torus"`` and ``"ambient"``.
    n_neighbors : int, default=5
        The size of a neighbourhood. The measures need it below half of the rows, so with few
        rows it is lowered; the result says to what.
    max_samples : int, default=1000
        With more rows, compare a random sample of this size among themselves.
    random_state : int, RandomState instance or None, default=0
        Seeds the sample.

    Returns
    -------
    MapQuality
        Trustworthiness, continuity and the correlation of distances.

    See Also
    --------
    sktrop.TropicalTriangleProjector : Makes a map.
    sktrop.geometry.pairwise_distances : The distances in the data.

    Examples
    --------
    >>> from sktrop import TropicalTriangleProjector
    >>> X = np.random.default_rng(0).normal(size=(50, 3))
    >>> quality = map_quality(X, TropicalTriangleProjector().fit_transform(X))
    >>> quality.trustworthiness > 0.99
    True
    """
    parameters.check_arguments(
        "map_quality",
        metric=(metric, parameters.one_of("euclidean", "tropical")),
        n_neighbors=(n_neighbors, parameters.POSITIVE_INTEGER),
        max_samples=(max_samples, parameters.POSITIVE_INTEGER),
        random_state=(random_state, parameters.RANDOM_STATE),
    )
    rows = check_rows(X)
    if metric == "tropical":
        points = check_rows(embedding, "embedding")
    else:
        points = check_array(embedding, dtype=np.float64, input_name="embedding")
    if len(rows) != len(points):
        raise ValueError(f"X has {len(rows):,} rows, but embedding has {len(points):,}.")
    if len(rows) > max_samples:
        sample = check_random_state(random_state).choice(len(rows), max_samples, replace=False)
        rows, points = rows[sample], points[sample]

    m = len(rows)
    require_memory(6 * 8 * m * m, f"The distances between {m:,} rows", "Lower max_samples.")
    in_data = _to_others(distance_table(rows, rows))
    if metric == "tropical":
        on_map = _to_others(distance_table(points, points))
    else:
        # A power of two keeps the squares in range, and ties as they are.
        points = np.ldexp(points, -np.frexp(np.abs(points).max())[1])
        on_map = _to_others(cdist(points, points))
    k = min(int(n_neighbors), (m - 1) // 2)
    return MapQuality(
        trustworthiness=_neighbours_kept(on_map, in_data, k),
        continuity=_neighbours_kept(in_data, on_map, k),
        correlation=_correlation(in_data, on_map),
        n_neighbors=k,
        n_samples=m,
    )
