import pickle
import pickletools
from pathlib import Path

import dendropy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees import Tree, read_trees
from sktrop.trees._io.in_memory import as_trees
from tests.trees.reference import nested_trees, newick, path_lengths, vectors

NEWICK = "((B:1.5,'it''s':0.1):2.0,A);"
names = st.lists(
    st.text("aA1 '\"$=;:,()[]#/\\é", min_size=1, max_size=4), min_size=2, max_size=6, unique=True
)


@pytest.fixture
def tree(write):
    return read_trees(write(f"#NEXUS begin trees; tree gene = {NEWICK}"))[0]


def test_record(tree):
    assert tree.to_newick() == NEWICK
    assert repr(tree) == f"<Tree 1 'gene' of {tree.source}: 3 taxa>"
    assert np.array([tree, tree]).shape == (2,)
    with pytest.raises(AttributeError):
        tree.name = "other"
    with pytest.raises(AttributeError):
        del tree.taxa


def test_equality_ignores_where_a_tree_came_from(tree):
    same, longer = as_trees([NEWICK, NEWICK.replace("1.5", "1.6")])
    assert tree == same
    assert hash(tree) == hash(same)
    assert tree not in (longer, NEWICK)


@given(st.data(), names)
def test_newick_round_trip(data, names):
    (tree,) = as_trees([newick(data.draw(nested_trees(names)))])
    assert tree.taxa == tuple(sorted(names))
    assert as_trees([tree.to_newick()]) == [tree]


def test_pickle_names_only_the_public_class(tree):
    stored = pickle.dumps(tree, protocol=2)
    found = [argument for code, argument, _ in pickletools.genops(stored) if code.name == "GLOBAL"]
    assert found == ["sktrop.trees Tree"]
    copy = pickle.loads(stored)
    assert (copy, copy.name, copy.source, copy.number) == (tree, "gene", tree.source, 1)


def test_pickle_of_format_1_opens():
    stored = Path(__file__).with_name("format_1.pickle").read_bytes()
    tree = pickle.loads(stored)
    assert (tree.to_newick(), tree.name, tree.source, tree.number) == (NEWICK, "gene", "a.nex", 1)


def test_pickle_from_a_later_release_is_refused(tree):
    with pytest.raises(ValueError, match="Upgrade"):
        Tree.__new__(Tree).__setstate__(tree.__getstate__() | {"format": 99})


@pytest.mark.parametrize(("mark", "rooted"), [("[&R] ", True), ("[&u]", False), ("", None)])
def test_root_mark_is_kept_but_not_compared(tree, mark, rooted):
    (marked,) = as_trees([mark + NEWICK])
    (converted,) = as_trees([dendropy.Tree.get(data=mark + NEWICK, schema="newick")])
    for copy in (marked, converted, pickle.loads(pickle.dumps(marked)), marked.prune([])):
        assert (copy._rooted, copy, copy.to_newick()) == (rooted, tree, NEWICK)


@given(st.data())
def test_pruning_keeps_the_other_paths(data):
    nested = data.draw(nested_trees(list("ABCDEFG")))
    removed = data.draw(st.sets(st.sampled_from("ABCDEFG"), max_size=5))
    pruned = as_trees([newick(nested)])[0].prune(removed)
    assert pruned.taxa == tuple(sorted(set("ABCDEFG") - removed))
    assert vectors([pruned]) == [path_lengths(nested, pruned.taxa)]
    assert np.bincount(np.frombuffer(pruned._parents, np.intc)[1:]).tolist().count(1) == 0


def test_pruning_keeps_the_origin(tree):
    pruned = tree.prune(["B"])
    assert pruned.to_newick() == "('it''s':2.1,A);"
    assert (pruned.name, pruned.source, pruned.number) == ("gene", tree.source, 1)
    assert tree.prune(["A"]).to_newick() == "(B:1.5,'it''s':0.1);"
    assert tree.prune(["A", "it's"]).to_newick() == "(B:3.5);"
    assert as_trees(["(a_b,c,d);"])[0].prune(["a b"]).taxa == ("c", "d")


@pytest.mark.parametrize(
    ("taxa", "error", "words"),
    [
        ("A", TypeError, "in a list"),
        ([1], TypeError, "names of taxa"),
        (["A", "Z"], ValueError, r"tree 1 \('gene'\): it has no taxon 'Z'"),
        (["A", "B", "it's"], ValueError, "no taxon would be left"),
    ],
)
def test_pruning_mistakes(tree, taxa, error, words):
    with pytest.raises(error, match=words):
        tree.prune(taxa)
