import itertools
import re

import dendropy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from scipy.spatial.distance import squareform
from sklearn import config_context

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, median_tree, read_trees
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._median import median_of_vectors
from tests.trees.reference import nested_trees, newick, vectors


def optimal_cost(X):
    """Minimize the sum of upper_i - lower_i, where lower_i <= x_ij - y_j <= upper_i."""
    m, n = X.shape
    y, bound, zero = np.tile(np.eye(n), (m, 1)), np.repeat(np.eye(m), n, 0), np.zeros((m * n, m))
    return linprog(
        np.r_[np.zeros(n), np.ones(m), -np.ones(m)],
        A_ub=np.block([[-y, -bound, zero], [y, zero, bound]]),
        b_ub=np.r_[-X.ravel(), X.ravel()],
        bounds=(None, None),
    ).fun


def cost(X, tree):
    return np.ptp(X - vectors([tree]), axis=1).sum()


def assert_ultrametric(tree):
    table = squareform(vectors([tree])[0])
    for a, b, c in itertools.permutations(range(len(table)), 3):
        assert table[a, b] <= max(table[a, c], table[b, c]) * (1 + 1e-12)


@given(st.integers(1, 12), st.integers(2, 6), st.sampled_from([0, 1, 10]), st.integers(0, 10**6))
def test_ultrametric_median_is_a_fermat_weber_point(n_trees, n_taxa, depth, seed):
    trees, _ = make_gene_trees(n_trees, n_taxa=n_taxa, depth=depth, random_state=seed)
    X, median = np.array(vectors(trees)), median_tree(trees)
    assert cost(X, median) == pytest.approx(optimal_cost(X), abs=1e-7)
    assert_ultrametric(median)
    assert ":-" not in median
    (y,) = np.array(vectors([median]))
    assert y.min() == 0 or y.max() == pytest.approx(np.median(X.max(axis=1)))


@pytest.mark.parametrize("decimals", [3, 6])
def test_rounded_lengths_still_count_as_ultrametric(decimals):
    trees = [
        re.sub(r"(?<=:)[^,)]+", lambda x: f"{float(x[0]):.{decimals}f}", tree.to_newick())
        for tree in make_gene_trees(20, n_taxa=6, depth=1, random_state=0)[0]
    ]
    X, median = np.array(vectors(trees)), median_tree(trees)
    assert_ultrametric(median)
    assert cost(X, median) == pytest.approx(optimal_cost(X), abs=len(X) * 10.0**-decimals)


@given(nested_trees(list("ABCDEF")))
def test_a_majority_tree_is_the_median_if_it_is_far_from_a_clock(tree):
    text = f"({newick(tree)},G:200,H:1);"
    other = "(A:1,B:2,C:3,D:4,E:5,F:6,G:7,H:8);"
    assert_allclose(vectors([median_tree([text, other, text])]), vectors([text]), atol=1e-9)


@given(st.lists(nested_trees(list("ABCDE")), min_size=1, max_size=5))
def test_the_record_reports_true_costs(trees):
    X = np.array(vectors([newick(tree) for tree in trees]))
    median = median_of_vectors(X, "ABCDE")
    assert ":-" not in median.newick
    assert median.cost == pytest.approx(cost(X, median.newick), abs=1e-9)
    assert median.optimal_cost == pytest.approx(optimal_cost(X), abs=1e-7)
    assert median.exact == (median.cost < median.optimal_cost + 1e-7)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_median_follows_the_scale(factor):
    trees, _ = make_gene_trees(9, n_taxa=5, random_state=1)
    X = np.array(vectors(trees))
    scaled = median_of_vectors(X * factor, trees[0].taxa)
    assert scaled.exact
    assert_allclose(vectors([scaled.newick]), np.multiply(vectors([median_tree(trees)]), factor))


@pytest.mark.parametrize("length", [2, 9])
def test_awkward_names_survive(length):
    with config_context(transform_output="pandas"):
        median = median_tree([f"""(('it''s':1,'a b':1):1,('=$x$':1,'"q"':1):1,'=1':{length});"""])
    labels = dendropy.Tree.get(data=median, schema="newick").taxon_namespace.labels()
    assert set(labels) == {"it's", "a b", "=$x$", '"q"', "=1"}


def test_errors_name_no_parameter_that_median_tree_lacks():
    with pytest.raises(ValueError, match=r"tree 2 lacks 'C'.*missing=\"omit\""):
        median_tree(["(A:1,B:1,C:1);", "(A:1,B:1);"])


@pytest.mark.parametrize(
    ("name", "ultrametric"), [("tree_files/beast2_starbeast.trees", True), ("lungfish.nwk", False)]
)
def test_real_samples(real_data, name, ultrametric):
    vectorizer = TreeVectorizer()
    X = vectorizer.fit_transform(read_trees(real_data / name))
    median = median_of_vectors(X, vectorizer.taxa_)
    assert median.ultrametric == median.exact == ultrametric
    assert median.cost <= 1.05 * median.optimal_cost


def test_the_median_of_trees_with_missing_taxa():
    whole = "((A:1,B:2):1,(C:3,D:1):2,(E:1,F:4):1);"
    (tree,) = as_trees([whole])
    parts = [tree.prune(gone) for gone in (["A"], ["B", "F"], ["C"], ["D", "E"], ["F"])]
    assert_allclose(vectors([median_tree(parts, missing="omit")]), vectors([whole]))
    assert_allclose(vectors([median_tree(parts[:3], taxa="shared")]), [[5]])
    chosen = median_tree(parts, taxa=["A", "C", "E"], missing="omit")
    assert_allclose(vectors([chosen]), [[7, 4, 7]])


def test_an_ultrametric_median_keeps_its_height_when_the_outgroup_is_mostly_missing():
    trees = ["((A:1,B:1):1,C:2);"] * 5 + ["(((A:1,B:1):1,C:2):7,D:9);"]
    assert median_tree(trees, missing="omit") == "(((A:1.0,B:1.0):1.0,C:2.0):7.0,D:9.0);"


def test_taxa_that_never_meet_are_named():
    trees = ["(A:1,B:2,C:3);", "(A:1,B:2,D:4);"]
    with pytest.warns(UserWarning, match="never occur together.*'C' and 'D'"):
        assert np.isfinite(vectors([median_tree(trees, missing="omit")])).all()
