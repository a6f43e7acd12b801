import pickle
from collections import Counter

import dendropy
import numpy as np
import pytest

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import RunComparison, compare_runs
from sktrop.diagnostics._runs import vectors
from sktrop.diagnostics._runs.sizes import lengths_and_heights
from sktrop.trees._forest import forest_of
from tests.diagnostics.runs.simulate import AB, AC, dated, jittered, mixing, summary

pytestmark = pytest.mark.filterwarnings("ignore:The effective sample size")


def among_many(trees):
    """Add twenty clades on which all agree."""
    rest = "x0:1"
    for k in range(1, 22):
        rest = f"({rest},x{k}:1):1"
    return [tree.replace("E:", f"({rest},E:1):") for tree in trees]


def parsed(tree):
    return dendropy.Tree.get(data=tree.to_newick(), schema="newick", rooting="force-rooted")


@pytest.mark.parametrize(("n", "shares"), [(40, (1, 0)), (400, (0.65, 0.35))])
def test_one_clade_among_many_is_named(n, shares):
    runs = [among_many(mixing(n, seed, share)) for seed, share in enumerate(shares)]
    result, said = summary(runs, burnin=0)
    assert result.asdsf < 0.07
    assert not result.agree
    assert "clade" in result.differences
    assert set(result.clades[: result.n_disputed]) == {("A", "B"), ("A", "C")}
    counted = [sum(",B:" in tree.split(")")[0] for tree in run) / n for run in runs]
    assert result.frequencies[result.clades.index(("A", "B"))] == pytest.approx(counted)
    assert result.max_difference == pytest.approx(counted[0] - counted[1])
    assert "Warning: The 2 runs disagree in clades" in said
    assert "The clade of A and " in said


