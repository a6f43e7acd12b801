import json
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, false_discovery_control

from sktrop._support import blocks
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics._concordance import concordance
from sktrop.diagnostics._concordance.table import BRANCH_COLUMNS, branch_rows, vote_columns
from sktrop.diagnostics._concordance.votes import cast_votes
from sktrop.trees import _forest
from sktrop.trees._consensus import consensus_tree
from sktrop.trees._consensus.shape import arrange
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._rooting import root_on
from tests.trees.consensus import slow
from tests.trees.consensus.slow import NAMES

REFERENCE = "((A:1,B:1)0.9:2,(C:1,(D:1,E:1)0.8:3)0.9:4);"


def genes(n_trees=80, **options):
    options = {"n_taxa": 10, "n_species_trees": 1, "depth": 3, "random_state": 0} | options
    return make_gene_trees(n_trees, **options)[0]


def slow_vote(text, reference, branch):
    taxa, has = slow.taxa_of(text), slow.splits(text)

    def on_taxa(side):
        return frozenset([taxa & frozenset(side), taxa - frozenset(side)])

    cut = on_taxa(branch.clade)
    # Decisive: on the tree's taxa, this branch alone makes this split, and it is an inner one.
    alike = [full for full in slow.splits(reference) if on_taxa(min(full, key=len)) == cut]
    if min(map(len, cut)) < 2 or len(alike) > 1:
        return 0
    for vote, side in enumerate([branch.clade, *branch.rivals], 1):
        if side and on_taxa(side) in has:
            return vote
    return 4 if any(all(one & two for one in cut for two in other) for other in has) else 5


@given(st.lists(slow.texts_with_gaps(), max_size=5), slow.texts(), slow.texts())
def test_votes_follow_the_definition(texts, whole, reference):
    found = concordance(texts := [whole, *texts], reference)
    everything = frozenset(NAMES)
    cuts = [frozenset([frozenset(b.clade), everything - set(b.clade)]) for b in found.branches]
    assert Counter(cuts) == Counter(slow.splits(reference))
    assert found.votes.dtype == np.int8
    for column, branch in zip(found.votes.T.tolist(), found.branches, strict=True):
        assert column == [slow_vote(text, reference, branch) for text in texts]
        counts = branch.concordant, *branch.alternatives, branch.other, branch.unresolved
        assert counts == tuple(map(column.count, range(1, 6)))
        assert branch.alternatives[0] >= branch.alternatives[1]
        if branch.subtrees:
            a, b, c, d = map(set, branch.subtrees)
            assert set(branch.clade) == a | b
            assert set(branch.rivals[0]) in (a | c, b | d)
            assert set(branch.rivals[1]) in (b | c, a | d)


def test_leanings_are_the_quartets_of_one_taxon_from_each_subtree():
    texts = [tree.to_newick() for tree in genes(30, depth=1, missing=0.2)]
    forest = slow.forest(texts)
    nodes = slow.forest([consensus_tree(texts)])
    shape = arrange(nodes.parents.astype(int), nodes.places.astype(int), nodes.lengths)
    circle, (first, end) = [forest.taxa[place] for place in shape.order] * 2, shape.spans()
    arcs = [circle[i:j] for i, j in zip([*first, *end], [*end, *first + 10], strict=True)]
    expected = np.zeros((7, 2), int)
    for text in texts:
        taxa, sides = slow.taxa_of(text), [side for cut in slow.splits(text) for side in cut]
        for row, four in enumerate(shape.quartets()[1]):
            a, b, c, d = (next((x for x in arcs[k] if x in taxa), None) for k in four)
            pairs = [side & {a, b, c, d} for side in sides] if a and b and c and d else []
            expected[row] += [{a, c} in pairs, {b, c} in pairs]
    np.testing.assert_array_equal(cast_votes(forest, shape, None).leanings, expected)


def test_neither_the_root_nor_the_blocks_change_the_record(monkeypatch):
    trees = genes(missing=0.2)
    expected = concordance(trees)
    assert expected.reference == consensus_tree(trees)
    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 2000)
    for taxon in expected.taxa:
        found = concordance(trees, root_on(as_trees([expected.reference])[0], [taxon])[0])
        np.testing.assert_array_equal(found.votes, expected.votes)
        assert [b[:10] for b in found.branches] == [b[:10] for b in expected.branches]


def test_single_taxa_get_the_binomial_test_and_the_adjustment_of_scipy():
    trees = 40 * [REFERENCE] + 15 * ["((A,C),B,D);"] + 3 * ["((B,C),A,D);"] + 4 * ["((C,D),E,A);"]
    branches = concordance(trees, REFERENCE).branches
    p = [binomtest(15, 18).pvalue, binomtest(4, 4).pvalue]
    assert [branch.p_value for branch in branches] == pytest.approx(p)
    assert [branch.q_value for branch in branches] == pytest.approx(false_discovery_control(p))
    assert [branch.is_unequal for branch in branches] == [True, False]


def test_lineage_sorting_alone_seldom_passes_although_its_counts_are_unequal():
    sets = [concordance(genes(2000, n_taxa=12, random_state=seed)).branches for seed in range(10)]
    assert sum(any(branch.is_unequal for branch in branches) for branches in sets) <= 1
    counts = [branch.alternatives for branches in sets for branch in branches]
    assert sum(binomtest(a, a + b).pvalue < 0.005 for a, b in counts if a) >= 3


