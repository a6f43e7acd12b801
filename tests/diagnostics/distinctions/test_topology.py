import numpy as np
import pytest

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import _distinctions
from sktrop.diagnostics._distinctions import Contrast, describe, group_findings
from sktrop.diagnostics._distinctions.clade_index import CladeIndex
from sktrop.trees import median_tree
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from tests.diagnostics.distinctions.naive import (
    SPECIES,
    branches_of,
    distinguish_groups,
    distinguish_labelled,
    genes,
    slow_share,
)


def with_gaps(trees, missing):
    rng = np.random.default_rng(0)
    return [tree.prune([t for t in tree.taxa[1:] if rng.random() < missing]) for tree in trees]


@pytest.mark.parametrize(("n_taxa", "missing"), [(5, 0.4), (12, 0), (70, 0.2)])
def test_branches_match_a_slow_search(n_taxa, missing):
    whole, _ = make_gene_trees(12, n_taxa=n_taxa, random_state=0)
    taxa, trees = np.array(whole[0].taxa), with_gaps(whole, missing)
    clades = [side for side in branches_of(whole[0], taxa[:1])[1] if side]
    flags = np.array([np.isin(taxa[1:], list(clade)) for clade in clades])
    branches = CladeIndex(forest_of(trees, taxa[1:].tolist()), has_lengths=True)
    expected = [
        [
            lengths.get(clade & own, np.nan) if set() < clade & own < own else np.nan
            for clade in clades
        ]
        for own, lengths in (branches_of(tree, taxa[:1]) for tree in trees)
    ]
    np.testing.assert_allclose(branches.measure(flags, np.arange(12))[0], expected)


@pytest.mark.parametrize(("n_taxa", "missing"), [(9, 0), (12, 0.3), (70, 0.15)])
def test_shares_match_a_slow_count(n_taxa, missing):
    whole, labels = make_gene_trees(75, n_taxa=n_taxa, n_species_trees=3, random_state=n_taxa)
    trees = with_gaps(whole, missing)
    medians = [median_tree(np.array(whole)[labels == k][:5]) for k in range(3)]
    slow = np.array([branches_of(tree) for tree in trees])
    for k, found in enumerate(distinguish_labelled(trees, labels, medians)):
        assert found.clades
        for clade in found.clades + found.lost_clades:
            assert 2 <= len(clade.taxa) <= n_taxa / 2
            assert (clade.inside, clade.n_inside) == slow_share(clade.taxa, slow[labels == k])
            assert (clade.outside, clade.n_outside) == slow_share(clade.taxa, slow[labels != k])


def test_a_tree_counts_only_where_it_can_show_the_clade():
    first, second = "((A,B),C,(D,(E,F)));", "((A,C),B,(D,(E,F)));"
    without_b, rerooted = "(A,C,(D,(E,F)));", "(A,(B,(C,(D,(E,F)))));"
    groups = [first] * 6 + [rerooted] * 4 + [without_b] * 3, [second] * 9
    one, two = distinguish_groups(*groups, has_lengths=False)
    assert one.clades == (Contrast(("A", "B"), 1, 0, 10, 9),)
    assert two.lost_clades == (Contrast(("A", "B"), 0, 1, 9, 10),)
    assert one.rate is None


@pytest.mark.parametrize(
    ("other", "moved", "words"),
    [
        (
            "((((A,B),(C,K)),((D,E),F)),(((G,H),I),(J,L)),(M,N));",
            ["K"],
            "K has moved: it is with C, not J, in",
        ),
        (
            "((((A,K),C),((D,E),F)),(((G,H),I),((J,B),L)),(M,N));",
            ["B", "K"],
            "B and K have changed places: B is with J, not A, in",
        ),
        (
            "((((A,B),C),F),(((G,H),I),((J,K),(L,(D,E)))),(M,N));",
            ["DE"],
            "(D and E) has moved: it is with L, not F, in",
        ),
        (
            "((((A,B),(C,K)),(D,F)),((((G,E),H),I),(J,L)),(M,N));",
            ["E", "K"],
            "E and K have moved: ",
        ),
    ],
)
def test_names_what_moved(other, moved, words):
    groups = distinguish_groups(genes(SPECIES, 100), genes(other, 30, 1))
    for found in groups:
        assert (found.kind, ["".join(move.taxa) for move in found.moves]) == ("moves", moved)
    assert describe(groups[1]).startswith(words)
    assert [finding.is_warning for finding in group_findings(groups)] == [False]


