import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

from sktrop.datasets import make_gene_trees
from sktrop.trees import _forest
from sktrop.trees._consensus import consensus_by_group, consensus_of, consensus_tree, sample
from tests.trees.consensus import slow
from tests.trees.reference import caterpillar


def genes(n_trees=60, n_taxa=12, **options):
    options = {"n_species_trees": 1, "depth": 4, "random_state": 0} | options
    return [tree.to_newick() for tree in make_gene_trees(n_trees, n_taxa=n_taxa, **options)[0]]


def scaled(text, factor):
    return re.sub(r":([^,();]+)", lambda length: f":{float(length[1]) * factor}", text)


def bare(text):
    return re.sub(r":[^,();]+", "", text)


@given(st.integers(2, 8).flatmap(lambda n: slow.texts(slow.NAMES[:n])), st.integers(1, 3))
def test_equal_trees_give_that_tree(text, copies):
    found = consensus_tree([text] * copies)
    assert slow.splits(found) == slow.splits(text)
    np.testing.assert_allclose(slow.paths([found]), slow.paths([text]), atol=1e-12)


@given(st.lists(slow.texts().map(bare), min_size=2, max_size=5))
def test_a_branch_that_most_trees_have_is_kept(trees):
    counts = Counter(split for tree in trees for split in slow.splits(tree))
    most = {split for split, count in counts.items() if 2 * count > len(trees)}
    assert most <= slow.splits(consensus_tree(trees))


def test_a_pair_that_jumps_about_stays_a_pair_if_it_mostly_is_one():
    ladder = "(((((((((((a,b),c),d),e),f),g),h),i),j),k),l);"
    together = [ladder.replace(host, f"({host},(X,Y))") for host in "gig"]
    apart = [ladder.replace("g", "(g,X)").replace(host, f"({host},Y)") for host in "jk"]
    assert {"X", "Y"} in set().union(*slow.splits(consensus_tree(together + apart)))


@pytest.mark.parametrize(
    "text",
    [
        "((A:0.1,B:0.7):0.3,(C:0.2,(D:0.9,E:0.4):0.6):0.5);",
        "((A:1.0,B:1.0):2.0,(C:2.0,D:2.0,E:2.0):1.0);",
        "((A:1.0,B:1.0):2.0,(C:2.0,D:2.0):1.0,E:3.0);",
        "(A:0.1,B:0.7,(C:0.2,(D:0.9,E:0.4):0.0):0.5);",
        "(A,(B,(C,(D,E):0.5):0.25));",
        "(A,B,C,D,E);",
        "((A,B),C);",
        "(A:1.0,B:3.0);",
    ],
)
def test_equal_trees_keep_their_root_and_their_very_lengths(text):
    assert consensus_tree([text] * 3) == text


def test_a_branch_of_all_trees_stays_without_any_support():
    assert consensus_tree(["(A,B,(C,(D,E)0)100);"] * 2) == "(A,B,(C,(D,E)));"


@pytest.mark.parametrize("seed", range(3))
def test_pruned_copies_give_the_whole_tree(seed):
    (tree,), _ = make_gene_trees(1, n_taxa=25, branch_spread=0.5, random_state=seed)
    rng = np.random.default_rng(seed)
    found = consensus_tree([tree.prune(rng.choice(tree.taxa, 13, False)) for _ in range(150)])
    np.testing.assert_allclose(slow.paths([found]), slow.paths([tree]))


def test_quartets_correct_what_gaps_do_to_mean_distances():
    # A and B lie far apart in the many trees that have the ladder between them and lack C and D.
    ladder = "(A,(L1,(L2,(L3,(L4,(L5,(L6,B)))))));"
    trees = ["((A,B),(C,D));"] * 3 + ["((A,C),(B,D));"] * 2 + [ladder] * 20
    with pytest.warns(UserWarning, match="never occur together"):
        found = consensus_tree(trees)
    assert slow.splits(found, "ABCD") == slow.splits(trees[0])


