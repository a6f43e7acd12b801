"""A huge cell or row must blur no other row. The references are in exact fractions."""

import warnings
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sktrop import (
    TropicalKMedians,
    TropicalTriangleProjector,
    fermat_weber_point,
    fermat_weber_set,
    is_fermat_weber_point,
)
from sktrop._fermat_weber import three_columns
from sktrop._fermat_weber.optimum import find_optimum, known_optimum
from sktrop._strategies.result import FittedPolytope, certify
from tests import naive

exact = np.vectorize(Fraction, otypes=[object])
WILD = [(2, 1e15), (2, -1e15), (0, 1e15), (0, -1e18)]


def _with_cell(column, value, shape=(40, 6), seed=0):
    X = np.random.default_rng(seed).normal(size=shape)
    X[3, column] = value
    return X


def _exact_gap(X, vertices, point):
    """The gap of three lambdas. Some optimal point has two of the rows' own differences."""
    rows = naive.lambdas(exact(X), exact(vertices))
    image = naive.lambdas(exact([point]), exact(vertices))[0]
    rows = rows - image
    # Far beyond the others, a coordinate's size no longer changes the gap.
    rows = np.clip(rows - np.sort(rows, axis=1)[:, [1]], -1000, 1000).astype(float)
    return naive.gap(rows, np.zeros(3))


@pytest.mark.parametrize("shape", [(40, 6), (9, 60)])
@pytest.mark.parametrize(("column", "value"), WILD)
def test_the_set_is_that_of_a_merely_large_cell(shape, column, value):
    X = _with_cell(column, value, shape)
    tame = _with_cell(column, np.sign(value) * 1e3, shape)
    optimal = fermat_weber_set(X)
    assert_allclose(optimal.bounds, fermat_weber_set(tame).bounds, atol=1e-11)
    assert optimal.dimension == fermat_weber_set(tame).dimension
    assert naive.is_optimal(tame, optimal.point)
    assert is_fermat_weber_point(X, optimal.point)
    for j, step in product(range(6), [1.0, -1e-3]):
        y = optimal.point + step * (np.arange(shape[1]) == j)
        assert is_fermat_weber_point(X, y) == naive.is_optimal(tame, y)


@pytest.mark.parametrize("shape", [(40, 6), (9, 60)])
def test_a_huge_constant_in_one_row_changes_nothing(shape):
    X = np.random.default_rng(0).normal(size=shape)
    X[3] = X[3].round()
    shifted = X + 1e15 * (np.arange(len(X)) == 3)[:, None]
    assert_allclose(fermat_weber_set(shifted).bounds, fermat_weber_set(X).bounds, atol=1e-12)
    assert not is_fermat_weber_point(shifted, fermat_weber_point(X) + 3 * np.eye(shape[1])[1])


def test_one_wild_row_among_equal_rows_sets_no_tolerance():
    X = np.tile([0.0, 1, 2], (9, 1))
    X[3, 2] = 1e15
    assert is_fermat_weber_point(X, [0, 1, 2])
    assert not is_fermat_weber_point(X, [0, 1.001, 2])


@pytest.mark.parametrize(("column", "value"), WILD)
def test_the_certificate_agrees_with_exact_arithmetic(column, value):
    X = _with_cell(column, value)
    optimum = find_optimum(X)
    for rows in combinations(range(1, 6), 3):  # row 3 makes a far vertex
        vertices = naive.normalize(X[list(rows)])
        certificate = certify(X, FittedPolytope(vertices, optimum.point, 1), optimum)
        gap = _exact_gap(X, vertices, optimum.point)
        assert certificate.gap == pytest.approx(gap, abs=1e-8)
        assert certificate.preserved == (gap < 1e-8)


def test_the_gap_of_four_vertices_is_that_of_a_merely_large_cell():
    gaps = []
    for X in _with_cell(2, 1e17), _with_cell(2, 1e3):
        optimum = known_optimum(X, fermat_weber_point(_with_cell(2, 1e3)))
        gaps.append(certify(X, FittedPolytope(X[1:5], optimum.point, 1), optimum).gap)
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-9)
    assert gaps[0] > 0.1