def test_the_usual_history_is_not_said_to_have_moved():
    first = "((((A,B),(C,K)),((D,E),F)),(((G,H),I),(J,L)),(M,N));"
    second = "((((A,B),C),(D,F)),((((G,E),H),I),((J,K),L)),(M,N));"
    found = distinguish_groups(genes(SPECIES, 90), genes(first, 40, 1), genes(second, 40, 2))
    assert [[move.taxa for move in one.moves] for one in found] == [[], [("K",)], [("E",)]]
    assert [finding.topic for finding in group_findings(found)] == ["Group 2", "Group 3"]


def test_a_step_across_one_branch_blames_no_taxon():
    other = SPECIES.replace("(A,B),C", "(A,C),B")
    _, found = distinguish_groups(genes(SPECIES, 40, discord=0), genes(other, 40, discord=0))
    assert found.moves == ()
    assert describe(found) == "the clade (A and C) is in 100% of its trees and 0% of the rest"


def test_unrelated_trees_differ_in_clades():
    other = "((((A,G),M),((D,J),B)),(((H,E),N),((K,C),I)),(F,L));"
    found = distinguish_groups(genes(SPECIES, 40), genes(other, 40))
    assert [(one.kind, one.moves) for one in found] == [("clades", ())] * 2


@pytest.mark.parametrize(("length", "n_clades"), [(0, 0), (1e-6, 0), (1e-4, 1)])
def test_a_branch_without_length_is_no_evidence(length, n_clades):
    shape = "((A:1,{}:1):{},{}:1,(D:1,E:1):1);"
    groups = ([shape.format(a, length, b)] * 20 for a, b in ("BC", "CB"))
    assert [len(found.clades) for found in distinguish_groups(*groups)] == [n_clades] * 2


def test_trees_in_tiny_units_keep_their_clades():
    shape = "((A:1e-7,{}:1e-7):1e-7,{}:1e-7,(D:1e-7,E:1e-7):1e-7);"
    groups = ([shape.format(a, b)] * 20 for a, b in ("BC", "CB"))
    assert distinguish_groups(*groups)[0].clades[0].taxa == ("A", "B")


@pytest.mark.parametrize("n_groups", [2, 7])
def test_claims_about_random_labels_keep_to_their_level(n_groups):
    faults = {"rate_spread": 0.6, "branch_spread": 0.4, "long_tips": 0.1, "missing": 0.1}
    trees, _ = make_gene_trees(150, n_taxa=15, random_state=0, **faults)
    n_claims = 0
    for seed in range(40):
        found = distinguish_labelled(
            trees, np.random.default_rng(seed).integers(n_groups, size=150)
        )
        words = set(map(describe, found))
        n_claims += words != {"no single clade or branch length sets it apart"}
    assert n_claims <= 0.05 * 40


@pytest.mark.parametrize("has_lengths", [False, True])
@pytest.mark.parametrize(
    "newick",
    ["(A:1,B:1);", "(A:0,B:0,C:0);", "(A:1,B:1,C:1,D:1,E:1);", "((A:1,B:1):1,(C:1,D:1):1);"],
)
def test_equal_trees_differ_in_nothing(newick, has_lengths):
    for groups in ([[newick] * 9] * 2, [[newick] * 9, [newick]], [[newick]]):
        found = distinguish_groups(*groups, has_lengths=has_lengths)
        assert [one.kind for one in found] == [None] * len(groups)


def test_regions_are_set_against_the_trees_outside_all_of_them():
    usual, other = "((A,B),C,(D,E));", "((A,C),B,(D,E));"
    trees, labels = as_trees([usual] * 30 + [other] * 20), [-1] * 30 + [0] * 10 + [1] * 10
    for found in distinguish_labelled(trees, labels, has_lengths=False, rest=trees[0]):
        assert found.clades == (Contrast(("A", "C"), 1, 0, 10, 30),)


def test_a_small_group_is_counted_whole_among_many_trees(monkeypatch):
    monkeypatch.setattr(_distinctions, "_SAMPLE_SIZES", (50, 50))
    groups = ["((A,B),C,(D,E));"] * 3000, ["((A,C),B,(D,E));"] * 8
    _, found = distinguish_groups(*groups, has_lengths=False)
    assert (found.n_inside, found.n_outside) == (8, 50)
    assert found.clades == (Contrast(("A", "C"), 1, 0, 8, 50),)
