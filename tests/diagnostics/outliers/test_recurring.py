import re
from functools import partial

import numpy as np
import pytest

from sktrop.datasets import make_gene_trees
from sktrop.trees import read_trees
from tests.diagnostics.outliers.samples import (
    LENGTH,
    NEIGHBOUR,
    SHAPE,
    findings,
    moved,
    pruned,
    relabelled,
    sample,
    search,
    spoilt,
    stretched,
)

LONG_C = partial(stretched, before="C")
C_BY_P = partial(moved, taxon="C", host="P")
SHARES = [0.03, 0.06, 0.15, 0.3, 0.48]


@pytest.mark.parametrize("share", SHARES)
@pytest.mark.parametrize("noise", [0, 0.15])
@pytest.mark.parametrize(("spoil", "kind"), [(LONG_C, "long branch"), (C_BY_P, "misplaced")])
def test_any_minority_of_a_taxon_is_flagged(spoil, kind, noise, share):
    trees, rows = spoilt(sample(100, noise), share, spoil)
    assert findings(trees) == [(row, "C", kind) for row in rows]


@pytest.mark.parametrize("n_trees", [10, 20])
@pytest.mark.parametrize("seed", range(3))
def test_a_large_minority_of_few_trees(n_trees, seed):
    trees, rows = spoilt(sample(n_trees), 0.4, C_BY_P, seed)
    assert findings(trees) == [(row, "C", "misplaced") for row in rows]


def test_a_bad_sample_without_lengths_and_among_gaps():
    rng = np.random.default_rng(0)
    trees, rows = spoilt(sample(100), 0.35, C_BY_P)
    trees = [pruned(t, rng.choice([*"ABEFGHIJKLMN"], 2, replace=False)).to_newick() for t in trees]
    assert findings([re.sub(LENGTH, "", t) for t in trees]) == [(k, "C", "misplaced") for k in rows]


def test_a_contaminant_from_several_sources():
    hosts = iter("IKMOJLNP" * 5)
    trees, rows = spoilt(sample(100), 0.4, lambda tree: moved(tree, "C", next(hosts)))
    assert findings(trees) == [(row, "C", "misplaced") for row in rows]


@pytest.mark.parametrize("share", [0.06, 0.3])
def test_two_swapped_samples(share):
    trees, rows = spoilt(sample(100), share, partial(relabelled, old="AP", new="PA"))
    assert findings(trees) == [(row, taxon, "misplaced") for row in rows for taxon in "AP"]


def test_two_bad_samples_that_spoil_most_trees_between_them():
    trees, first = spoilt(sample(100), 0.4, partial(stretched, before="C", factor=500), seed=1)
    trees, second = spoilt(trees, 0.4, partial(stretched, before="N", factor=50), seed=2)
    expected = [(row, "C") for row in first] + [(row, "N") for row in second]
    assert [found[:2] for found in findings(trees)] == sorted(expected)


@pytest.mark.parametrize("spoil", [LONG_C, C_BY_P])
def test_a_bad_sample_in_two_groups_of_trees(spoil):
    trees, _ = spoilt(sample(120), 0.4, partial(relabelled, old="AFIM", new="IMAF"), seed=1)
    trees, rows = spoilt(trees, 0.3, spoil)
    assert [found[:2] for found in findings(trees)] == [(row, "C") for row in rows]


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_a_clade_that_moves_as_one_is_a_history(share):
    trees, _ = spoilt(sample(100), share, lambda tree: moved(C_BY_P(tree), "D", "C"))
    assert findings(trees) == []


def test_a_move_that_comes_with_other_changes_is_a_history():
    trees, _ = spoilt(sample(100), 0.3, lambda tree: relabelled(C_BY_P(tree), "FGJK", "GFKJ"))
    assert findings(trees) == []


def test_a_common_exchange_of_neighbours_is_no_fault():
    assert findings([SHAPE] * 60 + [NEIGHBOUR] * 40) == []


@pytest.mark.parametrize("share", [0.15, 0.45])
def test_a_moved_tip_in_discordant_gene_trees(share):
    options = {"n_taxa": 30, "n_species_trees": 1, "branch_spread": 0.3, "random_state": 1}
    trees = [tree.to_newick() for tree in make_gene_trees(150, **options)[0]]
    names = re.findall(r"t\d+", trees[0])
    trees, rows = spoilt(trees, share, partial(moved, taxon=names[5], host=names[-5], length=0.01))
    found = [found[:2] for found in findings(trees) if found[1]]
    assert sum((row, names[5]) in found for row in rows) >= 0.9 * len(rows)
    assert len(found) <= len(rows) + 0.003 * 150 * 30


def test_the_summary_names_a_bad_sample():
    results, text = search(spoilt(sample(100), 0.3, LONG_C)[0])
    c = results.taxa[2]
    assert (c.taxon, c.n_trees, c.n_long_branch, c.n_misplaced) == ("C", 100, 30, 0)
    assert "C (30%)" in text["Taxa"]


def test_a_taxon_that_is_long_in_most_trees_is_named_though_not_flagged():
    results, text = search(spoilt(sample(100), 0.7, LONG_C)[0])
    assert (results.outliers, results.mostly_long) == ([], ["C"])
    assert text["Taxa"].endswith("not flagged: C.")
    assert "stands out" not in text["Outliers"]


def test_the_reassortant_is_named_and_not_pruned(real_data):
    results, _ = search(read_trees(real_data / "tree_sets/h5n1.nwk.gz"))
    assert [(t.taxon, t.n_misplaced) for t in results.taxa if t.is_rogue] == [("F0028", 0)]
