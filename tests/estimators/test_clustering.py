import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

from sktrop import TropicalClustering, is_fermat_weber_point
from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, make_tree_pipeline, read_trees

NOISE = {"rate_spread": 0.6, "branch_spread": 0.5, "long_tips": 0.1}


def simulate(n_trees, n_groups, seed=0, **options):
    options = {"n_taxa": 14, **NOISE} | options
    trees, labels = make_gene_trees(n_trees, n_species_trees=n_groups, random_state=seed, **options)
    return make_tree_pipeline().fit_transform(trees), labels


def fit(X, n_clusters="auto", seed=0):
    return TropicalClustering(n_clusters, random_state=seed).fit(X)


@parametrize_with_checks([TropicalClustering(), TropicalClustering(2)])
@pytest.mark.filterwarnings("ignore:Too few rows differ")
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(("n_groups", "missing"), [(2, 0), (5, 0), (3, 0.2)])
@pytest.mark.parametrize("is_given", [False, True])
def test_finds_the_species_trees_of_noisy_genes(n_groups, missing, is_given):
    X, labels = simulate(250, n_groups, missing=missing)
    model = fit(X, n_groups if is_given else "auto")
    assert model.n_clusters_ == n_groups
    assert adjusted_rand_score(labels, model.labels_) > 0.85
    assert_array_equal(model.predict(X), model.labels_)
    assert_array_equal(model.separation_, model.separation_.T)
    assert (model.separation_ + 2 * np.eye(n_groups) >= 2).all()
    for cluster, centre in enumerate(model.cluster_centers_):
        assert is_fermat_weber_point(X[model.labels_ == cluster], centre)


def test_clusters_are_numbered_by_size_and_new_rows_join_them():
    X, labels = simulate(900, 3)
    rows = np.concatenate([np.flatnonzero(labels == k)[:n] for k, n in enumerate([25, 200, 60])])
    model = fit(X[rows])
    assert np.mean(model.predict(X) == np.array([2, 0, 1])[labels]) > 0.93


@pytest.mark.parametrize("seed", range(4))
def test_one_species_tree_is_one_cluster(seed):
    model = fit(simulate(200, 1, seed, missing=0.1 * seed)[0])
    assert (model.n_clusters_, model.labels_.any(), model.separation_.tolist()) == (1, False, [[0]])


@pytest.mark.parametrize("shape", [(1, 3), (7, 3), (150, 2), (150, 3), (60, 200)])
def test_noise_is_one_cluster(shape):
    assert fit(np.random.default_rng(0).normal(size=shape)).n_clusters_ == 1


def test_a_forced_cut_of_one_cloud_has_little_separation():
    assert fit(simulate(300, 1)[0], 2).separation_[0, 1] < 2


def test_the_amount_of_missing_taxa_makes_no_clusters():
    trees, _ = make_gene_trees(300, n_taxa=20, n_species_trees=1, random_state=0, **NOISE)
    rng = np.random.default_rng(0)
    trees[::2] = [tree.prune(rng.choice(tree.taxa, 11, replace=False)) for tree in trees[::2]]
    assert fit(make_tree_pipeline().fit_transform(trees)).n_clusters_ == 1


@pytest.mark.parametrize("n_clusters", ["auto", 3])
@pytest.mark.parametrize("factor", [30, 1e12])
def test_a_few_extreme_rows_take_no_cluster(n_clusters, factor):
    X, labels = simulate(200, 3)
    X[:5] = factor * (X[0] + 0.01 * X[:5])
    assert adjusted_rand_score(labels[5:], fit(X, n_clusters).labels_[5:]) > 0.85


def test_extreme_rows_do_not_take_a_spare_cluster():
    X, _ = simulate(200, 1)
    X[:4, :20] += 3
    assert np.bincount(fit(X, 2).labels_).min() > 20


@pytest.mark.parametrize("n_groups", [1, 3])
@pytest.mark.parametrize("n_trees", [45, 200])
def test_repeated_rows_are_no_further_evidence(n_groups, n_trees):
    X, _ = simulate(n_trees, n_groups, long_tips=0)
    assert fit(np.repeat(X, 12, axis=0)).n_clusters_ == n_groups


def test_two_trees_repeated_are_two_groups_and_cannot_be_three():
    X = np.repeat([[0.0, 1, 2], [0, 5, 1]], [30, 70], axis=0)
    assert fit(X).labels_.tolist() == [1] * 30 + [0] * 70
    assert fit(X[:30]).n_clusters_ == 1
    with pytest.warns(ConvergenceWarning, match="Too few rows differ for 3 clusters"):
        assert fit(X, 3).n_clusters_ == 2


@pytest.mark.parametrize("n_groups", [1, 2])
def test_the_test_for_groups_holds_on_100_000_rows(n_groups):
    trees, labels = make_gene_trees(100_000, n_species_trees=n_groups, random_state=1, **NOISE)
    model = fit(TreeVectorizer(scale="mean", power=0.5).fit_transform(trees))
    assert model.n_clusters_ == n_groups
    assert adjusted_rand_score(labels, model.labels_) > 0.8


def test_labels_depend_on_neither_threads_nor_units_nor_row_shifts():
    X, _ = simulate(200, 3)
    labels = fit(X).labels_
    assert_array_equal(TropicalClustering(random_state=0, n_jobs=1).fit_predict(X), labels)
    assert_array_equal(fit(1e-90 * (X + np.arange(200)[:, np.newaxis])).labels_, labels)


def test_a_pickle_holds_plain_data():
    X, _ = simulate(100, 2)
    stored = pickle.dumps(model := fit(X))
    assert b"sktrop._" not in stored
    assert b"sklearn.cluster" not in stored
    assert_array_equal(pickle.loads(stored).predict(X), model.labels_)


def test_a_failed_refit_leaves_the_model_whole():
    X, _ = simulate(100, 2)
    model = fit(X, 2)
    with pytest.raises(ValueError, match="n_samples=1 should be >= n_clusters=2"):
        model.fit(np.ones((1, 500)))
    assert_array_equal(model.predict(X), model.labels_)


def test_grid_search_from_trees_with_pandas_between_the_steps():
    trees, labels = make_gene_trees(120, n_species_trees=3, missing=0.1, random_state=0)
    pipeline = make_tree_pipeline(TropicalClustering(random_state=0)).set_output(transform="pandas")
    grid = {"tropicalclustering__n_clusters": [2, 3, 6]}
    search = GridSearchCV(pipeline, grid, scoring="adjusted_rand_score", cv=2).fit(trees, labels)
    assert search.best_params_ == {"tropicalclustering__n_clusters": 3}
    model = search.best_estimator_
    assert model[-1].feature_names_in_[0] == "t1|t2"
    offsets = model[:-1].transform(trees).to_numpy() - model[-1].cluster_centers_[model[-1].labels_]
    assert model.score(trees) == pytest.approx(-np.ptp(offsets, axis=1).mean())


def test_the_three_genes_of_the_salamanders(real_data):
    trees = read_trees(real_data / "tree_sets/salamanders.nwk.gz")
    X = TreeVectorizer(scale="mean", power=0.5).fit_transform(trees)
    genes = (real_data / "tree_sets/salamanders.labels").read_text().split()
    assert adjusted_rand_score(genes, fit(X).labels_) == 1


def test_the_extreme_trees_of_the_apicomplexa_are_no_cluster(real_data):
    X = TreeVectorizer().fit_transform(read_trees(real_data / "apicomplexa.nwk"))
    assert fit(X).n_clusters_ == 1
