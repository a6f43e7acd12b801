import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees._agglomerate import neighbour_joining
from sktrop.trees._branches import branches_of
from sktrop.trees._consensus.distances import sum_paths
from sktrop.trees._consensus.quartets import score_quartets
from sktrop.trees._consensus.weights import LEAST, Weighing, chance_support
from tests.trees.consensus import slow
from tests.trees.consensus.slow import NAMES
from tests.trees.reference import nested_trees, newick, unrooted_edges


def without_lengths(forest):
    forest.lengths = np.full(len(forest.lengths), np.nan)
    return forest


@given(st.lists(nested_trees([*NAMES, "X", "Y"]) | nested_trees(NAMES[2:]), min_size=1, max_size=3))
def test_summed_paths_count_the_edges_of_the_pruned_unrooted_trees(trees):
    forest = without_lengths(slow.forest([newick(tree) + ";" for tree in trees], NAMES))
    sums = sum_paths(forest, np.arange(len(trees)), Weighing(None, 0))
    expected = np.array([unrooted_edges(tree, NAMES) for tree in trees], float)
    pairs = np.triu_indices(len(NAMES), 1)
    assert ((sums.weights + sums.weights.T)[pairs] * LEAST == np.nansum(expected, axis=0)).all()
    assert (sums.counts[pairs] == (~np.isnan(expected)).sum(axis=0)).all()


@pytest.mark.parametrize(
    ("text", "weighing", "weight"),
    [
        ("((A,B)75,C,D);", Weighing(None, 0), 0.75),
        ("((A,B)0.75,(C,D)0.75);", Weighing(None, 0), 0.75),
        ("((A,B)0.5,C,D);", Weighing(None, 1 / 3), 0.25),
        ("((A,B)0,C,D);", Weighing(None, 0), LEAST),
        ("((A,B)70,C,D);", Weighing(0.7, 0), 90 / 128),
        ("((A,B)69,C,D);", Weighing(0.7, 0), 0),
        ("((A,B),C,D);", Weighing(0.7, 0), 1),
        ("((A:1,B:1):1e-6,C:1,D:1);", Weighing(None, 0), LEAST),
        ("((A:1e-6,B:1e-6):1e-6,C:1e-6,D:1e-6);", Weighing(None, 0), 1),
        ("(((A,B)25,X)75,C,D);", Weighing(None, 0), 0.75),
    ],
)
def test_weight_of_an_inner_branch(text, weighing, weight):
    means = sum_paths(slow.forest([text], NAMES[:4]), np.arange(1), weighing).means()
    assert (means[0, 1], means[0, 2]) == (2, 2 + weight)


@pytest.mark.parametrize(
    ("supports", "chance"), [((0.333, 0.334, 0.1), 1 / 3), ((33, 10, 20), 0), ((90, 95, 99), 0)]
)
def test_only_supports_that_pile_up_at_a_third_start_there(supports, chance):
    trees = [f"((A,B){support},C,(D,E));" for support in supports]
    assert chance_support(slow.forest(2 * trees)) == chance


def slow_scores(text, weight_of, shares):
    cuts, present = slow.splits(text), slow.taxa_of(text)
    drawn = [
        {n: s for n, s in zip(NAMES, row, strict=True) if s and n in present} for row in shares
    ]
    if not all(drawn):
        return [np.nan] * 3
    scores = np.zeros(3)
    for a, b, c, d in itertools.product(*drawn):
        chance = math.prod(s[x] / sum(s.values()) for s, x in zip(drawn, (a, b, c, d), strict=True))
        for k, pair in enumerate([{a, b}, {a, c}, {b, c}]):
            parting = [cut for cut in cuts if any(side & {a, b, c, d} == pair for side in cut)]
            scores[k] += chance * (1 - (1 - weight_of) ** len(parting))
    return scores


@given(st.lists(slow.texts_with_gaps(), min_size=1, max_size=2), st.integers(0, 99))
def test_quartet_scores_are_the_chances_of_each_pairing(texts, seed):
    rng, forest = np.random.default_rng(seed), slow.forest(texts, NAMES)
    subtrees = np.array([rng.permutation(8) % 4 for _ in range(18)])
    shares = (subtrees[:, None] == np.arange(4)[:, None]) * rng.integers(1, 9, (18, 1, 8))
    branches = branches_of(forest)
    scores = score_quartets(forest, 0.75 * (branches.is_branch & ~branches.is_tip), shares)
    for branch in (0, 9, 17):
        expected = [slow_scores(text, 0.75, shares[branch]) for text in texts]
        np.testing.assert_allclose(scores[:, branch], expected, atol=2e-6)


@given(slow.texts())
def test_neighbour_joining_finds_the_tree_of_its_paths(text):
    (row,) = slow.paths([text])
    np.testing.assert_allclose(
        slow.paths([neighbour_joining(row, tuple(NAMES))])[0], row, atol=1e-9
    )
