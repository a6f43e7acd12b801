"""Trees past the bound go through in blocks, wherever joblib sends them."""

import os
import pickle
import tracemalloc

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sktrop import is_fermat_weber_point
from sktrop._support.threads import limit_threads
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_trees, find_outliers
from sktrop.diagnostics._explore import analysis, triangle
from sktrop.trees import _forest, consensus_tree, make_tree_pipeline
from sktrop.trees._forest import forest_of

FAULTS = {"rate_spread": 0.6, "branch_spread": 0.2, "long_tips": 0.05, "missing": 0.05}


@pytest.fixture(scope="module")
def trees():
    return make_gene_trees(400, n_taxa=12, depth=20, random_state=1, **FAULTS)[0]


@pytest.fixture
def small_bounds(monkeypatch):
    monkeypatch.setattr(triangle, "_MOST_PATHS", 120 * 66)
    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 12_000)


def assert_same(found, expected):
    for name in ("points", "residuals", "distances", "labels", "layout"):
        assert_array_equal(getattr(found, name), getattr(expected, name))
    assert_array_equal(found.concordance.votes, expected.concordance.votes)
    assert (found.medians, found.outliers) == (expected.medians, expected.outliers)
    assert str(found) == str(expected)


def test_a_set_within_the_bound_keeps_its_exact_centre(trees):
    found = explore_trees(trees)
    X = make_tree_pipeline()[0].fit_transform(trees)
    assert is_fermat_weber_point(X, found.projector.fermat_weber_point_, nan_policy="omit")
    assert found.n_fitted == 400
    assert "were fitted on" not in str(found)


@pytest.mark.usefixtures("small_bounds")
def test_past_the_bound_a_sample_places_every_tree(trees):
    found = explore_trees(trees)
    assert "fitted on 120 of the trees" in str(found)
    sample = [trees[row] for row in np.sort(np.random.RandomState(0).permutation(400)[:120])]
    X = make_tree_pipeline().fit(sample).transform(trees)
    assert_allclose(found.points, found.projector.transform(X), atol=1e-12)
    assert_allclose(found.distances, np.ptp(X - found.projector.fermat_weber_point_, axis=1))
    assert found.outliers == find_outliers(trees) != []
    assert found.median == consensus_tree(trees)
    assert len(found.concordance.votes) == 400


@pytest.mark.usefixtures("small_bounds")
def test_the_sample_holds_a_taxon_of_one_tree(trees):
    rare = [tree.prune({"t01"} & set(tree.taxa)) for tree in trees]
    row = np.random.RandomState(0).permutation(400)[-1]
    rare[row] = next(tree for tree in trees if len(tree.taxa) == 12)
    assert row in triangle._choose_sample(forest_of(rare, rare[row].taxa))


def test_memory_does_not_follow_the_pairs_of_taxa(monkeypatch):
    monkeypatch.setattr(triangle, "_MOST_PATHS", 1)
    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 200_000)
    some = make_gene_trees(100, n_taxa=100, n_species_trees=1, missing=0.05, random_state=0)[0]
    forest = forest_of(some * 30, sorted({name for tree in some for name in tree.taxa}))
    fitted = triangle.Triangle(forest, True, 0, 1)
    tracemalloc.start()
    with limit_threads(1):
        n_placed = sum(len(places.points) for places in forest.map_blocks(fitted.place))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert n_placed == 3000
    assert peak < 8 * 3000 * 4950 / 5
    assert len(pickle.dumps(fitted)) < 8 * 100 * 4950 / 4  # its donors travel as trees


@pytest.mark.usefixtures("small_bounds")
def test_progress_counts_the_trees(trees, capsys, monkeypatch):
    monkeypatch.setattr(
        "tqdm.std.tqdm.update", lambda bar, n: setattr(bar, "n", bar.n + n) or bar.refresh()
    )
    explore_trees(trees, verbose=1)
    shown = capsys.readouterr().err
    assert "Placing the trees: 400 of 400 trees [" in shown
    assert " left]" in shown


@pytest.mark.usefixtures("small_bounds")
def test_the_cluster_gives_what_one_process_gives(trees, client):
    def n_run():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    expected, before = explore_trees(trees, ordered=True, n_jobs=1), n_run()
    with joblib.parallel_config(backend="dask"):
        assert_same(explore_trees(trees, ordered=True), expected)
    assert n_run() >= before + 10


@pytest.mark.usefixtures("small_bounds")
def test_a_worker_that_is_lost_midway_loses_nothing(trees, client, tmp_path, monkeypatch):
    expected, measure, mark = explore_trees(trees), analysis._measure_block, tmp_path / "died"
    here = os.getpid()

    def dying_once(*arguments):
        if arguments[-1][0] > 150 and os.getpid() != here and not mark.exists():
            mark.touch()
            os._exit(1)
        return measure(*arguments)

    monkeypatch.setattr(analysis, "_measure_block", dying_once)
    with joblib.parallel_config(backend="dask"):
        assert_same(explore_trees(trees), expected)
    assert mark.exists()
