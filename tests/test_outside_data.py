"""Published data, and values computed by others."""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from sktrop import NoTriangleError, TropicalPCA, TropicalTriangleProjector, fermat_weber_set
from sktrop.trees import TreeVectorizer, read_trees
from tests import naive

CELLS = ["m30_n5", "m120_n5", "m30_n10", "m120_n10", "m30_n15", "m30_n20"]
FIVE_SEEDS = range(5)


@pytest.fixture(scope="module")
def data(real_data):
    trees = {
        name: TreeVectorizer().fit_transform(read_trees(real_data / f"{name}.nwk"))
        for name in ("apicomplexa", "lungfish")
    }
    with (
        np.load(real_data / "coalescent.npz") as coalescent,
        np.load(real_data / "paper_matrices.npz") as paper,
    ):
        return {**trees, **coalescent, **paper}


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("apicomplexa", 1228.930247),
        ("lungfish", 661.224359844),
        ("depth_1", 3763.889726445),
        ("depth_2", 3770.861575209),
        ("depth_5", 3641.074095683),
    ],
)
def test_optimal_costs(data, name, cost):
    assert fermat_weber_set(data[name]).cost == pytest.approx(cost, rel=1e-9)


def _record(X, point):
    try:
        fitted = TropicalTriangleProjector("lexicographic", fermat_weber_point=point).fit(X)
    except NoTriangleError:
        return [0, 0, 0]
    return [fitted.columns_[1] + 1, fitted.columns_[2] + 1, len(fitted.visited_)]


@pytest.mark.parametrize("cell", CELLS)
def test_algorithm_1_repeats_the_authors_records(data, cell):
    records = list(map(_record, data[f"{cell}_X"], data[f"{cell}_point"]))
    assert len(records) == 100
    assert records == data[f"{cell}_result"].tolist()


@pytest.mark.parametrize("cell", CELLS)
def test_best_fit_on_the_authors_matrices(data, cell):
    for number, X in enumerate(data[f"{cell}_X"]):
        fitted = TropicalTriangleProjector(random_state=number % 5).fit(X)
        assert fitted.preserves_fermat_weber_
        projected = naive.project(np.vstack([X, fitted.fermat_weber_point_]), fitted.vertices_)
        assert naive.is_optimal(projected[:-1], projected[-1])
        assert fitted.residual_ <= 0.9 * fermat_weber_set(X).cost


@pytest.mark.parametrize("seed", FIVE_SEEDS)
@pytest.mark.parametrize(("name", "limit"), [("apicomplexa", 210), ("lungfish", 500)])
def test_residual_on_gene_trees(data, name, limit, seed):
    kept = TropicalTriangleProjector(random_state=seed).fit(data[name])
    assert kept.preserves_fermat_weber_
    assert kept.residual_ <= limit
    assert TropicalPCA(random_state=seed).fit(data[name]).residual_ < kept.residual_


@pytest.mark.parametrize("seed", FIVE_SEEDS)
@pytest.mark.parametrize(
    ("name", "least"),
    [
        pytest.param(
            "depth_2",
            0.80,
            marks=pytest.mark.xfail(
                raises=AssertionError,
                reason="k-means cuts the triangle of least residual off-centre: docs/strategies.md",
            ),
        ),
        ("depth_5", 0.99),
    ],
)
def test_k_means_on_the_map(data, name, least, seed):
    coordinates = TropicalTriangleProjector(random_state=seed).fit_transform(data[name])
    found = KMeans(2, n_init=10, random_state=seed).fit_predict(coordinates)
    assert adjusted_rand_score(data["labels"], found) >= least