def test_the_species_tree_is_found_although_few_genes_have_it():
    trees = genes(400, depth=6, missing=0.3, random_state=1)
    truth = slow.splits(genes(1, depth=1e6, random_state=1)[0])
    assert np.mean([slow.splits(t) == truth for t in genes(100, depth=6, random_state=1)]) < 0.1
    assert slow.splits(consensus_tree(trees)) == truth
    assert slow.splits(consensus_tree(list(map(bare, trees)))) == truth


@pytest.mark.parametrize("options", [{}, {"branch_spread": 0.5, "missing": 0.3}])
@pytest.mark.parametrize("leaves", [300, 400_000])
def test_neither_order_nor_blocks_change_the_text(options, leaves, monkeypatch):
    monkeypatch.setattr(sample, "_LEAVES", leaves)
    monkeypatch.setattr(sample, "_TREES_PER_TAXON", 2)
    trees = genes(**options)
    expected = consensus_tree(trees)
    assert consensus_tree(slow.shuffled(trees)) == expected
    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 2000)
    assert consensus_tree(trees[::-1]) == expected


def test_lengths_are_those_of_the_median_rate_whatever_a_wild_tree_does():
    text = "(A:1,B:2,(C:3,(D:1,E:4):2):1);"
    trees = [scaled(text, rate) for rate in (0.5, 1, 2, 2, 2, 8, 1e6)]
    trees += ["(A:2,B:4,(C:900,(D:2,E:8):4):2);", "(A:2,B:4,(C:6,D:6):2);", bare(text)]
    np.testing.assert_allclose(slow.paths([consensus_tree(trees)]), 2 * slow.paths([text]))


def test_paths_are_typical_where_the_trees_disagree():
    trees = genes(100, 20, depth=1, branch_spread=0.5, rate_spread=0.5)
    ratios = slow.paths([consensus_tree(trees)]) / np.median(slow.paths(trees), axis=0)
    assert np.median(ratios) == pytest.approx(1)


def test_units_do_not_matter():
    trees = genes(branch_spread=0.5)
    small = consensus_tree([scaled(tree, 1e-9) for tree in trees])
    np.testing.assert_allclose(slow.paths([small]), 1e-9 * slow.paths([consensus_tree(trees)]))


@pytest.mark.parametrize("options", [{"depth": 20}, {"depth": 20, "missing": 0.4}, {"depth": 1.5}])
def test_dated_trees_give_a_rooted_dated_tree(options):
    trees = genes(400, 7, **options)
    found = consensus_tree(trees)
    assert slow.clades(found) == slow.clades(genes(1, 7, depth=1e6)[0])
    heights = list(slow.depths(found).values())
    assert np.ptp(heights) < 1e-9
    assert heights[0] == pytest.approx(np.nanmax(np.nanmedian(slow.paths(trees), 0)) / 2, rel=0.1)


def test_tips_of_different_ages_keep_them():
    trees = ["((A:1,B:3):2,(C:1,D:2):1);", "((A:2,B:4):4,(C:1,D:2):4);", "((A:4,B:6):1,C:4);"]
    assert slow.depths(consensus_tree(trees)) == pytest.approx({"A": 5, "B": 7, "C": 4, "D": 5})


def test_supports_outweigh_numbers_and_weak_branches_can_abstain():
    trees = ["((A,B)20,C,D);"] * 3 + ["((A,C)95,B,D);"]
    assert consensus_tree(trees) == "(A,(B,D),C);"
    trees = ["((A,B)60,C,D);"] * 3 + ["((A,C)95,B,D);"]
    assert consensus_tree(trees) == consensus_tree(trees, min_support=60) == "(A,B,(C,D));"
    assert consensus_tree(trees, min_support=70) == consensus_tree(trees, min_support=0.7)
    assert consensus_tree(trees, min_support=70) == "(A,(B,D),C);"
    assert consensus_tree(trees, min_support=1) == "(A,B,C,D);"
    with pytest.warns(UserWarning, match="no supports"):
        assert consensus_tree(["((A,B),C,D);"], min_support=70) == "(A,B,(C,D));"


