"""The searches over triples of columns, against trying every triple."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal

from sktrop import NoTriangleError, TropicalTriangleProjector, fermat_weber_point, fermat_weber_set
from sktrop._fermat_weber.optimum import find_optimum
from sktrop._strategies import max_spread, pair_tables, walks
from tests import naive
from tests.generators import SEEDS, matrices


def test_pair_tables_across_tiles(monkeypatch):
    monkeypatch.setattr(pair_tables, "_TASK_ROWS", 600)
    rng = np.random.default_rng(0)
    X, point = rng.integers(0, 9, (700, 131)) * 1.0, rng.integers(0, 3, 131) * 1.0
    differences = [(X - point)[:, [j]] - (X - point) for j in range(131)]
    counts = [(part > 1).sum(axis=0) for part in differences]
    assert_array_equal(pair_tables.count_above_point(X, point, 1.0), counts)
    lengths = [np.abs(part).sum(axis=0) for part in differences]
    assert_array_equal(pair_tables.column_distances(X, point), lengths)


@settings(max_examples=settings().max_examples // 3)
@given(matrices(rows=(1, 12), columns=(3, 4)), SEEDS)
def test_algorithm_4_agrees_in_a_column_when_some_optimal_point_does(X, rng):
    point = np.array([rng.choice(column) for column in naive.normalize(X).T])
    agrees = walks._agreement(X, point, 1e-9)
    for k, other in permutations(range(1, X.shape[1]), 2):
        bounds = naive.optimal_bounds((np.vstack([X, point]) - point)[:, [0, k, other]])
        assert agrees[k, other] == (min(bounds[0, 1], bounds[1, 0]) > -1e-8)


def _spread(X, point, columns):
    return naive.cost(X[:, columns], point[list(columns)])


@settings(max_examples=settings().max_examples // 2)
@given(matrices(rows=(2, 20), columns=(3, 6)))
def test_max_spread_takes_the_widest_triple_that_any_member_passes(X):
    centre = fermat_weber_point(X)
    triples = sorted(combinations(range(X.shape[1]), 3), key=lambda t: -_spread(X, centre, t))
    widest = next((t for t in triples if naive.share_an_optimal_point(X, t)), None)
    if widest is None:
        with pytest.raises(NoTriangleError):
            TropicalTriangleProjector("max_spread").fit(X)
        return
    fitted = TropicalTriangleProjector("max_spread").fit(X)
    assert _spread(X, centre, fitted.columns_) == pytest.approx(_spread(X, centre, widest))
    assert naive.is_optimal(X, fitted.fermat_weber_point_)
    projected = naive.project(np.vstack([X, fitted.fermat_weber_point_]), fitted.vertices_)
    assert naive.is_optimal(projected[:-1], projected[-1])
    assert fitted.preserves_fermat_weber_


@pytest.mark.parametrize("largest", [2, 1000])
def test_triples_come_once_each_and_in_order_across_batches(largest, monkeypatch):
    monkeypatch.setattr(max_spread, "_WORK_BETWEEN_INTERRUPTS", 500)
    X = np.array([np.zeros(16), np.random.default_rng(0).integers(0, largest, 16)])
    optimum = find_optimum(X)  # with two rows, some member passes for every triple
    triples = list(max_spread._hopeful_triples(X, optimum))
    assert sorted(triples) == list(combinations(range(16), 3))
    spreads = [_spread(X, optimum.point, triple) for triple in triples]
    assert spreads == sorted(spreads, reverse=True)


def _failing_matrices(strategy, count):
    rng = np.random.default_rng(0)
    while count:
        X = rng.standard_t(3, (150, 5)) * rng.lognormal(0, 1, 5)
        try:
            TropicalTriangleProjector(strategy).fit(X)
        except NoTriangleError:
            count -= 1
            yield X


@pytest.mark.parametrize("strategy", ["lexicographic", "priority", "max_spread"])
def test_closest_has_the_smallest_gap(strategy):
    triples = [t for t in combinations(range(5), 3) if t[0] == 0 or strategy == "max_spread"]
    for X in _failing_matrices(strategy, 4):
        with pytest.warns(UserWarning, match="Took the closest columns"):
            fitted = TropicalTriangleProjector(strategy, on_failure="closest").fit(X)
        point = fitted.fermat_weber_point_
        gaps = [naive.gap(X[:, t], point[list(t)]) for t in triples]
        assert fitted.gap_ == pytest.approx(min(gaps), abs=1e-8)
        assert fitted.columns_ == triples[np.argmin(gaps)]
        assert not fitted.preserves_fermat_weber_
        assert strategy == "max_spread" or sorted(fitted.visited_) == [t[1:] for t in triples]


def test_failure_says_what_to_try_and_means_that_no_vertex_passes():
    X = next(_failing_matrices("lexicographic", 1))
    with pytest.raises(NoTriangleError, match=r'strategy="best_fit".*on_failure="closest"'):
        TropicalTriangleProjector("lexicographic").fit(X)
    bounds = fermat_weber_set(X).bounds
    for vertex in [*-bounds, *bounds.T]:
        assert not naive.pairs_passing_the_papers_test(X, vertex)


def test_a_vertex_of_the_set_rescues_a_failed_walk():
    rescued = 0
    for X in np.random.default_rng(0).normal(size=(25, 30, 5)):
        if naive.pairs_passing_the_papers_test(X, fermat_weber_point(X)):
            continue
        bounds = fermat_weber_set(X).bounds
        vertices = naive.normalize([*-bounds, *bounds.T])
        first = next((v for v in vertices if naive.pairs_passing_the_papers_test(X, v)), None)
        if first is not None:
            fitted = TropicalTriangleProjector("lexicographic").fit(X)
            assert_allclose(fitted.fermat_weber_point_, first, atol=1e-12)
            rescued += 1
    assert rescued
