import itertools
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from sktrop import TropicalKMedians, TropicalTriangleProjector, is_fermat_weber_point
from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer


def distances(X, Y):
    return np.ptp(np.asarray(X)[:, None] - np.asarray(Y)[None], axis=2)


def least_cost(X):
    """The Fermat-Weber cost from the paper's programme: y_j - y_k + c_i >= x_ij - x_ik."""
    m, n = X.shape
    pairs = [(i, j, k) for i in range(m) for j, k in itertools.permutations(range(n), 2)]
    A = np.zeros((len(pairs), n + m))
    for row, (i, j, k) in enumerate(pairs):
        A[row, [j, k, n + i]] = -1, 1, -1
    b = [X[i, k] - X[i, j] for i, j, k in pairs]
    return linprog([0] * n + [1] * m, A, b, bounds=(None, None)).fun


def blobs(sizes, n_columns=5, seed=0):
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    centres = 30 * np.eye(n_columns)[: len(sizes)]
    return centres[labels] + rng.normal(size=(len(labels), n_columns)), labels


def gene_trees(n_species_trees, n_trees=120):
    trees, labels = make_gene_trees(n_trees, n_species_trees=n_species_trees, random_state=1)
    return TreeVectorizer().fit_transform(trees), labels


@parametrize_with_checks([TropicalKMedians(n_init=2)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@given(
    arrays(
        float,
        st.tuples(st.integers(4, 14), st.integers(2, 5)),
        elements=st.integers(-4, 4),
        fill=st.nothing(),
    ),
    st.integers(1, 4),
    st.sampled_from([1.0, 0.1]),
)
def test_centres_are_fermat_weber_points_and_labels_are_nearest(integers, k, unit):
    X = integers * unit
    n_distinct = len(np.unique(integers - integers[:, :1], axis=0))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = TropicalKMedians(k, n_init=2, random_state=0).fit(X)
    assert len(caught) == (n_distinct < k)
    table = distances(X, model.cluster_centers_)
    assert model.labels_.tolist() == table.argmin(axis=1).tolist()
    assert set(model.labels_) == set(range(min(k, n_distinct)))
    optimum = sum(least_cost(X[model.labels_ == label]) for label in set(model.labels_))
    assert [model.inertia_, table.min(axis=1).sum()] == pytest.approx([optimum] * 2, abs=1e-7)
    assert not model.cluster_centers_[:, 0].any()


@pytest.mark.parametrize("shape", [(6000, 6), (40, 90)], ids=["sampled", "wide"])
def test_overlapping_clusters_converge_exactly(shape):
    X = np.random.default_rng(0).normal(size=shape)
    model = TropicalKMedians(4, n_init=2, random_state=0).fit(X)
    assert np.array_equal(model.labels_, distances(X, model.cluster_centers_).argmin(axis=1))
    for label, centre in enumerate(model.cluster_centers_):
        assert is_fermat_weber_point(X[model.labels_ == label], centre)


def test_finds_the_best_of_all_partitions():
    X = np.random.default_rng(3).normal(size=(6, 3))
    splits = [np.array([0, *rest]) for rest in itertools.product([0, 1], repeat=5) if any(rest)]
    best = min(least_cost(X[split == 0]) + least_cost(X[split == 1]) for split in splits)
    assert TropicalKMedians(2, n_init=30, random_state=0).fit(X).inertia_ == pytest.approx(best)


def test_sampling_keeps_a_small_distant_cluster():
    X, labels = blobs([20_000, 20_000, 3])
    X[labels == 2, 2] += 1e5
    model = TropicalKMedians(3, n_init=3, random_state=0).fit(X)
    assert adjusted_rand_score(labels, model.labels_) == 1


def test_a_distinct_row_that_the_sample_lacks_gets_its_cluster():
    X = np.zeros((30_000, 3))
    X[:2000, 1], X[-1, 2] = 1000.0, 1e-3
    model = TropicalKMedians(3, n_init=1, random_state=0).fit(X)
    assert sorted(np.bincount(model.labels_)) == [1, 2000, 27_999]


def test_methods_agree_with_the_distances():
    X, _ = blobs([20, 20, 20])
    model = pickle.loads(pickle.dumps(TropicalKMedians(3, random_state=0).fit(X)))
    new = np.random.default_rng(1).normal(scale=20, size=(30, 5))
    table = distances(new, model.cluster_centers_)
    np.testing.assert_allclose(model.transform(new), table)
    assert np.array_equal(model.predict(new), table.argmin(axis=1))
    assert model.score(new) == pytest.approx(-table.min(axis=1).sum())
    assert model.score(X) == pytest.approx(-model.inertia_)
    assert model.get_feature_names_out().tolist() == [f"tropicalkmedians{k}" for k in range(3)]


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_scale_and_row_offsets_change_nothing(factor):
    X, _ = blobs([15, 15, 15])
    moved = factor * (X + np.arange(len(X))[:, None])
    plain, other = (TropicalKMedians(3, random_state=0).fit(data) for data in (X, moved))
    assert adjusted_rand_score(plain.labels_, other.labels_) == 1
    assert other.inertia_ == pytest.approx(factor * plain.inertia_)


def test_n_jobs_does_not_change_the_result():
    X = np.random.default_rng(0).normal(size=(300, 6))
    one, two = (TropicalKMedians(4, random_state=0, n_jobs=n_jobs).fit(X) for n_jobs in (1, 2))
    assert np.array_equal(one.cluster_centers_, two.cluster_centers_)


def test_warns_when_rounds_run_out():
    X = np.random.default_rng(0).normal(size=(300, 6))
    with pytest.warns(ConvergenceWarning, match="Raise max_iter"):
        model = TropicalKMedians(4, max_iter=1, random_state=0).fit(X)
    assert np.array_equal(model.labels_, model.predict(X))


def test_rows_that_differ_by_a_constant_are_not_distinct():
    X = np.array([0.1, 0.7, 0.3]) + np.linspace(0, 5, 9)[:, None]
    with pytest.warns(ConvergenceWarning, match="distinct rows, 1,"):
        model = TropicalKMedians(3, random_state=0).fit(X)
    assert model.cluster_centers_.shape == (3, 3)
    assert not model.labels_.any()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n_clusters": 0}, "'n_clusters' parameter"),
        ({"n_init": 1.5}, "'n_init' parameter"),
        ({"n_clusters": 5}, "n_samples=4 should be >= n_clusters=5"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(ValueError, match=message):
        TropicalKMedians(**parameters).fit(np.eye(4))


def test_recovers_species_trees_from_full_vectors_and_from_the_torus():
    X, labels = gene_trees(3)
    model = TropicalKMedians(3, random_state=0)
    projector = TropicalTriangleProjector(output="torus", n_init=2, random_state=0)
    for estimator in (model, make_pipeline(projector, model)):
        assert adjusted_rand_score(labels, estimator.fit_predict(X)) > 0.95
