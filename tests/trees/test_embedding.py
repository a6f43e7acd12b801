import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeClustering, TreeEmbedding

NOISE = {"rate_spread": 0.6, "branch_spread": 0.5, "long_tips": 0.1}
BOTH = pytest.mark.parametrize("kind", [TreeEmbedding, TreeClustering])


@pytest.fixture(scope="module")
def genes():
    return make_gene_trees(250, n_taxa=10, missing=0.15, random_state=0, **NOISE)


def without_lengths(trees):
    return [re.sub(r":[^(),;]+", "", tree.to_newick()) for tree in trees]


def apply(model, trees):
    return model.transform(trees) if hasattr(model, "transform") else model.predict(trees)


@BOTH
@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_estimator_tags_renamed",
        "check_valid_tag_types",
        "check_no_attributes_set_in_init",
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_parameters_default_constructible",
        "check_get_params_invariance",
        "check_set_params",
        "check_mixin_order",
        "check_estimators_unfitted",
    ],
)
def test_the_checks_of_scikit_learn_that_fit_no_numbers(kind, check):
    getattr(estimator_checks, check)(kind.__name__, kind())


@BOTH
def test_a_pickle_holds_plain_data_and_gives_the_same_results(kind, genes):
    model = kind(random_state=0).fit(genes[0][:60])
    text = pickle.dumps(model, protocol=0)
    assert set(re.findall(rb"sktrop[\w.]*", text)) == {b"sktrop.trees"}
    assert_array_equal(apply(pickle.loads(text), genes[0]), apply(model, genes[0]))


@pytest.mark.parametrize("view", ["joined", "lengths", "topology"])
def test_each_tree_is_placed_on_its_own_whatever_the_order_or_the_threads(view, genes):
    trees, model = genes[0], TreeEmbedding(view=view, random_state=0)
    points = model.fit_transform(trees)
    assert points.shape == (250, 20)
    assert_array_equal(model.transform(trees), points)
    assert_allclose(model.transform(trees[7:8]), points[7:8], atol=1e-5)
    backwards = clone(model).set_params(n_jobs=1).fit_transform(trees[::-1])
    assert_allclose(backwards[::-1], points, atol=1e-5)


def test_roots_rates_and_branches_without_length_do_not_count(genes):
    rest = "(t05:1,(t06:1,t07:2):1):1,((t08:1,t09:1):2,t10:1):1"
    same = [
        f"((t01:1,t02:2,t03:1,t04:3):2,{rest});",
        f"((((t01:1,t02:2):0,t03:1):1e-6,t04:3):2,{rest});",
        f"(((t04:3,t01:1):0,(t02:2,t03:1):1e-6):0.5,({rest}):1.5);",
    ]
    same.append(re.sub(r":(\d)", r":\g<1>000", same[0]))
    resolved = f"((((t01:1,t02:2):1e-3,t03:1):1e-3,t04:3):2,{rest});"
    points = TreeEmbedding(random_state=0).fit(genes[0]).transform([*same, resolved])
    assert_allclose(points[:4], points[[0] * 4], atol=1e-4)
    assert np.abs(points[4] - points[0]).max() > 1e-2


def test_the_number_of_missing_taxa_makes_no_axis():
    trees, _ = make_gene_trees(300, n_taxa=24, n_species_trees=1, random_state=1, **NOISE)
    rng, is_gappy = np.random.default_rng(0), np.arange(300) % 2
    for row in np.flatnonzero(is_gappy):
        trees[row] = trees[row].prune(rng.choice(trees[row].taxa, 12, replace=False).tolist())
    for view in ("joined", "lengths"):
        points = TreeEmbedding(view=view, random_state=0).fit_transform(trees)
        assert cross_val_score(LinearRegression(), points, is_gappy).mean() < 0.15


def test_a_grid_search_over_the_views_of_a_series(genes):
    pipeline = make_pipeline(TreeEmbedding(5, random_state=0), KNeighborsClassifier())
    search = GridSearchCV(pipeline, {"treeembedding__view": ["lengths", "topology"]}, cv=2)
    search.fit(pd.Series([tree.to_newick() for tree in genes[0]]), genes[1])
    assert (search.cv_results_["mean_test_score"] > 0.9).all()


def test_pandas_output_keeps_the_index(genes):
    table = pd.DataFrame({"tree": [tree.to_newick() for tree in genes[0][:30]]}, range(30, 60))
    frame = TreeEmbedding(2).set_output(transform="pandas").fit_transform(table)
    assert frame.columns.tolist() == ["treeembedding0", "treeembedding1"]
    assert frame.index.equals(table.index)


def test_trees_without_lengths_are_seen_by_their_topology(genes):
    model = TreeEmbedding(random_state=0)
    points = model.fit_transform(without_lengths(genes[0][:100]))
    assert model.view_ == "topology"
    assert_allclose(model.transform(genes[0][:100]), points, atol=1e-5)


@pytest.mark.parametrize(
    "trees",
    [
        ["(a:1,b:1);"] * 3,
        ["(a:1,b:1,c:2);", "(a:1,b:3,c:2);"],
        ["((a:1,b:1):1,c:1,d:1);"],
        ["((a:1,b:1):1,c:1,d:1);"] * 30,
        ["((a:0,b:0):0,c:0,d:0);", "((a:1,b:1e-9):1,c:1,d:1e30);", "((a:1,c:1):1,b:1,d:1);"],
    ],
)
def test_trees_that_span_few_axes(trees):
    points = TreeEmbedding(4).fit_transform(trees)
    assert points.shape == (len(trees), 4)
    assert np.isfinite(points).all()
    assert not points[:, len(set(trees)) - 1 :].any()
    assert TreeClustering().fit(trees).n_clusters_ == 1


@BOTH
def test_what_is_refused_or_left_out(kind, genes):
    trees, bare = genes[0][:40], without_lengths(genes[0][:40])
    with pytest.raises(ValueError, match=r'tree 1: branch lengths are missing.*view="topology"'):
        kind(view="lengths").fit(bare)
    with pytest.raises(ValueError, match="'view' parameter"):
        kind(view="splits").fit(trees)
    with pytest.raises(ValueError, match="No names are shared"):
        kind().fit(["(a,b,(c,d));", "(e,f,(g,h));"])
    model = kind(view="joined").fit(trees)
    with pytest.raises(ValueError, match=r"tree 2: branch lengths are missing.*Fit again"):
        apply(model, [trees[0], bare[1]])
    with pytest.raises(ValueError, match="tree 1 has none of the taxa"):
        apply(model, ["(a:1,b:1,(c:1,d:1):1);"])
    with pytest.warns(UserWarning, match="'new', which fit did not see"):
        apply(model, [f"({trees[0].to_newick()[:-1]}:1,new:1);"])