@pytest.mark.filterwarnings("ignore:.*Took the closest")
@pytest.mark.parametrize("strategy", ["lexicographic", "priority", "max_spread"])
@pytest.mark.parametrize(("column", "value"), WILD[:3])
def test_coordinate_searches_judge_as_with_a_merely_large_cell(strategy, column, value):
    for seed in range(5):
        tame = _with_cell(column, np.sign(value) * 1e3, seed=seed)
        point = fermat_weber_point(tame)
        search = TropicalTriangleProjector(strategy, fermat_weber_point=point, on_failure="closest")
        columns = list(search.fit(_with_cell(column, value, seed=seed)).columns_)
        gap = naive.gap(tame[:, columns], point[columns])
        assert search.gap_ == pytest.approx(gap, abs=1e-8)
        assert search.preserves_fermat_weber_ == (gap < 1e-8)
        assert search.gap_ == pytest.approx(search.fit(tame).gap_, abs=1e-8)


def test_best_fit_reports_the_true_gap():
    X = _with_cell(2, 1e15)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The only triangle")
        fitted = TropicalTriangleProjector(random_state=0).fit(X)
    gap = _exact_gap(X, fitted.vertices_, fitted.fermat_weber_point_)
    assert fitted.gap_ == pytest.approx(gap, abs=1e-8)
    assert fitted.preserves_fermat_weber_ == (gap < 1e-8)


def test_a_warning_where_float64_cannot_decide():
    X = np.random.default_rng(0).normal(size=(40, 6))
    point = fermat_weber_point(X)
    X[:, 2] += 1e15
    point[2] += 1e15
    with pytest.warns(UserWarning, match="float64 cannot decide whether y is"):
        assert is_fermat_weber_point(X, point)
    assert not is_fermat_weber_point(X, point + 100 * np.eye(6)[1])
    with pytest.warns(UserWarning, match="float64 cannot decide whether the map keeps"):
        TropicalTriangleProjector("max_spread").fit(X)


def test_a_tie_of_two_huge_cells_is_doubted_only_if_the_answer_needs_it():
    needed = np.array([[1e15, 1e15, 0], [1, 0, 0], [0, 1, 1]])
    assert three_columns.origin_is_optimal(needed, 1e-10)
    assert three_columns.widest_needed_tie(needed, 1e-10, 1e-4) > 1
    spare = np.vstack([needed, np.zeros((2, 3))])
    assert three_columns.widest_needed_tie(spare, 1e-10, 1e-4) == 0


def test_a_huge_row_does_not_hide_the_other_clusters():
    X = np.repeat([[0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 4, 4.0]], [5, 5, 5, 1], axis=0)
    X[-1] += 1e15
    assert len(np.unique(TropicalKMedians(3, random_state=0).fit(X).labels_[:15])) >= 2


def test_centres_are_exact_beside_more_huge_cells_than_clusters():
    X = np.random.default_rng(0).normal(size=(60, 6))
    X[np.arange(6), np.arange(6)] = 1e17
    for seed in range(5):
        model = TropicalKMedians(2, n_init=2, random_state=seed).fit(X)
        for label in np.flatnonzero(np.bincount(model.labels_) > 2):
            rows = np.minimum(X[model.labels_ == label], 1e3)
            assert naive.is_optimal(rows, model.cluster_centers_[label])


def test_a_known_optimum_is_the_solved_one_pinned():
    X = np.random.default_rng(0).normal(size=(30, 5))
    solved = find_optimum(X)
    known, pinned = known_optimum(X, solved.point + 7), solved.pinned_to(solved.point + 7)
    assert_allclose(known.point, pinned.point)
    assert_allclose(known.bounds, pinned.bounds, atol=1e-14)
    for name in ("cost", "scale", "tolerance"):
        assert getattr(known, name) == pytest.approx(getattr(pinned, name), rel=1e-9, abs=0)
