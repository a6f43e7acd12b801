import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import pdist, squareform
from sklearn.manifold import trustworthiness

from sktrop.metrics import map_quality


def tropical(X):
    return pdist(X, lambda u, v: max(u - v) - min(u - v))


def naive_score(choosing, ranking, k):
    """Average the penalty over every set of k nearest neighbours that the ties allow."""
    choosing, ranking = squareform(choosing), squareform(ranking)
    m, total = len(choosing), 0.0
    for i in range(m):
        others = [j for j in range(m) if j != i]
        rank = {j: 1 + sum(ranking[i, o] < ranking[i, j] for o in others) for j in others}
        nearest = sorted(choosing[i, others])[:k]
        penalties = [
            sum(max(rank[j] - k, 0) for j in chosen)
            for chosen in itertools.combinations(others, k)
            if sorted(choosing[i, list(chosen)]) == nearest
        ]
        total += np.mean(penalties)
    return 1 - total * 2 / (m * k * (2 * m - 3 * k - 1))


@pytest.fixture
def noisy_map():
    X = np.random.default_rng(0).normal(size=(80, 5))
    return X, X[:, 1:3] - X[:, :1]


@pytest.mark.parametrize("k", [1, 5, 39])
def test_matches_scikit_learn_without_ties(noisy_map, k):
    X, points = noisy_map
    quality = map_quality(X, points, n_neighbors=k)
    expected = trustworthiness(squareform(tropical(X)), points, n_neighbors=k, metric="precomputed")
    assert quality.trustworthiness == pytest.approx(expected)
    assert quality.correlation == pytest.approx(np.corrcoef(tropical(X), pdist(points))[0, 1])


@given(
    arrays(
        float,
        st.tuples(st.integers(3, 9), st.just(5)),
        elements=st.integers(0, 2),
        fill=st.nothing(),
    ),
    st.integers(1, 4),
)
def test_matches_the_definition_with_ties_and_equal_rows(table, k):
    X, points = table[:, :3], table[:, 3:]
    quality = map_quality(X, points, n_neighbors=k)
    k = min(k, (len(X) - 1) // 2)
    assert quality.n_neighbors == k
    assert quality.trustworthiness == pytest.approx(naive_score(pdist(points), tropical(X), k))
    assert quality.continuity == pytest.approx(naive_score(tropical(X), pdist(points), k))


def test_an_isometry_is_perfect_despite_ties():
    X = np.random.default_rng(0).integers(3, size=(60, 3))
    quality = map_quality(X, X[:, ::-1] + 7, metric="tropical")
    assert dataclasses.astuple(quality)[:3] == pytest.approx((1, 1, 1))


def test_a_collapsed_map_is_no_better_than_chance(noisy_map):
    quality = map_quality(noisy_map[0], np.zeros((80, 2)))
    assert quality.trustworthiness == pytest.approx(0.5, abs=0.05)
    assert np.isnan(quality.correlation)


@pytest.mark.parametrize("m", [1, 2])
def test_too_few_rows_to_get_wrong(m):
    quality = map_quality(np.eye(3)[:m], np.eye(2)[:m])
    assert (quality.trustworthiness, quality.continuity, quality.n_neighbors) == (1, 1, 0)
    assert np.isnan(quality.correlation)


@pytest.mark.parametrize("factor", [1e-200, 1e140])
def test_scale_does_not_matter(noisy_map, factor):
    X, points = noisy_map
    scaled = dataclasses.astuple(map_quality(factor * X, factor * points))
    assert scaled == pytest.approx(dataclasses.astuple(map_quality(X, points)))


def test_sampling_is_repeatable_and_near_the_whole():
    X = np.random.default_rng(0).normal(size=(600, 4))
    points = X[:, 1:3] - X[:, :1]
    sampled = map_quality(X, points, max_samples=300)
    assert sampled.n_samples == 300
    assert sampled == map_quality(X, points, max_samples=300)
    assert sampled != map_quality(X, points, max_samples=300, random_state=1)
    assert sampled.correlation == pytest.approx(map_quality(X, points).correlation, abs=0.05)


def test_the_result_is_immutable(noisy_map):
    with pytest.raises(dataclasses.FrozenInstanceError):
        map_quality(*noisy_map).continuity = 1.0


@pytest.mark.parametrize(
    ("embedding", "options", "message"),
    [
        (np.eye(4), {}, "X has 3 rows, but embedding has 4"),
        (np.full((3, 2), np.nan), {}, "embedding contains NaN"),
        (np.eye(3), {"n_neighbors": 0}, "'n_neighbors' parameter"),
        (np.eye(3), {"metric": "cosine"}, "'metric' parameter"),
    ],
)
def test_bad_input(embedding, options, message):
    with pytest.raises(ValueError, match=message):
        map_quality(np.eye(3), embedding, **options)
