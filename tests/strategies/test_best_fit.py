"""`best_fit` and `TropicalPCA`, which share one search."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

from sktrop import (
    TropicalPCA,
    TropicalTriangleProjector,
    fermat_weber_point,
    fermat_weber_set,
    is_fermat_weber_point,
)
from sktrop._fermat_weber.optimum import find_optimum
from sktrop._strategies.best_fit import descent, finish, kernels, passes, samples, search
from sktrop._strategies.best_fit.descent import TiledRows
from sktrop._support import threads
from sktrop.geometry import project
from tests import naive
from tests.generators import SEEDS, matrices

QUICK = {"n_init": 2, "max_iter": 60, "random_state": 0}


def _keeps_the_point(X, point, vertices):
    return naive.is_optimal(naive.project(X, vertices), naive.project([point], vertices)[0])


@given(matrices(rows=(1, 25), columns=(2, 8)))
def test_strict_invariance(X):
    fitted = TropicalTriangleProjector(**QUICK).fit(X)
    assert fitted.preserves_fermat_weber_ is True
    assert fitted.gap_ == 0
    assert naive.is_optimal(X, fitted.fermat_weber_point_)
    assert _keeps_the_point(X, fitted.fermat_weber_point_, fitted.vertices_)
    assert fitted.residual_ == pytest.approx(naive.residual(X, fitted.vertices_), abs=1e-9)


def _random_offsets(rng, n_vertices, n):
    V = rng.exponential(3, (n_vertices, n))
    return V - V.min(axis=1, keepdims=True)


@given(matrices(rows=(2, 25), columns=(4, 8)), SEEDS)
def test_repair_makes_any_triangle_keep_the_point(X, rng):
    optimum = find_optimum(X)
    vertices = finish.repair(X, _random_offsets(rng, 3, X.shape[1]), optimum)
    assert _keeps_the_point(X, optimum.point, vertices)


@given(matrices(), SEEDS)
def test_tightening_keeps_the_lambdas_and_never_worsens_the_fit(X, rng):
    optimum, V = find_optimum(X), _random_offsets(rng, 3, X.shape[1])
    before, after = optimum.point - V, optimum.point - finish.tighten(X, V, optimum)
    rows = np.vstack([X, optimum.point])
    assert_allclose(naive.lambdas(rows, after), naive.lambdas(rows, before), atol=1e-12)
    assert naive.residual(X, after) <= naive.residual(X, before) + 1e-9


@pytest.mark.parametrize("n_vertices", [2, 3, 4, 6])
def test_residual_kernel_and_its_gradient(n_vertices):
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(600, 7)), rng.random(600)
    optimum = find_optimum(X)
    tiled = TiledRows.of(X, optimum.point, optimum.scale, weights)
    rows = (X - optimum.point) / optimum.scale
    V = (_random_offsets(rng, n_vertices, 7) / 5).astype(np.float32)

    def reference(V):
        return weights @ np.ptp(rows - naive.project(rows, -V), axis=1)

    gradient, nothing = np.zeros(V.shape), np.empty((0, 0))
    each = np.empty_like(tiled.weights)
    total = kernels.evaluate(tiled.tiles, tiled.weights, V, each, gradient, nothing, nothing)
    assert total == pytest.approx(reference(V), rel=1e-5)
    step = rng.normal(size=V.shape) * 1e-8
    assert (gradient * step).sum() == pytest.approx(reference(V + step) - reference(V), rel=1e-4)


@given(matrices(), SEEDS)
def test_passes_over_chosen_rows_match_their_formulas(X, rng):
    vertices, rows = rng.normal(size=(3, X.shape[1])), rng.integers(len(X), size=5)
    vertices[:, 1:][rng.random(vertices[:, 1:].shape) < 0.3] = -np.inf
    lambdas = np.array([[min(x - vertex) for vertex in vertices] for x in X[rows]])
    highest = (X[rows, np.newaxis] - lambdas[:, :, np.newaxis]).min(axis=0)
    assert_allclose(passes.highest_vertices(X, vertices, rows), highest, atol=1e-12)
    excess = X[rows] - (highest + lambdas[:, :, np.newaxis]).max(axis=1)
    total = excess.max(axis=1).sum()
    assert passes.total_residual(X, highest, rows) == pytest.approx(total, abs=1e-9)
    worst = passes.worst_columns(X, highest, rows)
    assert excess[np.arange(5), worst].sum() == pytest.approx(total, abs=1e-9)


def test_passes_in_many_blocks_see_every_row(monkeypatch):
    monkeypatch.setattr(threads, "BLOCK_ENTRIES", 20)
    rng = np.random.default_rng(0)
    X, vertices = rng.normal(size=(101, 9)), rng.normal(size=(3, 9))
    highest = (X[:, np.newaxis] - naive.lambdas(X, vertices)[:, :, np.newaxis]).min(axis=0)
    assert_allclose(passes.highest_vertices(X, vertices), highest, atol=1e-12)
    assert passes.total_residual(X, vertices) == pytest.approx(naive.residual(X, vertices))
    with pytest.raises(ValueError, match="do not fit"):
        passes.total_residual(X, vertices[:, :5])


def test_tiles_hold_the_chosen_rows_and_columns(monkeypatch):
    monkeypatch.setattr(threads, "BLOCK_ENTRIES", 20)
    rng = np.random.default_rng(0)
    X, point = rng.normal(size=(1500, 9)), rng.normal(size=9)
    rows, columns, weights = rng.permutation(1500)[:1100], np.array([1, 4, 8]), rng.random(1100)
    tiled = TiledRows.of(X, point, 4.0, weights, rows, columns)
    seen = (X - point)[rows][:, columns] / 4
    assert_allclose(tiled.vertices_at(np.arange(1100)), seen.max(axis=1)[:, None] - seen, atol=1e-6)
    assert_allclose(tiled.weights.ravel(), np.pad(weights, (0, tiled.weights.size - 1100)))


@pytest.mark.parametrize("keep_centre", [False, True])
def test_a_descent_on_threads_takes_the_same_steps(monkeypatch, keep_centre):
    X = np.random.default_rng(0).normal(size=(5000, 7))
    tiled = TiledRows.of(X, X.mean(axis=0), 3.0)
    descend = partial(tiled.descend, tiled.vertices_at(np.arange(3)), 20, (0.05, 0.01))
    plain = descend(keep_centre=keep_centre)
    monkeypatch.setattr(descent, "_THREADED_ENTRIES", 0)
    threaded = descend(keep_centre=keep_centre)
    assert threaded.best.score == pytest.approx(plain.best.score)
    assert_allclose(threaded.best.V, plain.best.V, atol=1e-6)
    assert_allclose(threaded.multipliers, plain.multipliers, atol=1e-9)


def test_the_constrained_descent_balances_what_the_free_one_does_not():
    X = np.random.default_rng(0).lognormal(size=(1000, 8))
    optimum = find_optimum(X)
    tiled = TiledRows.of(X, optimum.point, optimum.scale)

    def share_of_gap(keep_centre):
        V = tiled.descend(
            tiled.vertices_at(np.arange(3)), 400, (0.03, 0.001), keep_centre=keep_centre
        ).best.V
        lambdas = naive.lambdas((X - optimum.point) / optimum.scale, -V.astype(float))
        return 1 - fermat_weber_set(lambdas).cost / np.ptp(lambdas, axis=1).sum()

    assert share_of_gap(True) < 1e-4 < 1e-2 < share_of_gap(False)


def test_samples_favour_far_rows_and_stand_for_all():
    X = np.random.default_rng(0).normal(size=(20_000, 4))
    X[:5] *= 1000
    drawn = list(samples.growing_samples(X, np.zeros(4), 1024, np.random.RandomState(0)))
    assert [len(sample.rows) for sample in drawn] == pytest.approx([256, 2048, 20_000], rel=0.2)
    for rows, weights in drawn[:-1]:
        assert rows[:5].tolist() == [0, 1, 2, 3, 4]
        assert weights @ np.ptp(X[rows], axis=1) == pytest.approx(np.ptp(X, axis=1).sum(), rel=0.2)


def test_telling_columns_are_those_in_which_rows_differ():
    X = np.random.default_rng(0).normal(size=(100, 500)) + np.arange(500)
    X[:, [3, 77, 301, 499]] += np.random.default_rng(1).normal(0, 50, (100, 4))
    rows = samples.Sample(np.arange(100))
    found = samples.telling_columns(X, np.arange(500.0), rows, 4, np.random.RandomState(0))
    assert found.tolist() == [3, 77, 301, 499]


@pytest.mark.parametrize("m", [200, 700])
@pytest.mark.parametrize("estimator", [TropicalTriangleProjector, TropicalPCA])
def test_a_working_set_of_columns_fits_as_well_as_all(monkeypatch, estimator, m):
    trees = naive.single_linkage_rows(np.random.default_rng(0), 3, 40)
    X = trees[np.arange(m) % 3] * np.random.default_rng(1).lognormal(0, 0.3, (m, 780))
    through_some = estimator(n_init=2, random_state=0).fit(X)
    assert through_some.residual_ == pytest.approx(naive.residual(X, through_some.vertices_))
    monkeypatch.setattr(search, "_WIDE_START_COLUMNS", 780)
    assert through_some.residual_ < 1.005 * estimator(n_init=2, random_state=0).fit(X).residual_


@pytest.mark.filterwarnings("ignore:float64 cannot decide")
@pytest.mark.parametrize("cell", [1e9, -1e9, 1e100, -1e100])
def test_wide_rows_with_a_wild_cell_keep_the_point(cell):
    X = np.random.default_rng(0).normal(size=(600, 300))
    X[5, 7] = cell
    fitted = TropicalTriangleProjector(**QUICK).fit(X)
    assert fitted.preserves_fermat_weber_
    others, point = np.delete(X, 5, axis=0), fitted.fermat_weber_point_
    # The triangle reaches the wild row, at a small price to the others.
    assert fitted.residual_ < 1.1 * np.ptp(others - point, axis=1).sum()


def _fresh(kind, m, n):
    rng = np.random.default_rng(m + n)
    if kind == "ultrametric":
        trees = naive.single_linkage_rows(rng, min(m, 1000), int(np.sqrt(2 * n)) + 1)
        return trees[np.arange(m) % len(trees)] * rng.lognormal(0, 0.2, (m, 1))
    draw = {"gaussian": rng.normal, "cauchy": rng.standard_cauchy}.get(kind)
    return draw(size=(m, n)) if draw else rng.integers(0, 4, (m, n)) * 1.0


@pytest.mark.parametrize(
    "shape", [(3, 3), (3, 435), (4, 6), (60, 435), (60, 1225), (500, 10), (100_000, 6)]
)
@pytest.mark.parametrize("kind", ["gaussian", "cauchy", "integer", "ultrametric"])
def test_preserved_on_fresh_data(kind, shape):
    X = _fresh(kind, *shape)
    fitted = TropicalTriangleProjector(random_state=0, n_init=3).fit(X)
    assert fitted.preserves_fermat_weber_
    image = project(fitted.fermat_weber_point_, fitted.vertices_)
    assert is_fermat_weber_point(project(X, fitted.vertices_), image)
    # A collapsed triangle would leave the whole cost as residual.
    assert fitted.residual_ < 0.97 * fermat_weber_set(X).cost


@pytest.mark.parametrize("shape", [(30, 10), (100, 5), (300, 45), (20_000, 10)])
@pytest.mark.parametrize("seed", range(3))
def test_one_sided_heavy_tails_do_not_collapse_the_triangle(shape, seed):
    X = np.random.default_rng(seed).lognormal(0, 2, shape)
    fitted = TropicalTriangleProjector(random_state=0, n_init=2).fit(X)
    image = project(fitted.fermat_weber_point_, fitted.vertices_)
    assert is_fermat_weber_point(project(X, fitted.vertices_), image)
    assert fitted.residual_ < 0.97 * fermat_weber_set(X).cost


@pytest.mark.parametrize("seed", range(6))
def test_the_triangle_reaches_a_row_that_is_wild_in_one_column(seed):
    X = np.random.default_rng(seed).normal(size=(200, 6))
    X[[0, 1, 2], [seed, seed - 1, seed - 2]] = 1e6, 1e4, 1e4
    fitted = TropicalTriangleProjector(random_state=0, n_init=2).fit(X)
    assert _keeps_the_point(X, fitted.fermat_weber_point_, fitted.vertices_)
    assert fitted.score_samples(X)[0] > -100


@pytest.mark.parametrize("estimator", [TropicalTriangleProjector, TropicalPCA])
def test_recovers_a_triangle_that_holds_the_data(estimator):
    rng = np.random.default_rng(0)
    vertices = rng.normal(size=(3, 9))
    X = naive.project(rng.normal(size=(200, 9)), vertices)
    assert estimator(random_state=0).fit(X).r2_ > 0.995
    assert estimator(random_state=0).fit(vertices).residual_ < 1e-12


def test_the_given_point_is_the_one_kept():
    X = np.random.default_rng(0).normal(size=(10, 6))
    vertex = fermat_weber_set(X).vertices[0]
    assert not np.allclose(vertex, fermat_weber_point(X))
    fitted = TropicalTriangleProjector(fermat_weber_point=vertex + 4, **QUICK).fit(X)
    assert_allclose(fitted.fermat_weber_point_, vertex, atol=1e-12)
    assert _keeps_the_point(X, vertex, fitted.vertices_)


def test_a_collapsed_triangle_warns(monkeypatch):
    monkeypatch.setattr(search, "tighten", lambda X, V, optimum: np.zeros_like(V))
    with pytest.warns(UserWarning, match="collapsed"):
        TropicalTriangleProjector(**QUICK).fit(np.random.default_rng(0).normal(size=(20, 5)))


@pytest.mark.parametrize("shape", [(80, 6), (5000, 6), (150, 500)])
@pytest.mark.parametrize(
    "estimator", [TropicalTriangleProjector(), TropicalPCA(), TropicalPCA(vertices="samples")]
)
def test_same_seed_same_result_for_any_n_jobs(estimator, shape, monkeypatch):
    monkeypatch.setattr(descent, "_THREADED_ENTRIES", 30_000)
    X = np.random.default_rng(0).normal(size=shape)
    results = [
        estimator.set_params(**QUICK, n_jobs=n_jobs).fit(X).vertices_ for n_jobs in (None, 1, 2, -1)
    ]
    for vertices in results[1:]:
        assert_array_equal(vertices, results[0])


@pytest.mark.parametrize("verbose", [0, 1])
def test_verbose_shows_a_progress_bar(verbose, capsys):
    TropicalTriangleProjector(verbose=verbose, **QUICK).fit(np.eye(5))
    out, err = capsys.readouterr()
    assert ("2/2" in err, out) == (bool(verbose), "")


@pytest.mark.parametrize("n_components", [1, 2, 4])
def test_pca_attributes_against_references(n_components):
    X = np.random.default_rng(0).normal(size=(40, 7))
    fitted = TropicalPCA(n_components, **QUICK).fit(X)
    assert fitted.vertices_.shape == (n_components + 1, 7)
    assert fitted.transform(X).shape == (40, n_components)
    projected = naive.project(np.vstack([X, fitted.fermat_weber_point_]), fitted.vertices_)
    assert_allclose(fitted.inverse_transform(fitted.transform(X)), projected[:-1], atol=1e-12)
    assert fitted.gap_ == pytest.approx(naive.gap(projected[:-1], projected[-1]), abs=1e-8)
    assert fitted.preserves_fermat_weber_ == naive.is_optimal(projected[:-1], projected[-1])
    explained = naive.optimal_cost(projected[:-1])
    assert fitted.r2_ == pytest.approx(
        explained / (explained + naive.residual(X, fitted.vertices_))
    )


def test_more_components_fit_better_until_they_hold_the_data():
    X = np.random.default_rng(0).normal(size=(60, 6))
    residuals = [TropicalPCA(k, **QUICK).fit(X).residual_ for k in range(1, 6)]
    assert residuals == sorted(residuals, reverse=True)
    assert residuals[-1] < 1e-12 < residuals[-2]
    with pytest.raises(ValueError, match="n_components=7 must be at most n_features=6"):
        TropicalPCA(7).fit(X)


def test_sample_vertices_are_the_best_rows_and_keep_trees_trees():
    X = naive.single_linkage_rows(np.random.default_rng(0), 12, 5)
    fitted = TropicalPCA(vertices="samples", output="ambient", random_state=0).fit(X)
    assert all((naive.normalize(X) == vertex).all(axis=1).any() for vertex in fitted.vertices_)
    best = min(naive.residual(X, rows) for rows in combinations(X, 3))
    assert fitted.residual_ == pytest.approx(best)
    column = {pair: j for j, pair in enumerate(combinations(range(5), 2))}
    for triple in combinations(range(5), 3):
        sides = np.sort(fitted.transform(X)[:, [column[pair] for pair in combinations(triple, 2)]])
        assert_allclose(sides[:, 1], sides[:, 2], atol=1e-12)
