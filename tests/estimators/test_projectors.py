"""The interface that the projecting estimators share, and scikit-learn's protocol."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from sktrop import TropicalPCA, TropicalTriangleProjector
from sktrop._estimators.projector import fit_triangle_at
from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer
from tests import naive
from tests.generators import SEEDS, matrices

pytestmark = pytest.mark.filterwarnings("ignore:.*Took the closest columns")

STRATEGIES = ["best_fit", "max_spread", "lexicographic", "priority"]
QUICK = {"n_init": 2, "max_iter": 60, "random_state": 0}
ESTIMATORS = {
    **{name: TropicalTriangleProjector(name, on_failure="closest", **QUICK) for name in STRATEGIES},
    "pca": TropicalPCA(**QUICK),
    "pca-samples": TropicalPCA(vertices="samples", **QUICK),
}


@pytest.fixture(params=ESTIMATORS)
def estimator(request):
    return clone(ESTIMATORS[request.param])


@pytest.fixture
def X():
    return np.random.default_rng(0).normal(size=(30, 6))


@parametrize_with_checks(
    [
        TropicalTriangleProjector(),
        *(TropicalTriangleProjector(name, on_failure="closest") for name in STRATEGIES[1:]),
        TropicalPCA(),
        TropicalPCA(vertices="samples", **QUICK),
    ]
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@given(matrices(rows=(2, 12)), st.sampled_from(sorted(ESTIMATORS)), SEEDS)
def test_torus_output_is_an_isometry_and_planar_nearly_so(X, name, rng):
    fitted = clone(ESTIMATORS[name]).fit(X)
    rows = np.vstack([X, rng.normal(0, 30, (4, X.shape[1]))])  # some far outside the triangle
    projected = naive.project(rows, fitted.vertices_)
    true = pdist(projected, naive.distance)
    torus = fitted.set_params(output="torus").transform(rows)
    assert_allclose(pdist(torus, naive.distance), true, atol=1e-9)
    assert not torus[:, 0].any()
    planar = pdist(fitted.set_params(output="planar").transform(rows))
    assert (planar <= true + 1e-9).all()
    assert (planar >= true * np.sqrt(3) / 2 - 1e-9).all()
    assert_allclose(fitted.set_params(output="ambient").transform(rows), projected, atol=1e-9)


@pytest.mark.parametrize(("output", "width"), [("planar", 2), ("torus", 3), ("ambient", 6)])
def test_outputs_invert_and_have_names(estimator, X, output, width):
    coordinates = estimator.set_params(output=output).fit_transform(X)
    assert coordinates.shape == (30, width) == (30, len(estimator.get_feature_names_out()))
    expected = naive.project(X, estimator.vertices_)
    assert_allclose(estimator.inverse_transform(coordinates), expected, atol=1e-12)
    if output != "ambient":
        assert not estimator.transform([estimator.fermat_weber_point_]).any()
    with pytest.raises(ValueError, match=f"X has 4 columns, but output='{output}' has {width}"):
        estimator.inverse_transform(np.eye(4))


def test_scores(estimator, X):
    projected = naive.project(X, estimator.fit(X).vertices_)
    residuals = np.ptp(X - projected, axis=1)
    assert_allclose(estimator.score_samples(X), -residuals, atol=1e-12)
    assert estimator.score(X) == pytest.approx(-residuals.mean())
    assert estimator.residual_ == pytest.approx(residuals.sum())
    explained = naive.optimal_cost(projected)
    assert estimator.r2_ == pytest.approx(explained / (explained + residuals.sum()))


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 1e9, 1e30])
@pytest.mark.parametrize("ties", [False, True])
def test_scale_and_row_offsets_change_no_decision(estimator, X, scale, ties):
    X = X.round() if ties else X
    plain, moved = clone(estimator).fit(X), (X + np.arange(30)[:, None] * 1.7) * scale
    estimator.fit(moved)
    assert estimator.columns_ == plain.columns_
    assert estimator.preserves_fermat_weber_ == plain.preserves_fermat_weber_
    assert getattr(estimator, "visited_", None) == getattr(plain, "visited_", None)
    assert_allclose(estimator.transform(moved) / scale, plain.transform(X), atol=1e-5)


@pytest.mark.parametrize("name", [*STRATEGIES, "pca"])
def test_two_columns_give_a_segment_that_holds_the_data(name, X):
    fitted = clone(ESTIMATORS[name]).set_params(output="ambient").fit(X[:, :2])
    assert_allclose(fitted.transform(X[:, :2]), naive.normalize(X[:, :2]), atol=1e-12)
    assert fitted.preserves_fermat_weber_
    assert fitted.vertices_.shape == (3, 2)


@pytest.mark.parametrize("m", [1, 7])
@pytest.mark.parametrize("n", [2, 3, 5])
def test_one_row_and_equal_rows(estimator, m, n):
    X = np.tile(np.arange(n) * 0.1, (m, 1)) + np.arange(m)[:, None] / 3
    assert_allclose(estimator.fit_transform(X), np.zeros((m, 2)), atol=1e-12)
    assert estimator.preserves_fermat_weber_
    assert estimator.r2_ == 1


def test_types_and_layouts_give_one_result_and_are_left_unchanged(estimator):
    X = np.random.default_rng(0).integers(0, 20, (25, 5))
    locked = X.astype(float)
    locked.flags.writeable = False
    expected = estimator.fit_transform(X.tolist())
    for variant in X, X.astype(float), X.astype(np.float32), np.asfortranarray(X * 1.0), locked:
        before, was_writeable = variant.copy(), variant.flags.writeable
        assert_array_equal(estimator.fit_transform(variant), expected)
        assert_array_equal(variant, before)
        assert variant.flags.writeable == was_writeable


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        ([[0, 1, 2], [0, 1, np.nan]], ValueError, "(?s)contains NaN.*row 1, column 2"),
        ([[0, 1, np.inf]], ValueError, "contains infinity"),
        (np.empty((0, 3)), ValueError, "0 sample"),
        (np.ones((4, 1)), ValueError, "1 feature"),
        (sparse.csr_array(np.eye(3)), TypeError, "dense data is required"),
    ],
)
def test_bad_data(estimator, bad, error, message):
    with pytest.raises(error, match=message):
        estimator.fit(bad)
    with pytest.raises(NotFittedError):
        estimator.transform(np.eye(3))
    with pytest.raises(error, match=message):
        estimator.fit(np.eye(3)).transform(bad)


@pytest.mark.parametrize(
    ("make", "name", "value"),
    [
        (TropicalTriangleProjector, "strategy", "fastest"),
        (TropicalTriangleProjector, "strategy", ["best_fit"]),
        (TropicalTriangleProjector, "on_failure", None),
        (TropicalTriangleProjector, "output", "flat"),
        (TropicalTriangleProjector, "n_init", 0),
        (TropicalTriangleProjector, "max_iter", 2.5),
        (TropicalTriangleProjector, "random_state", -1),
        (TropicalTriangleProjector, "n_jobs", 0),
        (TropicalTriangleProjector, "verbose", "yes"),
        (TropicalPCA, "n_components", 0),
        (TropicalPCA, "vertices", "rows"),
    ],
)
def test_wrong_parameters(make, name, value, X):
    with pytest.raises(ValueError, match=f"The '{name}' parameter of {make.__name__} must be"):
        make(**{name: value}).fit(X)


@pytest.mark.parametrize(
    ("point", "message"),
    [(np.arange(6), "not a Fermat-Weber point of X: its cost is"), ([0, 0], "6 coordinates")],
)
def test_wrong_given_point(point, message, X):
    with pytest.raises(ValueError, match=message):
        TropicalTriangleProjector(fermat_weber_point=point).fit(X)


def test_a_fit_at_a_known_point_is_the_same_and_solves_nothing(X, monkeypatch):
    expected = TropicalTriangleProjector(**QUICK).fit(X)
    monkeypatch.delattr("sktrop._fermat_weber.optimum.solve")
    fitted = fit_triangle_at(X, expected.fermat_weber_point_ + 3, **QUICK)
    assert vars(fitted).keys() == vars(expected).keys()
    assert fitted.preserves_fermat_weber_
    assert_allclose(fitted.transform(X), expected.transform(X), atol=1e-9)


def test_pandas_in_and_out(estimator, X):
    frame = pd.DataFrame(X, columns=list("abcdef"), index=range(100, 130))
    out = estimator.set_output(transform="pandas").fit_transform(frame)
    prefix = type(estimator).__name__.lower()
    assert list(out.columns) == [f"{prefix}0", f"{prefix}1"]
    assert out.index.equals(frame.index)
    assert estimator.inverse_transform(out).shape == X.shape
    assert list(estimator.set_params(output="ambient").transform(frame)) == list("abcdef")
    with pytest.raises(ValueError, match="feature names should match"):
        estimator.transform(frame[list("fedcba")])


@pytest.mark.parametrize("output", ["planar", "torus", "ambient"])
@pytest.mark.parametrize("names", [list("abcdef"), None])
def test_inverse_transform_refuses_reordered_columns(X, output, names):
    estimator = TropicalPCA(output=output, **QUICK).set_output(transform="pandas")
    out = estimator.fit_transform(pd.DataFrame(X, columns=names))
    assert_array_equal(estimator.inverse_transform(out), estimator.inverse_transform(out.values))
    with pytest.raises(ValueError, match=f"Column 0 is '{out.columns[-1]}', and should be"):
        estimator.inverse_transform(out.iloc[:, ::-1])
    renamed = out.rename(columns=str.upper)
    if output == "ambient" and names:
        with pytest.raises(ValueError, match="Column 0 is 'A', and should be 'a'"):
            estimator.inverse_transform(renamed)
    else:  # we made the names up, so the user may have better ones
        assert_array_equal(estimator.inverse_transform(renamed), estimator.inverse_transform(out))


def test_pickle_holds_plain_data(estimator, X):
    expected = estimator.fit_transform(X)
    assert_array_equal(pickle.loads(pickle.dumps(estimator)).transform(X), expected)
    assert pickle.dumps(estimator).count(b"sktrop") == 1  # the class, and nothing of ours inside


@pytest.fixture(scope="module")
def labelled_trees():
    return make_gene_trees(90, n_taxa=6, depth=8, random_state=0)


def test_pipeline_from_trees_to_clusters(labelled_trees):
    trees, labels = labelled_trees
    projector = TropicalTriangleProjector(random_state=0)
    pipeline = make_pipeline(TreeVectorizer(), projector, KMeans(2, random_state=0))
    assert adjusted_rand_score(labels, pipeline.fit_predict(trees)) > 0.9


def test_cross_validation_from_trees(labelled_trees):
    pipeline = make_pipeline(TreeVectorizer(), ESTIMATORS["best_fit"], LogisticRegression())
    assert cross_val_score(pipeline, *labelled_trees, cv=3).min() > 0.9


def test_grid_search_over_strategies_in_worker_processes(labelled_trees):
    pipeline = make_pipeline(TreeVectorizer(), clone(ESTIMATORS["best_fit"]))
    grid = {"tropicaltriangleprojector__strategy": STRATEGIES}
    pipeline[-1].set_params(n_jobs=2)
    search = GridSearchCV(pipeline, grid, cv=2, n_jobs=2, error_score="raise")
    assert search.fit(labelled_trees[0]).best_estimator_[-1].strategy == "best_fit"
