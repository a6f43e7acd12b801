import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

from sktrop.geometry import (
    coordinate_triangle,
    distance,
    normalize,
    pairwise_distances,
    project,
    segment,
)
from sktrop.geometry._max_plus import min_differences
from tests import naive
from tests.generators import SEEDS, matrices, rows_and_vertices


def test_normalize_returns_a_new_array():
    X = np.array([[1.0, 3.0], [0.0, 2.0]])
    assert_array_equal(normalize(X), [[0, 2], [0, 2]])
    assert_array_equal(X, [[1, 3], [0, 2]])
    assert normalize(X).flags.writeable


@given(rows_and_vertices())
def test_distance_in_each_shape(case):
    X, Y = case
    assert distance(X[0], Y[0]) == naive.distance(X[0], Y[0])
    assert_array_equal(distance(X, Y[0]), [naive.distance(x, Y[0]) for x in X])
    assert_array_equal(distance(Y[0], X), [naive.distance(x, Y[0]) for x in X])
    assert_array_equal(distance(X, X[::-1]), list(map(naive.distance, X, X[::-1])))


@pytest.mark.parametrize(("m", "k", "n"), [(3, 2, 2), (300, 5, 7), (270, 300, 3), (40, 17, 261)])
def test_pairwise_distances_across_tiles(m, k, n):
    rng = np.random.default_rng(0)
    X, Y = rng.normal(size=(m, n)), rng.normal(size=(k, n))
    assert_array_equal(pairwise_distances(X, Y), np.ptp(X[:, None] - Y, axis=2))
    assert_array_equal(pairwise_distances(X), np.ptp(X[:, None] - X, axis=2))


@given(rows_and_vertices())
def test_projection_matches_the_formula(case):
    assert_allclose(project(*case), naive.project(*case), atol=1e-12)


def test_projection_on_many_vertices_of_many_columns():
    rng = np.random.default_rng(0)
    X, vertices = rng.normal(size=(50, 33)), rng.normal(size=(21, 33))
    assert_allclose(project(X, vertices), naive.project(X, vertices), atol=1e-12)


@given(rows_and_vertices())
def test_projection_is_idempotent(case):
    X, vertices = case
    once = project(X, vertices)
    assert_allclose(project(once, vertices), once, atol=1e-12)


@given(rows_and_vertices(), SEEDS)
def test_projection_is_nearest(case, rng):
    X, vertices = case
    members = (vertices + rng.normal(0, 4, (40, len(vertices), 1))).max(axis=1)
    nearest_member = np.ptp(X[:, None] - members, axis=2).min(axis=1)
    assert (np.ptp(X - project(X, vertices), axis=1) <= nearest_member + 1e-12).all()


@given(rows_and_vertices())
def test_projection_is_non_expansive(case):
    X, vertices = case
    assert (pairwise_distances(project(X, vertices)) <= pairwise_distances(X) + 1e-12).all()


@given(matrices(rows=(2, 2)))
def test_segment_is_a_geodesic_whose_straight_pieces_lie_in_the_hull(ends):
    points = segment(*ends)
    assert_allclose(points[[0, -1]], naive.normalize(ends), atol=1e-12)
    length = sum(map(naive.distance, points[:-1], points[1:]))
    assert length == pytest.approx(naive.distance(*ends))
    for midpoint in (points[:-1] + points[1:]) / 2:
        assert_allclose(naive.project([midpoint], ends)[0], midpoint, atol=1e-12)


@given(matrices(columns=(3, 7)), SEEDS)
def test_lemma_1_projection_formula(X, rng):
    anchor, d1, d2 = rng.permutation(X.shape[1])[:3]
    vertices = coordinate_triangle(X, (anchor, d1, d2), margin=rng.choice([0.01, 1.0]))
    anchored = X - X[:, [anchor]]
    expected = np.full(X.shape, anchored.min())
    expected[:, [anchor, d1, d2]] = anchored[:, [anchor, d1, d2]]
    assert_allclose(naive.project(X, vertices), naive.normalize(expected), atol=1e-12)


def test_a_pair_of_columns_has_anchor_0():
    X = np.random.default_rng(0).normal(size=(5, 4))
    assert_array_equal(coordinate_triangle(X, (3, 1)), coordinate_triangle(X, (0, 3, 1)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: distance([0, 1], [0, 1, 2]), "u has 2 columns, but v has 3"),
        (lambda: distance(np.eye(3), np.eye(3)[:2]), "use pairwise_distances"),
        (lambda: distance([0, np.nan], [0, 1]), "u contains NaN"),
        (lambda: normalize([1.0]), "minimum of 2"),
        (lambda: normalize([0, 1e200]), "row 0, column 1.*Rescale"),
        (lambda: pairwise_distances(np.eye(3), np.eye(2)), "X has 3 columns, but Y has 2"),
        (lambda: project(np.eye(3), [[0, np.inf, 0]]), "vertices contains infinity"),
        (lambda: segment([0, 1], [0, 1, 2]), "v must be one point with 2"),
        (lambda: coordinate_triangle(np.eye(4), (0, 1, 1)), "three different"),
        (lambda: coordinate_triangle(np.eye(4), (0, 1, 4)), "from 0 to 3"),
        (lambda: coordinate_triangle(np.eye(4), (0, 1, 2.5)), "three different"),
        (lambda: coordinate_triangle(np.eye(4), 1), "three different"),
        (lambda: coordinate_triangle(np.eye(4), (0, 1, 2), margin=-1), "'margin' parameter"),
        (lambda: coordinate_triangle(np.eye(4), (0, 1, 2), margin=np.nan), "'margin' parameter"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_least_differences_of_rows_with_themselves_across_tiles():
    A = np.random.default_rng(0).normal(size=(300, 5))
    assert np.array_equal(min_differences(A, A), (A[:, np.newaxis] - A).min(axis=2))
