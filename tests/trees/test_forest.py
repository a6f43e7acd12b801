import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, _forest
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._prepared import has_usable_lengths

TAXA = [f"t{k}" for k in range(1, 9)]


@pytest.fixture(scope="module")
def trees():
    return make_gene_trees(40, n_taxa=8, missing=0.2, random_state=0)[0]


def assert_same(forest, expected):
    assert forest.taxa == expected.taxa
    for name in ("presence", "starts", "parents", "places", "lengths", "supports"):
        assert_array_equal(getattr(forest, name), getattr(expected, name))
    assert_array_equal(forest.paths("lengths"), expected.paths("lengths"))


@pytest.mark.parametrize(
    "rows", [slice(3, 17), slice(1, 30, 4), np.array([9, 2, 2]), np.arange(40) % 3 == 0]
)
def test_a_subset_is_the_forest_of_those_trees(trees, rows):
    chosen = [trees[row] for row in np.arange(40)[rows]]
    forest = forest_of(trees, TAXA)
    assert forest[rows].trees == chosen
    assert_same(forest[rows], forest_of(chosen, TAXA))
    assert_same(forest.keeping_paths("lengths")[rows], forest_of(chosen, TAXA))


def test_fewer_taxa_are_as_if_chosen_at_first(trees):
    is_kept = np.arange(8) % 3 > 0
    fewer = forest_of(trees, TAXA).keeping_paths("lengths").on_taxa(is_kept)
    assert_same(fewer, forest_of(trees, np.array(TAXA)[is_kept].tolist()))


def test_blocks_cover_the_trees_in_order(trees, monkeypatch):
    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 1000)
    forest = forest_of(trees, TAXA)
    parts = list(forest.map_blocks(lambda block, k: (block.paths("lengths"), k), np.arange(40)))
    assert len(parts) > 3
    assert_array_equal(np.concatenate([k for _, k in parts]), np.arange(40))
    expected = TreeVectorizer(missing="nan").fit_transform(trees)
    assert_array_equal(np.vstack([X for X, _ in parts]), expected)


def test_a_block_travels_without_paths_or_other_trees(trees):
    forest = forest_of(trees, TAXA).keeping_paths("lengths")
    assert len(pickle.dumps(forest[:2])) < len(pickle.dumps(forest)) / 5
    assert_same(pickle.loads(pickle.dumps(forest[:2])), forest[:2])


def test_lengths_are_usable_if_the_paths_have_them():
    trees = as_trees(["((A:1,B:1):1,C:1,D);", "((A:1,C:1):1,B:1,D:1);"])
    assert has_usable_lengths(forest_of(trees, "ABC"))
    with pytest.warns(UserWarning, match="tree 1: a length is missing, on the branch to 'D'"):
        assert not has_usable_lengths(forest_of(trees, "ABCD"))
    assert not has_usable_lengths(forest_of(as_trees(["((A:0,B:0):0,C:0);"]), "ABC"))