def test_a_second_history_passes():
    usual, other = "(((A,a),(B,b)),(C,c),(D,d));", "(((A,a),(C,c)),(B,b),(D,d));"
    trees = 50 * [usual] + 12 * [other] + 12 * ["((A,(C,c)),a,((B,b),(D,d)));"]
    (branch,) = [branch for branch in concordance(trees).branches if branch.is_unequal]
    assert (branch.clade, branch.rivals[0]) == (("A", "B", "a", "b"), ("A", "C", "a", "c"))


def test_weak_branches_abstain():
    trees = ["((A,B)70,C,D);", "((A,B)69,C,D);", "((A,C)10,B,D);", "((A,C),B,D);", "(A,B,C);"]
    for threshold in (70, 0.7):
        found = concordance(trees, "((A,B),C,D);", min_support=threshold)
        assert found.votes.ravel().tolist() == [1, 5, 5, 2, 0]
        assert (found.min_support, found.branches[0].decisive) == (0.7, 4)
    with pytest.warns(UserWarning, match="no supports"):
        concordance(trees[3:], min_support=70)


def test_names_that_do_not_match_are_listed_and_left_out():
    trees = ["((A_a,B),(C,X),D);", "((A_a,X),B,(C,D));"]
    with pytest.warns(UserWarning, match="reference has 'Y', 'Z'. Only the trees have 'X'"):
        found = concordance(trees, "((('A a',Y),B)77,C,(D,Z));")
    assert (found.only_in_reference, found.only_in_trees) == (("Y", "Z"), ("X",))
    assert (found.reference, found.taxa) == ("((A_a,B),C,D);", ("A_a", "B", "C", "D"))
    assert [(b.concordant, b.label) for b in found.branches] == [(2, "77")]


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("((a,b),C,D);", "shares 2 of its taxa.*'a', 'b'.*'A', 'B'"),
        ("species.nwk", "The reference: .*not one Newick tree"),
        (2 * ["((A,B),C,D);"], "one reference tree, got 2"),
        ("((A,B),A,D);", "The reference: .*'A'"),
    ],
)
def test_bad_references(reference, message):
    with pytest.raises(ValueError, match=message):
        concordance(["((A,B),C,D);"], reference)


def test_astral_labels_and_lengths():
    label = "[q1=0.6;q2=0.3;pp1=0.99]"
    found = concordance(["((A,B),C,D);"], f"(A,(B,(C,D)'{label}':0.25):0.0);")
    assert [(branch.label, branch.length) for branch in found.branches] == [(label, 0.25)]


def test_labels_and_rows():
    found = concordance(["((A,B),C,(D,E));"] * 2 + ["((A,C),B,D);", "(A,B,C,D,E);"], REFERENCE)
    assert found.to_newick() == "((A:1.0,B:1.0)50.0:2.0,(C:1.0,(D:1.0,E:1.0)66.7:3.0)50.0:4.0);"
    assert found.to_newick("number") == "((A:1.0,B:1.0)1:2.0,(C:1.0,(D:1.0,E:1.0)2:3.0)1:4.0);"
    assert [branch.nodes for branch in found.branches] == [(1, 4), (6,)]
    assert vote_columns(found) == ["branch_1", "branch_2"]
    assert dict(zip(BRANCH_COLUMNS, branch_rows(found)[0], strict=True)) == {
        "branch": 1, "clade": "A; B", "n_taxa": 2, "length": 6, "label": "0.9",
        "gCF": 50, "gCF_N": 2, "gDF1": 25, "gDF1_N": 1, "gDF2": 0, "gDF2_N": 0,
        "gDFP": 25, "gDFP_N": 1, "gN": 4, "unresolved_N": 1, "rival_1": "A; C", "rival_2": "B; C",
        "p_value": 1, "q_value": 1, "unequal": False,
    }  # fmt: skip
    assert branch_rows(found, tests_alternatives=False)[0][-3:] == [None] * 3
    assert pickle.loads(pickle.dumps(found)).branches == found.branches


@pytest.mark.parametrize("n_taxa", [3, 4, 5])
def test_topologies_are_counted(n_taxa):
    texts = [tree.to_newick() for tree in genes(150, n_taxa=n_taxa, depth=0.5)]
    key = slow.clades if n_taxa == 3 else slow.splits
    found = concordance([*texts, "(t1,t2);", f"({','.join(slow.taxa_of(texts[0]))});"]).topologies
    expected = Counter(frozenset(key(text)) for text in texts)
    assert {frozenset(key(text)): count for text, count in found.items()} == expected
    assert list(found.values()) == sorted(expected.values(), reverse=True)


@pytest.mark.parametrize("name", ["murines", "bees", "plants"])
def test_counts_are_those_of_iqtree(real_data, name):
    folder = real_data / "tree_sets"
    found = concordance(
        slow.tree_set(real_data, name), (folder / f"{name}.species.nwk").read_text()
    )
    ours = {frozenset(branch.clade): branch for branch in found.branches}
    for row in json.loads((folder / f"{name}.concordance.json").read_text()):
        clade = frozenset(row["clade"])
        branch = ours.get(clade) or ours[frozenset(found.taxa) - clade]
        assert (branch.decisive, branch.concordant) == (row["decisive"], row["concordant"])
        assert sorted(branch.alternatives) == sorted(row["alternatives"])


def test_blocks_can_go_to_other_processes(monkeypatch):
    trees = genes(missing=0.2, n_taxa=5)
    expected = concordance(trees)

    def through_pickle(function, *task):
        function, task = pickle.loads(pickle.dumps((function, task)))
        return pickle.loads(pickle.dumps(function(*task)))

    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 2000)
    monkeypatch.setattr(blocks, "on_one_thread", through_pickle)
    found = concordance(trees)
    assert (found.branches, found.topologies) == (expected.branches, expected.topologies)
