import pickle

import dendropy
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import squareform
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.impute import SimpleImputer
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import NearestCentroid
from sklearn.pipeline import make_pipeline
from sklearn.utils import get_tags

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, read_trees
from tests.trees.reference import nested_trees, newick, path_lengths, unrooted_edges, vectors

TREES = ["((A:1,B:2):3,C:4);", "((A:1,C:2):3,B:5);"]
UNEVEN = ["((A:1,B:2):3,(C:4,D:1):1);", "((A:1,C:2):3,B:5);"]
taxon_sets = st.lists(st.sampled_from("ABCDEFGH"), min_size=2, unique=True)


@pytest.mark.filterwarnings("ignore:.*has a root and")
@given(st.lists(taxon_sets.flatmap(nested_trees), min_size=1, max_size=4), st.booleans())
def test_path_lengths_match_the_reference(trees, count_edges):
    vectorizer = TreeVectorizer(missing="nan", branch_lengths=not count_edges)
    X = vectorizer.fit_transform([newick(tree) for tree in trees])
    assert_array_equal(X, [path_lengths(tree, vectorizer.taxa_, count_edges) for tree in trees])


@pytest.mark.filterwarnings("ignore:.*(fewer than|guesses|no tree has)")
@given(taxon_sets.flatmap(nested_trees), taxon_sets)
def test_unrooted_edges_match_the_reference(tree, taxa):
    vectorizer = TreeVectorizer(taxa=taxa, missing="nan", branch_lengths=False, rooted=False)
    assert_array_equal(vectorizer.fit_transform([newick(tree)]), [unrooted_edges(tree, taxa)])


def test_spellings_of_one_unrooted_topology_give_one_row():
    trees = ["((A,B),(C,D),E);", "(((A,B),E),(C,D));", "(C,(D,(E,(A,B))));", "((((A),B),(C,D),E));"]
    rows = vectors(trees, branch_lengths=False, rooted=False)
    assert rows == [[2, 4, 4, 3, 4, 4, 3, 2, 3, 3]] * 4
    with pytest.warns(UserWarning, match="tree 2 has a root and tree 1 has none.*rooted=False"):
        assert len(set(map(tuple, vectors(trees, branch_lengths=False)))) == 4
    with pytest.warns(UserWarning, match="tree 1 is marked unrooted"):
        vectors(["[&U] ((A,B),(C,D));"], branch_lengths=False)
    assert vectors(["[&R] (A,B,C);", "((A,B),C);"], branch_lengths=False) == [[2, 2, 2], [2, 3, 3]]


def test_a_path_is_the_plain_sum_of_its_branches():
    above = "".join(f",{name}:{0.1 * k + 0.07}):{0.3 * k + 0.01}" for k, name in enumerate("CDEFG"))
    (row,) = vectors(["((((((A:0,B:0):0.1" + above + ";"])
    assert row[0] == 0 == min(row)
    assert vectors(["((A:0.25,B:0.5):1e17,C:1);"])[0][0] == 0.75


def test_power_follows_scale_and_keeps_signs():
    assert_allclose(vectors(["(A:1,B:1,C:4);"], scale="mean", power=2), [[0.25, 1.5625, 1.5625]])
    with pytest.warns(UserWarning, match="negative"):
        assert_allclose(vectors(["(A:-5,B:1,C:14);"], power=0.5), [[-2, 3, 15**0.5]])


@pytest.mark.parametrize(
    ("tree", "branch"),
    [
        ("((A:1,B):1,C:1);", "the branch to 'B'"),
        ("((A:1,(B:1,C:1):1),D:1);", "the branch to the common ancestor of 'A' and 'C'"),
    ],
)
def test_a_missing_length_names_its_branch(tree, branch):
    with pytest.raises(ValueError, match=f"tree 1: a length is missing, on {branch}"):
        vectors([tree])


@pytest.mark.parametrize("taxa", ["all", "shared"])
def test_gene_copies_are_told_to_be_renamed(taxa):
    trees = ["(a1:1,b1:1,c1:1,d1:1);", "(a2:1,b2:1,c2:1,d2:1);"]
    with pytest.raises(ValueError, match=r"No names are shared.*'a1'.*'a2'.*rename"):
        vectors(trees, taxa=taxa)
    with pytest.warns(UserWarning, match="No names are shared"):
        vectors(trees, missing="nan", rooted=False)


def test_many_blocks_match_dendropy():
    trees, _ = make_gene_trees(40, n_taxa=60, random_state=0)
    X = TreeVectorizer().fit_transform(trees)
    for row in (0, 20, 39):
        parsed = dendropy.Tree.get(data=trees[row].to_newick(), schema="newick")
        distance = parsed.phylogenetic_distance_matrix()
        taxa = sorted(parsed.taxon_namespace, key=lambda taxon: taxon.label)
        assert_allclose(squareform(X[row]), [[distance(a, b) for a in taxa] for b in taxa])


def test_kinds_of_input_agree(write):
    records = read_trees(write("".join(TREES)))
    parsed = dendropy.TreeList.get(data="".join(TREES), schema="newick")
    containers = [np.array(TREES), pd.Series(TREES), pd.DataFrame({"tree": TREES}), iter(TREES)]
    for trees in [records, np.array(records), parsed, [parsed[0], TREES[1]], *containers]:
        assert vectors(trees) == [[3, 8, 9], [9, 3, 10]]


def test_spellings_match_between_fit_and_transform():
    vectorizer = TreeVectorizer().fit(["(a_b:1,aZ:2,c:3);"])
    assert vectorizer.taxa_.tolist() == ["aZ", "a_b", "c"]
    assert vectorizer.transform(["('a b':1,aZ:2,c:3);"]).tolist() == [[3, 5, 4]]


