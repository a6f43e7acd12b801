"""Released names and pickles keep working. Add to these lists; never take from them."""

import importlib
import inspect
import pickle
import pkgutil
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import sktrop

SEARCH = "n_init max_iter random_state n_jobs verbose"
PUBLIC = {
    "sktrop": {
        "__version__": None,
        "NoTriangleError": None,
        "TropicalKMedians": f"n_clusters * {SEARCH}",
        "TropicalPCA": f"n_components * vertices output {SEARCH}",
        "TropicalTriangleProjector": f"strategy * output fermat_weber_point on_failure {SEARCH}",
        "fermat_weber_point": "X * sample_weight solver",
        "fermat_weber_set": "X * sample_weight",
        "is_fermat_weber_point": "X y * sample_weight",
    },
    "sktrop.datasets": {"make_gene_trees": "n_trees * n_taxa n_species_trees depth random_state"},
    "sktrop.geometry": {
        "coordinate_triangle": "X columns * margin",
        "distance": "u v",
        "normalize": "X",
        "pairwise_distances": "X Y",
        "project": "X vertices",
        "segment": "u v",
    },
    "sktrop.metrics": {
        "MapQuality": None,
        "map_quality": "X embedding * metric n_neighbors max_samples random_state",
    },
    "sktrop.plot": {"TriangleDisplay": "* points outline y"},
    "sktrop.trees": {
        "Tree": None,
        "TreeVectorizer": "* taxa missing scale branch_lengths",
        "median_tree": "trees",
        "read_trees": "paths * burnin thin",
    },
}


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    by_place = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]
    by_name = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return " ".join(by_place + ["*"] * bool(by_name) + by_name)


def test_no_other_module_is_public():
    names = [module.name for module in pkgutil.walk_packages(sktrop.__path__, "sktrop.")]
    assert {"sktrop", *(name for name in names if "._" not in name)} == set(PUBLIC)


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names_and_arguments(name):
    module = importlib.import_module(name)
    assert set(module.__all__) == set(PUBLIC[name])
    for member, arguments in PUBLIC[name].items():
        value = getattr(module, member)
        assert arguments is None or _arguments(value) == arguments


def test_what_release_0_1_stored_gives_the_results_that_it_gave():
    stored = pickle.loads(Path(__file__).with_name("release_0_1.pickle").read_bytes())
    X = stored["vectorizer"].transform(stored["trees"])
    assert_allclose(X, stored["X"])
    for estimator, expected in stored["estimators"]:
        assert_allclose(estimator.transform(X), expected, atol=1e-12)
        assert estimator.score(X) < 0
        assert estimator.fit_transform(X).shape == expected.shape
    for optimal, rows in stored["sets"]:
        assert_allclose(optimal.bounds, sktrop.fermat_weber_set(rows).bounds, atol=1e-12)
        assert optimal.contains(optimal.point)
    assert stored["quality"].n_samples == len(X)