def test_taxa_that_never_meet_get_a_finite_tree_and_a_warning():
    trees = [f"((A:1,{name}:2):1,C:1,(D:1,E:3):1);" for name in ("B", "b")]
    with pytest.warns(UserWarning, match="'B' and 'b'"):
        found = consensus_tree(trees)
    np.testing.assert_allclose(slow.paths([found], taxa=list("ABCDE")), slow.paths(trees[:1]))
    with pytest.warns(UserWarning, match="No tree joins"):
        found = consensus_tree([trees[0], "((V:1,W:1):2,X:1,Y:1);"] * 2)
    assert np.isfinite(slow.paths([found])).all()
    assert slow.splits(found, "ABCDE") == slow.splits(trees[0])
    assert slow.splits(found, "VWXY") == slow.splits("((V,W),X,Y);")


def test_outgroup_and_taxa():
    trees = ["((A_a,B),C,(D,E));", "((A_a,B),C,D);"]
    assert frozenset("CDE") in slow.clades(consensus_tree(trees, outgroup=["A a", "B"]))
    assert frozenset("BCDE") in slow.clades(consensus_tree(trees, outgroup="A_a"))
    assert consensus_tree(trees, taxa="shared") == "(A_a,B,(C,D));"
    with pytest.warns(UserWarning, match="'B', 'D' is not a clade"):
        consensus_tree(trees, outgroup=["B", "D"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outgroup": ["A", "Y", "Z"]}, "names 'Y', 'Z'"),
        ({"outgroup": list("ABCD")}, "4 of the 4"),
        ({"outgroup": []}, "0 of the 4"),
        ({"outgroup": 3}, "'outgroup' parameter"),
        ({"min_support": 101}, "'min_support' parameter"),
        ({"taxa": ["A", "Z"]}, "names 'Z'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        consensus_tree(["((A,B),C,D);"], **options)


def test_trees_without_a_shared_name_are_refused():
    with pytest.raises(ValueError, match="No names are shared"):
        consensus_tree(["((A,B),C,D);", "((E,F),G,H);"])


def test_groups_get_the_consensus_of_their_own_trees_and_taxa():
    trees = [*genes(40, branch_spread=0.3, missing=0.2), "((t01:1,t02:2):1,t03:1,t04:1);"]
    forest, labels = slow.forest(trees), np.append(np.arange(40) % 3 - 1, 2)
    whole, groups = consensus_by_group(forest, labels, outgroup=["t01"])
    assert whole == consensus_of(forest, outgroup=["t01"])
    for label, tree in enumerate(groups):
        own = [trees[row] for row in np.flatnonzero(labels == label)]
        assert tree.to_newick() == consensus_tree(own, outgroup="t01")
    assert [len(tree.taxa) for tree in groups] == [12, 12, 4]


def test_a_deep_tree_needs_no_recursion():
    found = consensus_tree([caterpillar(1100)])
    np.testing.assert_array_equal(slow.paths([found]), slow.paths([caterpillar(1100)]))


def test_plants(real_data):
    trees = slow.tree_set(real_data, "plants")
    found = consensus_tree(trees, outgroup="Uronema_sp")
    ferns = ("Alsophila", "Angiopteris", "Equisetum", "Ophioglossum", "Psilotum", "Pteridium")
    names = sorted(slow.taxa_of(found))
    for genera in (ferns, ("Cunninghamia", "Juniperus")):
        assert frozenset(name for name in names if name.startswith(genera)) in slow.clades(found)
    samples = tuple(k for k, name in enumerate(names) if name.startswith("Selaginella"))
    assert 0.004 < squareform(slow.paths([found])[0])[samples] < 0.008
    astral = (real_data / "tree_sets" / "plants.species.nwk").read_text()
    assert len(slow.splits(astral) - slow.splits(found)) <= 7
