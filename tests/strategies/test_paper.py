"""The examples and theorems of Ding and Tang. Their column d is our column d - 1."""

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

from sktrop import (
    NoTriangleError,
    TropicalTriangleProjector,
    fermat_weber_set,
    is_fermat_weber_point,
)
from sktrop.geometry import coordinate_triangle, distance, project, segment
from tests import naive
from tests.generators import SEEDS, matrices

ALGORITHMS = ["lexicographic", "priority"]
FOUR_POINTS = np.array([[0, 1, 5], [0, 2, 4], [0, 3, 1], [0, 4, 3]])
WORKED = np.array(
    [
        [0, 211, 45, -33, 10],
        [0, -365, 23, 35, 64],
        [0, -40, -59, 63, 14],
        [0, 65, 257, 39, -35],
        [0, 13, 5, -261, 21],
        [0, -1, 91, 355, 7],
        [0, -644, 21, 58, 36],
        [0, 59, 4, 362, 15],
    ]
)
WORKED_POINT = np.array([0, -40, 4, 89, 15])


def test_example_of_a_tropical_combination():
    # (-2 + (2, 1, 3)) max (1 + (2, 2, 2)) = (3, 3, 3), a member of the hull.
    assert_array_equal(project([3, 3, 3], [[2, 1, 3], [2, 2, 2]]), [0, 0, 0])


def test_example_of_distance():
    assert distance([0, 4, 2], [0, 1, 1]) == 3


def test_example_of_a_triangle_is_a_hexagon():
    a, b, c = [0, 0, 0], [0, 4, 2], [0, 2, 4]
    outline = np.vstack([segment(a, b)[:-1], segment(b, c)[:-1], segment(c, a)[:-1]])
    assert outline[:, 1:].tolist() == [[0, 0], [2, 0], [4, 2], [4, 4], [2, 4], [0, 2]]


def test_first_counterexample_holds_for_the_projections_as_a_set_but_not_as_rows():
    assert is_fermat_weber_point(FOUR_POINTS, [0, 3, 3])
    ends = [[0, 0, 2], [0, 3.3, 2]]
    projected, image = project(FOUR_POINTS, ends), project([0, 3, 3], ends)
    assert_allclose(projected, [[0, 1, 2], [0, 2, 2], [0, 3.3, 2], [0, 3.3, 2]])
    assert_allclose(image, [0, 3, 2])
    as_set = fermat_weber_set(projected[:3])
    assert as_set.dimension == 0
    assert_allclose(as_set.point, [0, 2, 2])
    assert not as_set.contains(image)
    assert is_fermat_weber_point(projected, image)  # the repeated row counts twice


@pytest.mark.parametrize(("end", "holds_as_a_set"), [(2.5, False), (4, True)])
def test_second_counterexample_with_the_point_appended(end, holds_as_a_set):
    projected = project(np.vstack([FOUR_POINTS, [0, 3, 3]]), [[0, 0, 2], [0, end, 2]])
    assert_allclose(projected[-1], [0, min(end, 3), 2])
    assert is_fermat_weber_point(projected, projected[-1])  # counting repeated rows
    as_set = np.unique(projected, axis=0)
    assert is_fermat_weber_point(as_set, projected[-1]) == holds_as_a_set


def test_example_of_lemma_1():
    X = np.array([[0, 2, 1, 3], [0, 1, 1, 4], [0, 3, 2, 3], [0, 3, 3, 5], [0, 2, 3, 2]])
    vertices = np.array([[0, 0, 0, -1], [0, 2, 4, -1], [0, 4, 2, -1]])  # the lemma with t = -1
    assert_array_equal(project(X, vertices), np.c_[X[:, :3], np.full(5, -1)])
    vertices[:, 3] = X.min()  # Compute-Triangle's t
    assert_array_equal(coordinate_triangle(X, (0, 1, 2)), vertices)


@pytest.mark.parametrize(
    ("strategy", "visited"),
    [
        ("lexicographic", [(1, 2), (1, 3), (1, 4), (2, 3), (2, 4)]),
        ("priority", [(1, 2), (1, 3), (1, 4), (2, 4)]),
    ],
)
def test_worked_example(strategy, visited):
    fitted = TropicalTriangleProjector(strategy, fermat_weber_point=WORKED_POINT).fit(WORKED)
    assert fitted.columns_ == (0, 2, 4)
    assert fitted.visited_ == visited
    assert fitted.vertices_.tolist() == [
        [0, -644, -60, -644, -36],
        [0, -644, -58, -644, 65],
        [0, -644, 258, -644, -34],
    ]
    assert fitted.gap_ == 1
    assert fitted.preserves_fermat_weber_ is False
    projected = naive.project(WORKED, fitted.vertices_)
    assert naive.cost(projected, naive.project([WORKED_POINT], fitted.vertices_)[0]) == 583
    assert naive.optimal_cost(projected) == pytest.approx(582)


@pytest.mark.parametrize(
    ("pair", "printed"),
    [((1, 2), (-23, 21)), ((1, 3), (-40, 63)), ((1, 4), (-1, 15)), ((2, 4), (4, 15))],
)
def test_worked_example_centres_of_the_projections(pair, printed):
    augmented = np.vstack([WORKED, WORKED_POINT])
    point = np.array([0, -644, -644, -644, -644])
    point[list(pair)] = printed
    assert is_fermat_weber_point(project(augmented, coordinate_triangle(augmented, pair)), point)


@pytest.mark.parametrize("strategy", ALGORITHMS)
def test_worked_example_without_a_given_point(strategy):
    fitted = TropicalTriangleProjector(strategy).fit(WORKED)
    point = fitted.fermat_weber_point_
    assert naive.is_optimal(WORKED, point)
    assert fitted.columns_[1:] in naive.pairs_passing_the_papers_test(WORKED, point)


@pytest.mark.parametrize("strategy", ALGORITHMS)
def test_the_triangle_holds_the_appended_point(strategy):
    X, point = [[0, -2, 1, 3], [0, -1, 3, -3]], [0, 0, 3, 3]  # above both rows in column 1
    fitted = TropicalTriangleProjector(strategy, fermat_weber_point=point).fit(X)
    assert fitted.vertices_.tolist() == [[0, -3, 0, -3], [0, -1, 4, -3], [0, 1, 2, -3]]


@given(matrices(columns=(4, 7)), SEEDS)
def test_only_coordinates_d1_and_d2_matter(X, rng):
    pair = np.sort(rng.permutation(X.shape[1] - 1)[:2] + 1)
    # Beside tiny rows, the rounding that the margin of 1 brings would count as data.
    projected = project(X, coordinate_triangle(X, pair)).round(12)
    r = projected[0].copy()  # has t in all the other columns
    r[pair] = naive.some_optimal_point(projected)[pair]
    assert is_fermat_weber_point(projected, r)


@given(matrices(rows=(8, 25), columns=(3, 6)))
def test_the_two_algorithms_succeed_or_fail_together(X):
    def succeeds(strategy):
        try:
            return bool(TropicalTriangleProjector(strategy).fit(X))
        except NoTriangleError:
            return False

    assert succeeds("lexicographic") == succeeds("priority")
