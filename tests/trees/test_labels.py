import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sktrop.trees import Tree, read_trees
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._labels import support_in
from sktrop.trees._supports import _last_numbers, read_supports

NAN = np.nan


def one(newick):
    return as_trees([newick])[0]


def inner_supports(*trees):
    trees = as_trees(trees)
    is_inner = np.concatenate([np.frombuffer(tree._leaves, np.intc) < 0 for tree in trees])
    supports = read_supports(trees, len(is_inner))
    assert supports.dtype == np.float32
    assert np.isnan(supports[~is_inner]).all()
    return supports[is_inner]


def test_labels_are_written_as_they_were_read_and_only_on_request():
    text = "((A:1.0,B:1.0)95/100:1.0,((C,D),(E,F)'Old, World''s')/0.970,G)root;"
    tree, plain = as_trees([text, "((A:1,B:1):1,((C,D),(E,F)),G);"])
    assert tree.to_newick(labels=True) == text
    assert tree.to_newick() == plain.to_newick() == plain.to_newick(labels=True)
    assert tree == plain
    assert hash(tree) == hash(plain)
    assert plain._labels == b""
    assert plain._with_labels(tree._node_labels()).to_newick(labels=True) == text


def test_pickles_keep_labels_and_older_formats_have_none():
    tree = one("((A,B)'a b',(C,D)95/100,E);")
    assert pickle.loads(pickle.dumps(tree)).to_newick(labels=True) == tree.to_newick(labels=True)
    for version, lacking in ((2, {"labels", "replicate"}), (1, {"labels", "replicate", "rooted"})):
        state = {key: value for key, value in tree.__getstate__().items() if key not in lacking}
        old = Tree.__new__(Tree)
        old.__setstate__(state | {"format": version})
        assert old.to_newick(labels=True) == "((A,B),(C,D),E);"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("95", "1", [0.95, 0.01]),
        ("0.333", "1", [0.333, 1]),
        ("88.1/95", "0/40", [0.95, 0.4]),
        ("/0.97", "/1", [0.97, 1]),
        ("88.1/0.99/95", "'3/0.5/40'", [0.95, 0.4]),
        ("9.5e-01", "1.00000000e+00", [0.95, 1]),
        ("1000", "640", [1, 0.64]),
        ("Node12", "70", [NAN, 0.7]),
        ("Node12/70", "-1", [NAN, NAN]),
        ("", "0", [NAN, 0]),
        ("9606", "70", [NAN, NAN]),
    ],
)
def test_spellings_of_supports(first, second, expected):
    assert_allclose(inner_supports(f"((A,B){first},(C,D){second},E);"), [NAN, *expected], 1e-6)


def test_the_scale_is_the_sample_s():
    supports = inner_supports("((A,B)1,C,D);", "((A,B),C,D);", "((A,C)80,B,D);")
    assert_allclose(supports, [NAN, 0.01, NAN, NAN, NAN, 0.8], 1e-6)


def test_both_branches_of_a_root_have_the_support_of_their_split():
    supports = inner_supports("((A,B),(C,D)80)100;", "((A,B)70,(C,D)0);", "(A,(B,(C,D)60)90);")
    assert_allclose(supports, [NAN, 0.8, 0.8, NAN, 0.7, 0.7, NAN, NAN, 0.6], 1e-6)


def test_node_numbers_are_no_supports():
    assert np.isnan(inner_supports("((A,B)7,(C,D)8,E)6;")).all()
    with_gaps = "((((A,B)4,C)3,(D,E)8)2,F,(G,H)12)1;"
    assert np.isnan(inner_supports(*[with_gaps] * 70)).all()
    assert inner_supports("(((A,B)99,C)100,(D,E)100,F);")[1] == 1


@given(st.lists(st.text("0019./eE-+x", max_size=6), min_size=1, max_size=20))
def test_the_kernel_reads_the_numbers_that_the_pattern_finds(labels):
    numbers = np.full(len(labels), NAN, np.float32)
    _last_numbers(np.frombuffer(",".join([*labels, ""]).encode(), np.uint8), numbers)
    expected = np.array([support_in(label) for label in labels], float)
    is_moderate = ~((expected > 1e30) | (expected < 1e-30))
    assert_allclose(numbers[is_moderate], expected[is_moderate], 1e-6)


def test_a_sampled_ancestor_leaves_the_other_labels_in_place():
    trees = as_trees(["((((A,B)90)F,C)80,D,E);", "(A,B,F);"])
    assert trees[0].to_newick(labels=True) == "(((F:0.0,(A,B)90),C)80,D,E);"


def test_renamed_tips_keep_the_labels(tmp_path):
    (path := tmp_path / "genes.nwk").write_text("((A_1,B_1)n_1,(C_1,D_1)95,E_1);")
    assert read_trees(path, rename="_1")[0].to_newick(labels=True) == "((A,B)n_1,(C,D)95,E);"
