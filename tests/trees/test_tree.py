import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees import Tree, read_trees
from sktrop.trees._io.in_memory import as_trees
from tests.trees.reference import nested_trees, newick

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
