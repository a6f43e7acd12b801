"""The recipes of docs/performance.md, on a cluster of two local processes."""

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

from sktrop import (
    TropicalClustering,
    TropicalImputer,
    TropicalKMedians,
    TropicalPCA,
    TropicalTriangleProjector,
)
from sktrop.datasets import make_gene_trees
from sktrop.trees import make_tree_pipeline, read_trees

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")

X = np.random.default_rng(0).normal(size=(400, 8))


def _tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(
    "estimator", [TropicalTriangleProjector(), TropicalPCA(vertices="samples"), TropicalKMedians(3)]
)
def test_a_fit_on_the_cluster_equals_the_local_one(client, estimator):
    estimator = clone(estimator).set_params(random_state=0)
    local, before = estimator.fit_transform(X), _tasks_run(client)
    with joblib.parallel_config(backend="dask"):
        remote = estimator.fit_transform(X)
    assert _tasks_run(client) > before
    assert_array_equal(remote, local)


def test_a_dask_array_is_transformed_block_by_block(client):
    projector = TropicalTriangleProjector(random_state=0).fit(X[:100])
    rows = da.from_array(X, chunks=(150, 4)).rechunk({1: -1})
    before = _tasks_run(client)
    coordinates = rows.map_blocks(
        projector.transform, chunks=(rows.chunks[0], 2), meta=np.empty((0, 2))
    )
    assert (coordinates.chunks, _tasks_run(client)) == (((150, 150, 100), (2,)), before)
    assert_array_equal(coordinates.compute(), projector.transform(X))
    assert _tasks_run(client) >= before + 3


def test_blocks_are_imputed_and_labelled_as_the_whole_is(client):
    gappy = X + 9 * np.eye(8)[np.arange(400) % 2]
    gappy[::3, 5] = np.nan
    pipeline = make_pipeline(TropicalImputer(), TropicalClustering(random_state=0)).fit(gappy[:99])
    rows = da.from_array(gappy, chunks=(150, -1))
    filled = rows.map_blocks(pipeline[0].transform, meta=np.empty((0, 8)))
    labels = rows.map_blocks(pipeline.predict, drop_axis=1, meta=np.empty(0, int))
    assert_array_equal(filled.compute(), pipeline[0].transform(gappy))
    assert_array_equal(labels.compute(), np.arange(400) % 2)


def test_files_are_read_placed_and_labelled_by_the_workers(client, tmp_path):
    trees, truth = make_gene_trees(400, depth=30, rate_spread=0.6, missing=0.05, random_state=0)
    files = [tmp_path / f"part{k}.nwk" for k in range(4)]
    for k, file in enumerate(files):
        file.write_text("".join(tree.to_newick() for tree in trees[100 * k : 100 * (k + 1)]))
    prepare = make_tree_pipeline()
    sample = prepare.fit_transform(read_trees(files, thin=3))
    projector = TropicalTriangleProjector(random_state=0).fit(sample)
    clustering = TropicalClustering(random_state=0).fit(sample)

    def place(file):
        rows = prepare.transform(read_trees(file))
        return projector.transform(rows), clustering.predict(rows)

    before = _tasks_run(client)
    points, labels = zip(*dask.compute(*map(dask.delayed(place), files)), strict=True)
    assert _tasks_run(client) >= before + len(files)
    np.testing.assert_allclose(np.vstack(points), place(files)[0], atol=1e-12)
    assert adjusted_rand_score(truth, np.concatenate(labels)) > 0.95
