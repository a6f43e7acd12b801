"""What the views measure, each against a slow form of its definition."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sktrop.datasets import make_gene_trees
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._views import shapes, sorting
from sktrop.trees._views.long_tips import TipLimits
from sktrop.trees._views.paths import PathModel
from sktrop.trees._views.shared_splits import count_splits
from tests.trees import reference

TAXA = list("abcdefgh")
PAIRS = shapes.choose_pairs(len(TAXA))
FLOOR = 2.0
TREES = st.lists(st.sampled_from([*TAXA, "x", "y"]), min_size=2, unique=True).flatmap(
    reference.nested_trees
)


def forest(*nodes):
    return forest_of(as_trees([reference.newick(node) + ";" for node in nodes]), TAXA)


def branches(node):
    """The length of each way in which an edge cuts the wanted taxa in two."""
    above = {k: edges for k, edges in reference.edges_above_each_leaf(node).items() if k in TAXA}
    lengths = {}
    for edge in set().union(*above.values()):
        side = frozenset(name for name in above if edge in above[name])
        if len(side) < len(above):
            cut = frozenset([side, frozenset(above) - side])
            lengths[cut] = lengths.get(cut, 0) + edge[1]
    return lengths


def real_splits(node, taxa=TAXA):
    real = [cut for cut, length in branches(node).items() if length > FLOOR]
    cuts = {frozenset(side & set(taxa) for side in cut) for cut in real}
    return {cut for cut in cuts if min(map(len, cut)) >= 2}


@given(TREES)
def test_paths_and_tips(node):
    measured = shapes.measure_shapes(forest(node), PAIRS, FLOOR)
    lengths = reference.path_lengths(node, TAXA)
    assert_allclose(measured.lengths[0], lengths)
    parting = [
        sum(any((a in side) != (b in side) for side in cut) for cut in real_splits(node))
        for a, b in itertools.combinations(TAXA, 2)
    ]
    assert_array_equal(measured.edges[0], np.where(np.isnan(lengths), np.nan, np.add(parting, 2)))
    if len(present := set(reference.edges_above_each_leaf(node)) & set(TAXA)) > 2:
        tips = {t: n for cut, n in branches(node).items() for t in present if {t} in cut}
        assert measured.tips[0].tolist() == [tips.get(taxon, 0) for taxon in TAXA]


@given(st.lists(TREES, min_size=1, max_size=3))
def test_splits_on_the_shared_taxa(nodes):
    clades = shapes.measure_shapes(forest(*nodes), PAIRS, FLOOR).clades
    n_splits, n_common = count_splits(clades, clades)
    for (i, a), (k, b) in itertools.product(enumerate(nodes), repeat=2):
        shared = reference.edges_above_each_leaf(a).keys() & reference.edges_above_each_leaf(b)
        first, second = real_splits(a, shared), real_splits(b, shared)
        assert (n_splits[i, k], n_common[i, k]) == (len(first) + len(second), len(first & second))


def test_splits_of_large_trees_whose_hashes_share_slots():
    trees, _ = make_gene_trees(6, n_taxa=400, depth=20, random_state=0)
    large = forest_of(trees, trees[0].taxa)
    clades = shapes.measure_shapes(large, shapes.choose_pairs(400), 0).clades
    splits = large.splits()
    sets = [set(numbers) for numbers in np.split(splits.numbers, splits.starts[1:-1])]
    n_splits, n_common = count_splits(clades, clades)
    assert (n_splits == 2 * 397).all()
    assert n_common.tolist() == [[len(a & b) for b in sets] for a in sets]


@given(TREES)
def test_quartet_votes(node):
    quartets = np.array(list(itertools.combinations(range(len(TAXA)), 4)))
    expected = []
    for a, *others in np.array(TAXA)[quartets].tolist():
        cuts = real_splits(node, [a, *others])
        ways = [way for way, b in enumerate(others) if any({a, b} in cut for cut in cuts)]
        expected.append(ways[0] if ways else -1)
    assert sorting.quartet_votes(forest(node), quartets, FLOOR)[0].tolist() == expected


def test_a_quartet_has_a_taxon_from_each_side_of_its_branch():
    tree = forest_of(as_trees(["(((a,b),c),(d,e));"]), "abcde")
    quartets = sorting.choose_quartets(shapes.measure_shapes(tree, PAIRS[:1], 0).clades)
    assert sorted("".join("abcde"[k] for k in row) for row in quartets) == ["abce", "acde"]


def test_one_history_fails_its_test_about_as_often_as_the_level_says():
    rng = np.random.default_rng(0)
    samples = rng.multinomial(400, [0.5, 0.25, 0.25], size=(2000, 30)).astype(float)
    assert 0.003 < np.mean([not sorting.fits_one_history(counts) for counts in samples]) < 0.02
    samples[0, 0] = 200, 140, 60
    assert not sorting.fits_one_history(samples[0])


@pytest.mark.parametrize("n_taxa", [46, 100, 363, 2000])
def test_sampled_pairs_differ_and_have_each_taxon_equally_often(n_taxa):
    pairs = shapes.choose_pairs(n_taxa)
    assert len({frozenset(pair) for pair in pairs.tolist()}) == len(pairs) <= max(1024, 3 * n_taxa)
    (count,) = set(np.bincount(pairs.ravel(), minlength=n_taxa))
    assert count >= 6


@pytest.mark.parametrize(("unit", "n_splits"), [(1, 1), (1e-7, 2), (0, 2)])
def test_the_least_length_is_no_branch_unless_all_are_as_small(unit, n_splits):
    least = min(unit, 1e-6)
    newick = f"((a:{unit},b:{unit}):{least},c:{unit},(d:{unit},e:{unit}):{unit});"
    tree = forest_of(as_trees([newick]), "abcde")
    clades = shapes.measure_shapes(tree, PAIRS[:1], shapes.length_floor(tree)).clades
    assert clades.counts.tolist() == [[5, n_splits]]


def test_a_long_tip_is_cut_back_but_not_one_whose_neighbours_are_missing():
    text = "(((a:1,b:1):1,c:2):8,(d:5,e:5):5,(f:{},(g:1,h:1):1):8);"
    usual, long = as_trees([text.format(2), text.format(90)])
    trees = [usual] * 40 + [long, usual.prune(["a", "b"])]
    measured = shapes.measure_shapes(forest_of(trees, TAXA), PAIRS, 0)
    capped = TipLimits.of(measured, PAIRS).capped_paths(measured, PAIRS)
    assert_allclose(capped[41], measured.lengths[41])
    assert np.abs(capped[40] - capped[0]).max() < 0.2 * 88


def test_gaps_are_filled_from_the_trees_that_are_alike_whatever_the_rate():
    rng = np.random.default_rng(0)
    kinds = rng.uniform(1, 3, (2, 40))
    model = PathModel.of(np.repeat(kinds, 20, axis=0) * rng.lognormal(0, 1, (40, 1)))
    gappy = np.where(np.arange(40) % 4, 7 * kinds, np.nan)
    assert_allclose(model.prepare(gappy), model.prepare(kinds), atol=0.03)