def test_a_difference_is_judged_by_the_effective_sample_size():
    def runs(stay):
        picks = np.random.default_rng(0).permutation(1200 // stay) * stay
        shapes = [np.repeat(np.where(picks < cut, AB, AC), stay) for cut in (780, 420)]
        return [among_many(jittered(run, seed)) for seed, run in enumerate(shapes)]

    assert compare_runs(runs(1), burnin=0).differences == ("clade",)
    assert compare_runs(runs(40), burnin=0).n_disputed == 0


def test_short_runs_that_differ_get_neither_verdict():
    result, said = summary([jittered([AB] * 4 + [AC], 0), jittered([AB, AC, AC, AB, AC], 1)])
    assert (result.agree, result.differences) == (False, ())
    assert "Warning: The 2 runs do not agree yet" in said


@pytest.mark.parametrize("stay", [1, 4])
def test_samples_of_one_distribution_seldom_disagree(stay):
    pool = make_gene_trees(3000, n_taxa=8, n_species_trees=1, depth=2, random_state=0)[0]
    draws = np.random.default_rng(0).integers(3000, size=(25, 2, 50)).repeat(stay, axis=2)
    found = [compare_runs([[pool[k] for k in run] for run in runs]) for runs in draws]
    assert sum(bool(result.differences) for result in found) <= 1


@pytest.mark.parametrize("n_moving", [1, 30, 80])
def test_a_frozen_chain_is_worth_one_tree_and_keeps_its_moving_ones(n_moving):
    moving = mixing(n_moving, 0)
    result, said = summary([moving + moving[-1:] * 300])
    assert (result.ess, result.burnin, result.slowest) == ((1,), (0,), ("frozen",))
    assert "Runs: Warning" in said
    assert "in a.t (1), so" in said
    assert "a.t is frozen at one tree" in said


def test_a_chain_that_froze_does_not_agree_with_itself():
    moving = mixing(10, 0)
    result, said = summary([moving + moving[-1:] * 600])
    assert (result.agree, result.differences) == (False, ())
    assert "cannot be judged" in said


def test_a_chain_that_froze_late_is_not_cut_for_it():
    moving = mixing(300, 0)
    result = compare_runs([moving + moving[-1:] * 200, mixing(500, 1)])
    assert result.burnin[0] <= 3
    assert result.ess[0] <= 6


@pytest.mark.parametrize(
    ("shapes", "most"),
    [
        ([AB] * 400, 1),
        ([AB, AC] * 20 + [AB] * 360, 1),
        ([AB] * 200 + [AC] + [AB] * 199, 3),
        (([AB] * 70 + [AC] * 30) * 4, 20),
    ],
)
def test_a_topology_that_sticks_while_another_runs_moves(shapes, most):
    result = compare_runs([jittered(shapes, 0), mixing(400, 1)])
    assert result.ess[0] <= most
    assert result.burnin[0] <= 3
    assert "topology" in result.slowest[0]
    assert result.ess[1] > 200


def test_decisive_data_are_no_frozen_chain():
    result, said = summary([jittered([AB] * 400, 0), jittered([AB] * 400, 1)])
    assert min(result.ess) > 200
    assert "Warning" not in said
    assert "The topology never changes" in said
    nearly = compare_runs([jittered([AB] * 400, 0), mixing(400, 1, share=0.995)])
    assert min(nearly.ess) > 200


def test_runs_that_differ_in_size_alone():
    result, said = summary([mixing(200, 0), mixing(200, 1, scale=1.1)])
    assert (result.differences, result.height_trace) == (("length",), None)
    assert "median tree length" in said
    result, said = summary([dated(200, 0), dated(200, 1, height=20)])
    assert result.differences == ("length", "height")
    assert [np.median(trace) for trace in result.height_trace] == pytest.approx([10, 20], rel=0.02)


def test_a_root_of_fixed_age_is_no_frozen_trace():
    result = compare_runs([dated(400, seed, spread=0) for seed in (0, 1)])
    assert result.agree
    assert min(result.ess) > 200


def test_length_counts_in_the_burnin_and_the_sample_size():
    shrinking = mixing(400, 0, scale=np.where(np.arange(400) < 90, 3, 1))
    result = compare_runs([shrinking, mixing(400, 1)])
    assert result.agree
    assert 90 <= result.burnin[0] <= 93
    wandering = mixing(400, 0, scale=1 + 0.3 * np.sin(np.arange(400) / 20))
    result = compare_runs([wandering], burnin=0)
    assert result.slowest == ("length",)
    assert result.ess[0] < 20


def test_sizes_are_those_of_the_pruned_trees():
    trees = make_gene_trees(20, n_taxa=9, branch_spread=0.5, random_state=0)[0]
    kept = ["t2", "t3", "t5", "t8"]
    for tree, found in zip(trees, lengths_and_heights(forest_of(trees, kept)), strict=True):
        whole = parsed(tree)
        top = whole.mrca(taxon_labels=kept)
        ways = []
        for tip in map(whole.find_node_with_taxon_label, kept):
            upward = [tip, *tip.ancestor_iter()]
            ways.append(upward[: upward.index(top)])
        length = sum(node.edge_length for node in set().union(*ways))
        height = max(sum(node.edge_length for node in way) for way in ways)
        assert found == pytest.approx([length, height])


@pytest.mark.parametrize("age", [0, 2])
def test_clock_trees_that_differ_in_the_root(age):
    result, said = summary([dated(100, 0, age=age), dated(100, 1, balanced=True, age=age)])
    assert result.rooted
    assert set(result.clades[: result.n_disputed]) == {("A", "B", "C"), ("C", "D")}
    assert result.asdsf == pytest.approx(2 / 3 * np.sqrt(0.5))
    assert "rooted clade" in said


def test_marks_decide_whether_roots_count():
    assert not compare_runs([["[&U] " + tree for tree in dated(30, 0)]]).rooted
    runs = [["((A,B),(C,D));"] * 30, ["(((A,B),C),D);"] * 30]
    assert compare_runs(runs).agree
    assert not compare_runs([["[&R] " + tree for tree in run] for run in runs]).agree
    no_clock = make_gene_trees(50, n_species_trees=1, branch_spread=0.3, random_state=0)[0]
    assert not compare_runs([[tree.to_newick() for tree in no_clock]]).rooted


def test_rooted_frequencies_match_a_plain_count():
    trees = make_gene_trees(40, n_taxa=70, n_species_trees=1, depth=10, random_state=0)[0]
    result = compare_runs([trees[:20], trees[20:]], burnin=0)
    for run, frequencies in zip((trees[:20], trees[20:]), result.frequencies.T, strict=True):
        counts = Counter(
            tuple(sorted(tip.taxon.label for tip in node.leaf_iter()))
            for tree in run
            for node in parsed(tree).internal_nodes(exclude_seed_node=True)
        )
        assert frequencies * 20 == pytest.approx([counts[clade] for clade in result.clades])
        assert {clade for clade, n in counts.items() if n >= 2} <= set(result.clades)


def test_without_a_common_split_the_asdsf_is_undefined():
    rng, shape = np.random.default_rng(0), "(" * 39 + "t{}" + ",t{})" * 39 + ";"
    runs = [[shape.format(*rng.permutation(40)) for _ in range(100)] for _ in range(2)]
    result, said = summary(runs, burnin=0)
    assert np.isnan([result.asdsf, result.max_difference]).all()
    assert "Runs: Warning" in said
    assert "the ASDSF is undefined" in said


def test_agreement_says_what_was_compared():
    _, said = summary([mixing(900, 0, share=0.9), mixing(900, 1, share=0.9)])
    assert "in clades, path lengths and tree length." in said
    assert "Roots, likelihoods and other parameters were not compared" in said


def test_a_move_to_another_group_is_a_step_on_the_first_axis():
    trees, labels = make_gene_trees(200, depth=10, random_state=0)
    run = [trees[k] for k in np.argsort(labels, kind="stable")]
    (places,) = compare_runs([run], burnin=0).axis_trace
    before, after = np.split(places[:, 0], [np.count_nonzero(labels == 0)])
    assert before.max() < after.min() or after.max() < before.min()


def test_a_sample_of_the_pairs_gives_the_same_verdict(monkeypatch):
    trees, labels = make_gene_trees(200, n_taxa=30, depth=10, random_state=0)
    runs = [[trees[k] for k in np.flatnonzero(labels == label)] for label in (0, 1)]
    whole = compare_runs(runs, burnin=0)
    monkeypatch.setattr(vectors, "_MOST_ENTRIES", 200 * 100)
    assert vectors.bounded_rows(forest_of(trees, trees[0].taxa), True).shape == (200, 100)
    sampled = compare_runs(runs, burnin=0)
    assert (sampled.asdsf, sampled.differences) == (whole.asdsf, whole.differences)
    assert sampled.separation == pytest.approx(whole.separation, rel=0.3)


def test_a_record_with_the_first_six_fields_opens_and_prints():
    old = object.__new__(RunComparison)
    vars(old).update(agree=True, asdsf=0.0, separation=1.0, burnin=(0,), ess=(9.0,), trace=())
    again = pickle.loads(pickle.dumps(old))
    assert (again.clades, again.frequencies, again.axis_trace) == ((), None, None)
    assert "agree=True" in repr(again)