def test_differing_taxa_are_named_with_the_remedies(write):
    message = r"sample, tree 2 lacks 'D'; 'D' is in .*tree 1.*taxa=\"shared\".*missing=\"nan\""
    with pytest.raises(ValueError, match=message):
        TreeVectorizer().fit(read_trees(write("".join(UNEVEN))))


def test_ways_past_differing_taxa():
    assert vectors(UNEVEN, taxa="shared") == [[3, 9, 10], [9, 3, 10]]
    assert vectors(UNEVEN, taxa=["C", "A"]) == [[9], [3]]
    imputed = make_pipeline(TreeVectorizer(missing="nan"), SimpleImputer()).fit_transform(UNEVEN)
    assert imputed.tolist() == [[3, 9, 6, 10, 7, 5], [9, 3, 6, 10, 7, 5]]


def test_new_taxa_are_not_dropped_in_silence():
    with pytest.raises(ValueError, match="tree 1 has 'D', which fit did not see"):
        TreeVectorizer().fit(TREES).transform(UNEVEN)
    with pytest.warns(UserWarning, match="'D'.*left out"):
        assert TreeVectorizer(missing="nan").fit(TREES).transform(UNEVEN).shape == (2, 3)


def test_missing_branch_lengths(write):
    trees = read_trees(write("(A:1,B:1,C:1);((A:1,B:1),C:1);"))
    with pytest.raises(ValueError, match=r"sample, tree 2: .*missing.*branch_lengths=False"):
        vectors(trees)
    assert vectors(trees[1:], branch_lengths=False) == [[2, 3, 3]]
    assert vectors(["((A:1,B:2));"]) == [[3]]  # no path uses the bare branch


def test_scaling_ignores_gaps_and_leaves_zeros():
    trees = ["(A:1,B:1,C:4);", "(A:1,B:2);", "(A:0,B:0,C:0);"]
    rest = [[1, np.nan, np.nan], [0, 0, 0]]
    assert_allclose(vectors(trees, scale="max", missing="nan"), [[0.4, 1, 1], *rest])
    assert_allclose(vectors(trees, scale="mean", missing="nan"), [[0.5, 1.25, 1.25], *rest])


def test_negative_lengths_in_strings_warn():
    with pytest.warns(UserWarning, match="tree 1: negative"):
        assert vectors(["(A:-1,B:3);"]) == [[2]]


@pytest.mark.parametrize(
    ("parameters", "trees", "problem"),
    [
        ({"taxa": "some"}, TREES, "'taxa' parameter"),
        ({"taxa": [1, 2]}, TREES, "'taxa' parameter"),
        ({"missing": "drop"}, TREES, "'missing' parameter"),
        ({"scale": True}, TREES, "'scale' parameter"),
        ({"branch_lengths": "no"}, TREES, "'branch_lengths' parameter"),
        ({"power": 0}, TREES, "'power' parameter"),
        ({"rooted": None}, TREES, "'rooted' parameter"),
        ({"taxa": ["A", "A"]}, TREES, "repeats 'A'"),
        ({"taxa": ["A", "Z"]}, TREES, "'Z', which no tree has"),
        ({"taxa": ["A", "D"]}, UNEVEN, "tree 2 lacks 'D'.*Leave them out"),
        ({"taxa": ["A"]}, TREES, "at least 2 taxa"),
        ({"taxa": "shared"}, ["(A,B);", "(A,C);"], "Only 1 of the 3"),
        ({}, [], "at least one tree"),
        ({}, TREES[0], "list of trees"),
        ({}, ["genes.nwk"], "read_trees"),
        ({}, ["".join(TREES)], "one tree in each string"),
        ({}, [TREES[0], "((A,B);"], "tree 2: it has 2"),
        ({}, np.ones((2, 3)), "one column"),
    ],
)
def test_bad_input(parameters, trees, problem):
    with pytest.raises(ValueError, match=problem):
        TreeVectorizer(**parameters).fit(trees)


def test_other_objects_are_a_type_error():
    with pytest.raises(TypeError, match=r"tree 2: .*NoneType"):
        vectors([TREES[0], None])


def test_estimator_protocol():
    vectorizer = TreeVectorizer(taxa=["B", "A"], scale="max").fit(TREES)
    assert vectorizer.taxa == ["B", "A"]
    assert clone(vectorizer).get_params() == vectorizer.get_params()
    with pytest.raises(NotFittedError):
        clone(vectorizer).transform(TREES)
    stored = pickle.dumps(vectorizer)
    assert b"dendropy" not in stored
    assert b"sktrop.trees._" not in stored
    assert pickle.loads(stored).transform(TREES).tolist() == [[1], [1]]
    tags = get_tags(vectorizer).input_tags
    assert (tags.string, tags.one_d_array, tags.two_d_array) == (True, True, False)


@pytest.mark.parametrize("container", [pd.DataFrame, pd.Series])
def test_pandas_output_keeps_the_index(container):
    if container is pd.Series:
        pytest.importorskip("sklearn", minversion="1.7.2")  # its set_output keeps this index
    trees = container(TREES, index=["x", "y"])
    frame = TreeVectorizer().set_output(transform="pandas").fit_transform(trees)
    assert frame.to_dict("split") == {
        "index": ["x", "y"],
        "columns": ["A|B", "A|C", "B|C"],
        "data": [[3, 8, 9], [9, 3, 10]],
    }


def test_cross_validation_from_trees():
    trees, labels = make_gene_trees(60, random_state=0)
    pipeline = make_pipeline(TreeVectorizer(), NearestCentroid())
    assert cross_val_score(pipeline, trees, labels, cv=3).min() > 0.9
