import pickle
import re

import dendropy
import numpy as np
import pytest

from sktrop.datasets import make_gene_trees
from tests.diagnostics.outliers.samples import (
    LENGTH,
    NEIGHBOUR,
    SHAPE,
    moved,
    pruned,
    relabelled,
    sample,
    search,
    spoilt,
    stretched,
)


@pytest.mark.parametrize("share", [0.85, 1])
@pytest.mark.parametrize("has_lengths", [True, False])
def test_a_rogue_is_named_and_is_the_least_stable(share, has_lengths):
    rng = np.random.default_rng(0)
    trees, _ = spoilt(sample(100), share, lambda t: moved(t, "C", rng.choice([*"ABEFGHIJKLMNOP"])))
    results, text = search(trees if has_lengths else [re.sub(LENGTH, "", t) for t in trees])
    assert [taxon.taxon for taxon in results.taxa if taxon.is_rogue] == ["C"]
    second, first = sorted(taxon.instability for taxon in results.taxa)[-2:]
    assert results.taxa[2].instability == first > 2 * second
    assert re.search(r"Rogue taxon.*: C\.", text["Taxa"])
    assert "stands out" not in text["Outliers"]


def test_instability_is_the_scatter_of_log_edge_counts():
    usual = [4, 4, 2, *[6] * 4, *[7] * 8]  # from C to A, B, D and so on
    other = [8, 8, 7, *[8] * 4, *[7] * 4, 5, 5, 3, 2]
    results, _ = search([SHAPE] * 9 + [moved(SHAPE, "C", "P")])
    expected = np.std(np.log(other) - np.log(usual)) / 10
    assert results.taxa[2].instability == pytest.approx(expected, rel=0.05)
    assert max(taxon.instability for taxon in search([SHAPE] * 9)[0].taxa) < 1e-5


@pytest.mark.parametrize("options", [{"n_taxa": 8}, {"n_taxa": 30, "missing": 0.3, "depth": 3}])
def test_lineage_sorting_makes_no_rogue_and_no_bad_sample(options):
    for seed in range(3):
        trees = make_gene_trees(150, n_species_trees=1, random_state=seed, **options)[0]
        assert "Taxa" not in search(trees)[1]


def test_one_uncertain_branch_makes_no_rogue():
    assert "Taxa" not in search([SHAPE, NEIGHBOUR, relabelled(NEIGHBOUR, "CD", "DC")] * 20)[1]


def test_a_clean_verdict_says_what_it_cannot_see():
    _, text = search(sample())
    assert list(text) == ["Outliers"]
    assert text["Outliers"].startswith("No tip or tree stands out. A fault that a taxon has in")
    assert "with a score over 9" in search(sample(), threshold=9)[1]["Outliers"]


@pytest.mark.parametrize(("n_trees", "is_checked"), [(4, False), (5, True)])
def test_a_rare_taxon_is_flagged_or_said_to_be_unchecked(n_trees, is_checked):
    trees = sample()
    trees[0] = stretched(trees[0], "C", 100)
    results, text = search(trees[:n_trees] + [pruned(tree, "C") for tree in trees[n_trees:]])
    c = results.taxa[2]
    assert (c.n_trees, c.is_checked, c.n_long_branch) == (n_trees, is_checked, is_checked)
    assert np.isnan(c.instability) != is_checked
    assert ("Not checked: C (in too few trees)" in text["Outliers"]) != is_checked
    assert "stands out" not in text["Outliers"]


@pytest.mark.parametrize(
    ("trees", "words"),
    [
        ([SHAPE] * 4, "nothing was checked"),
        (["(A:1,B:2);"] * 9, "nothing was checked"),
        ([*sample(9), "(A:1,B:2,C:90);"], "Not checked: 1 tree of under 4 taxa"),
        ([re.sub(LENGTH, "", SHAPE)] * 9, "Not checked: long branches"),
        ([re.sub(LENGTH, ":0", SHAPE)] * 9, "Not checked: long branches"),
    ],
)
def test_what_was_not_checked_is_said(trees, words):
    assert words in search(trees)[1]["Outliers"]


def test_records_of_taxa_are_plain():
    taxa = search(sample(9))[0].taxa
    assert [type(value) for value in vars(taxa[0]).values()] == [
        str,
        int,
        bool,
        int,
        int,
        float,
        bool,
    ]
    assert b"sktrop.diagnostics._" not in pickle.dumps(taxa)


def test_copies_are_found_however_they_are_written():
    trees = sample(20)
    turned = dendropy.Tree.get(data=trees[2], schema="newick")
    for node in turned.internal_nodes():
        node.set_child_nodes(node.child_nodes()[::-1])
    doubled = re.sub(LENGTH, lambda m: f":{2 * float(m[1])}", trees[3])
    near = [doubled, stretched(trees[4], "C", 1.001), relabelled(trees[5], "BC", "CB")]
    results, text = search([*trees, turned, *near, trees[7], trees[2]])
    assert results.copies == [[2, 20, 25], [7, 24]]
    assert (
        "3 trees are exact copies, lengths included: 3 = 21, 3 = 26 and 8 = 25." in text["Copies"]
    )


@pytest.mark.parametrize("length", ["", ":0"])
def test_equal_topologies_are_no_copies(length):
    assert search([re.sub(LENGTH, length, SHAPE)] * 9)[0].copies == []
