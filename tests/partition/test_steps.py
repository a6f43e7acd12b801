"""The steps of TropicalClustering, each against a slow form of its formula."""

import math
import statistics

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist, pdist

from sktrop._partition import groups, lloyd, reduction, valleys
from tests import naive


def test_the_distance_joins_the_tropical_and_the_euclidean_one():
    X = np.random.default_rng(0).normal(size=(31, 7))
    landmarks, own = reduction.choose_landmarks(X, np.arange(20))
    metrics = (naive.distance, lambda u, v: np.std(u - v))
    units = [np.median(pdist(X[:20], metric) ** 2) for metric in metrics]
    expected = sum(cdist(X, X[:20], m) ** 2 / u for m, u in zip(metrics, units, strict=True)) / 2
    assert_allclose(reduction.squared_distances(X, landmarks), expected, atol=1e-12)
    assert_allclose(own, expected[:20], atol=1e-12)


def test_scaling_recovers_euclidean_points_from_their_landmarks():
    points = np.random.default_rng(0).normal(size=(40, 5))
    squares = cdist(points, points[:12], "sqeuclidean")
    placed = reduction.classical_scaling(squares[:12]).place(squares)
    assert placed.shape == (40, 5)
    assert_allclose(pdist(placed), pdist(points))


def valley(A, B):
    return valleys.valley_score(np.vstack([A, B]), *np.split(np.arange(len(A) + len(B)), [len(A)]))


def slow_valley(A, B):
    def place(point, start, end):
        return np.dot(point - start, end - start) / np.dot(end - start, end - start)

    a = [place(A[i], np.delete(A, i, 0).mean(0), B.mean(0)) for i in range(len(A))]
    b = [place(B[i], A.mean(0), np.delete(B, i, 0).mean(0)) for i in range(len(B))]
    start, length = statistics.median(a), statistics.median(b) - statistics.median(a)

    def window(middle):
        return [math.exp(-(((t - start) / length - middle) ** 2) / (2 * 0.15**2)) for t in a + b]

    peak, valley = (min(map(window, places), key=sum) for places in ([0, 1], [0.4, 0.5, 0.6]))
    return (sum(peak) - sum(valley)) / math.dist(peak, valley)


@pytest.mark.parametrize("gap", [1, 3, 10])
def test_the_valley_score(gap):
    rng = np.random.default_rng(gap)
    A, B = rng.normal(size=(30, 4)), rng.normal([gap, 0, 0, 0], 1, (45, 4))
    assert valley(A, B) == pytest.approx(slow_valley(A, B))


def test_parts_merge_until_valleys_part_them():
    rng = np.random.default_rng(0)
    points = np.sort(np.append(rng.normal(size=200), rng.normal(12, 1, 200)))[:, np.newaxis]
    parts = [np.arange(start, start + 100) for start in (0, 200, 100, 300)]
    owners, least = valleys.merge_unseparated(valleys.Cloud(points, points), parts)
    assert owners.tolist() == [0, 1, 0, 1]
    assert least == pytest.approx(valley(points[:200], points[200:]))


def test_more_rows_do_not_make_a_shallow_dip_a_valley():
    rng = np.random.default_rng(0)
    points = np.sort(rng.normal(np.repeat([0, 2.6], 10_000)))[:, np.newaxis]
    first, second = np.split(np.arange(len(points)), 2)
    raw = valley(points[first], points[second])
    counted = valleys.separation(valleys.Cloud(points, points), first, second)
    assert counted == pytest.approx(raw * math.sqrt(600 / 20_000))
    assert counted < valleys.ENOUGH < raw


def test_a_far_fiftieth_of_the_rows_takes_no_cluster():
    places = np.repeat([0, 8, 500], [490, 490, 20])
    points = np.random.default_rng(0).normal(places)[:, np.newaxis]
    sample = groups.ReducedRows(points, valleys.Cloud(points, points), *[np.arange(1000)] * 2)
    centres = groups.given_number(sample, 2, n_init=3, seed=0).points
    assert_allclose(np.sort(centres[:, 0]), [0, 8], atol=0.3)


def test_lloyd_s_centre_counts_the_weights_of_a_sample():
    X, weights = np.random.default_rng(0).normal(size=(9, 4)), np.array([7, 5, *[1] * 7])
    result = lloyd._Problem(X, weights.astype(float), 1, 10).start(0)
    assert result.cost == pytest.approx(naive.optimal_cost(np.repeat(X, weights, axis=0)))


def test_a_settled_cut_keeps_groups_that_touch_and_makes_none_of_one_cloud():
    rng = np.random.default_rng(0)

    def n_groups(points):
        rows = np.arange(len(points))
        sample = groups.ReducedRows(points, valleys.Cloud.of(points, points), rows, rows)
        return len(groups.settled_cut(sample, 0).points)

    noise = rng.normal(size=(600, 10))
    assert n_groups(noise + 4.5 * np.eye(10)[np.arange(600) % 10]) == 10
    assert n_groups(noise) == 1
