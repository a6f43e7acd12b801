import pickle
import re

import dendropy
import numpy as np
import pytest

from sktrop._support.threads import limit_threads
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import Outlier, find_outliers
from sktrop.diagnostics._outliers import fit_outliers, search_outliers
from sktrop.diagnostics._outliers.measures import EDGES
from sktrop.diagnostics._outliers.scorer import choose_reference
from sktrop.trees import read_trees
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from tests.diagnostics.outliers.samples import (
    LENGTH,
    NEIGHBOUR,
    SHAPE,
    as_forest,
    findings,
    pruned,
    relabelled,
    sample,
    search,
    stretched,
)


def share_of_tips(trees, outliers):
    return sum(o.taxon is not None for o in outliers) / sum(len(tree.taxa) for tree in trees)


@pytest.fixture
def faulty():
    trees = sample()
    trees[3] = stretched(trees[3], "C")
    trees[10] = relabelled(trees[10], "AP", "PA")
    trees[20] = stretched(stretched(trees[20], "E", 60), "F", 30)
    return trees


SWAP = [(10, "A", "misplaced"), (10, "P", "misplaced")]
FAULTS = [(3, "C", "long branch"), *SWAP, (20, "E", "long branch"), (20, "F", "long branch")]


def test_each_fault_is_named_and_no_neighbour_is(faulty):
    assert findings(faulty) == FAULTS


def test_records_are_plain_and_worst_first(faulty):
    outliers = find_outliers(faulty)
    assert outliers[0] == Outlier(20, "E", "long branch", outliers[0].score)
    assert [o.score for o in outliers] == sorted((o.score for o in outliers), reverse=True)
    assert {(type(o.index), type(o.taxon), type(o.score)) for o in outliers} == {(int, str, float)}
    assert b"sktrop.diagnostics._" not in pickle.dumps(outliers)
    assert pickle.loads(pickle.dumps(outliers)) == outliers


def test_all_forms_of_trees_give_one_answer(faulty):
    expected = find_outliers(faulty)
    assert find_outliers(iter(as_trees(faulty))) == expected
    assert find_outliers(dendropy.TreeList.get(data="".join(faulty), schema="newick")) == expected


def test_order_roots_and_rates_do_not_count(faulty):
    moved = dendropy.TreeList.get(data="".join(faulty), schema="newick", rooting="force-rooted")
    for tree in moved[::2]:
        tree.reroot_at_node(tree.find_node_with_taxon_label("K").parent_node)
    for tree in moved[::3]:
        tree.scale_edges(50)
    backward = find_outliers(list(moved)[::-1])
    for one, other in zip(find_outliers(faulty), backward, strict=True):
        assert (one.index, one.taxon, one.kind) == (59 - other.index, other.taxon, other.kind)
        assert one.score == pytest.approx(other.score, rel=0.02)


def test_a_higher_threshold_only_shortens_the_list(faulty):
    outliers = find_outliers(faulty)
    for last in outliers:
        assert find_outliers(faulty, threshold=last.score) == outliers[: outliers.index(last)]
    noisy = make_gene_trees(100, n_taxa=20, n_species_trees=1, random_state=0)[0]
    assert len(find_outliers(noisy, threshold=2)) > 3 * len(find_outliers(noisy)) + 10


def test_trees_without_lengths(faulty):
    assert findings([re.sub(LENGTH, "", tree) for tree in faulty]) == SWAP


def test_trees_with_lengths_keep_them_among_trees_without(faulty):
    faulty[10], faulty[30] = re.sub(LENGTH, "", faulty[10]), re.sub("B" + LENGTH, "B", faulty[30])
    with pytest.warns(UserWarning, match="missing in 2 of the trees, first in tree 11"):
        assert findings(faulty) == FAULTS


def test_missing_taxa_are_not_faults(faulty):
    rng = np.random.default_rng(0)
    trees = [pruned(tree, rng.choice([*"BDGHIJKLMN"], 4, replace=False)) for tree in faulty]
    assert findings([*trees, "(A:1,P:90);", "(A:1,B:90,P:1);"]) == FAULTS


def test_an_absent_taxon_is_never_blamed():
    options = {"n_taxa": 20, "long_tips": 0.1, "missing": 0.4, "random_state": 0}
    trees = make_gene_trees(200, n_species_trees=1, **options)[0]
    named = [o for o in find_outliers(trees, threshold=2) if o.taxon]
    assert len(named) > 30
    assert all(o.taxon in trees[o.index].taxa for o in named)


def test_a_taxon_that_is_long_in_every_tree_is_no_outlier():
    trees = [stretched(tree, "C") for tree in sample()]
    assert findings(trees) == []
    trees[5] = stretched(trees[5], "C", 5)
    assert findings(trees) == [(5, "C", "long branch")]


CHERRY, QUARTER, HALF = r"B:[\d.]+\)", r"D:[\d.]+\):[\d.]+\)", r"H(?::[\d.]+\)){3}"


@pytest.mark.parametrize("factor", [60, 1e4])
@pytest.mark.parametrize(("stem", "tips"), [(CHERRY, "AB"), (QUARTER, "ABCD")])
def test_a_huge_inner_branch_names_its_few_tips(stem, tips, factor):
    trees = sample()
    trees[7] = stretched(trees[7], stem, factor)
    assert findings(trees) == [(7, tip, "long branch") for tip in tips]


@pytest.mark.parametrize(("stem", "factor"), [(HALF, 60), (CHERRY, 12)])
def test_an_inner_branch_to_many_tips_or_of_a_plausible_length_prunes_none(stem, factor):
    trees = sample()
    trees[7] = stretched(trees[7], stem, factor)
    assert findings(trees) == [(7, "", "whole tree")]


def test_a_rare_taxon_behind_a_huge_inner_branch_goes_with_it():
    trees = sample()
    trees[7] = stretched(trees[7], CHERRY, 200).replace("A:", "(A:0.1,rare:0.1):")
    assert [taxon for _, taxon, _ in findings(trees)] == ["A", "B", "rare"]


def test_a_huge_inner_branch_is_named_in_a_scrambled_tree():
    trees = sample()
    trees[7] = relabelled(stretched(trees[7], CHERRY, 200), "CDEFGHIJKLMNOP", "EMCKGOIJFNDLHP")
    assert [taxon for _, taxon, _ in findings(trees)] == ["", "A", "B"]


def test_a_long_tip_is_named_beside_a_long_inner_branch():
    trees = sample()
    trees[7] = stretched(stretched(trees[7], CHERRY, 60), "O")
    assert findings(trees) == [(7, tip, "long branch") for tip in "ABO"]


def test_strangers_on_one_long_branch_are_each_named():
    paralogues = pruned(SHAPE, "AP").to_newick().replace("G:1.0", "(G:0.5,(A:1,P:1):30):0.5")
    assert findings([*sample(), paralogues]) == [(60, "A", "misplaced"), (60, "P", "misplaced")]


def test_a_scrambled_tree_is_one_finding():
    trees = sample()
    trees[7] = relabelled(trees[7], "ABCDEFGHIJKLMNOP", "AIEMCKGOBJFNDLHP")
    (outlier,) = find_outliers(trees)
    assert (outlier.index, outlier.taxon, outlier.kind) == (7, None, "whole tree")


@pytest.mark.parametrize("size", [6, 10, 30, 50])
@pytest.mark.parametrize("names", ["PBCLEFGHIJKDMNOA", "AIEMCKGOBJFNDLHP"])
def test_a_cluster_is_no_heap_of_outliers_and_can_hold_one(size, names):
    trees = sample(100)
    trees[:size] = [relabelled(tree, "ABCDEFGHIJKLMNOP", names) for tree in trees[:size]]
    assert findings(trees) == []
    trees[2] = stretched(trees[2], "C", 100)
    assert findings(trees) == [(2, "C", "long branch")]


def test_a_gene_with_one_change_has_no_long_branch():
    bare = stretched(re.sub(LENGTH, ":1e-6", SHAPE), "C", 5000)
    assert (60, "C", "long branch") not in findings([*sample(), bare])
    assert findings([*sample(), stretched(bare, "C", 5000)])[-1] == (60, "C", "long branch")


@pytest.mark.parametrize(
    "trees",
    [
        [SHAPE],
        [SHAPE] * 50,
        [SHAPE] * 50 + [stretched(SHAPE, "C", 1.5), NEIGHBOUR],
        sample(50, noise=1e-7),
        [re.sub(LENGTH, ":0", SHAPE)] * 9,
        [re.sub(LENGTH, "", SHAPE)] * 9,
        ["(A,B,C,D,E);"] * 9,
        ["((A:1,B:1):1,(C:1,D:1):1);"] * 7 + ["((A:1,C:1):1,(B:1,D:1):1);"] * 2,
        ["(A:1,B:2,C:3);"] * 9,
        ["(A:1,B:2);"] * 9,
        ["((A:1,B:1):1,C:1,D:1);", "((E:1,F:1):1,G:1,H:1);"] * 9,
        [f"((A:1,B:1):1,x{k}:1,y{k}:1);" for k in range(9)],
    ],
)
def test_small_or_uniform_samples_give_no_flags(trees):
    assert find_outliers(trees) == []


def test_a_long_tip_among_five_trees_of_four_taxa():
    usual = "((A:1,B:1):1,(C:1,D:1):1);"
    assert findings([usual] * 4 + [stretched(usual, "C")]) == [(4, "C", "long branch")]


@pytest.mark.parametrize("factor", [1e3, 1e9])
def test_a_huge_branch_blames_its_tip_alone(factor):
    trees = sample()
    trees[7] = stretched(trees[7], "C", factor)
    assert findings(trees) == [(7, "C", "long branch")]


@pytest.mark.parametrize("options", [{"n_taxa": 50}, {"n_taxa": 30, "missing": 0.2}])
def test_clean_simulations_get_few_flags(options):
    noise = {"n_species_trees": 1, "rate_spread": 0.6, "branch_spread": 0.5}
    shares = []
    for seed in range(3):
        trees = make_gene_trees(200, random_state=seed, **noise, **options)[0]
        shares.append(share_of_tips(trees, find_outliers(trees)))
    assert np.mean(shares) <= 0.003


def test_a_large_sample_is_judged_from_a_part_that_holds_rare_taxa(faulty):
    usual = [tree.prune(["O"]) for tree in as_trees(sample(300))]
    trees = usual * 40 + as_trees([*sample(8), stretched(SHAPE, "O"), faulty[3]])
    forest, rows = forest_of(trees, "ABCDEFGHIJKLMNOP"), np.arange(len(trees))
    assert len(choose_reference(EDGES, forest, rows).rows) <= 1010
    outliers = find_outliers(trees)
    assert {(o.index, o.taxon) for o in outliers} == {(12_008, "O"), (12_009, "C")}
    with limit_threads(1):
        assert find_outliers(trees) == outliers


def test_chosen_taxa_are_searched_as_if_the_trees_were_pruned(faulty):
    chosen = search_outliers(forest_of(as_trees(faulty), "ABCDFGHIJKLMNOP"))
    expected = find_outliers([pruned(tree, "E") for tree in faulty])
    assert [(o.index, o.taxon) for o in chosen] == [(o.index, o.taxon) for o in expected]
    assert [o.score for o in chosen] == pytest.approx([o.score for o in expected], rel=1e-3)


@pytest.mark.parametrize("threshold", [0, -1, np.nan, np.inf, "auto", None])
def test_bad_thresholds(threshold):
    with pytest.raises(ValueError, match="'threshold' parameter of find_outliers"):
        find_outliers([SHAPE], threshold=threshold)


def test_trees_named_by_gene_copy_are_refused():
    with pytest.raises(ValueError, match="No names are shared"):
        find_outliers([f"((A{k},B{k}),C{k},D{k});" for k in range(9)])


def test_the_bee_tree_that_its_authors_removed(real_data):
    worst = find_outliers(read_trees(real_data / "tree_sets/bees.nwk.gz"))[:11]
    assert (304, "Stictonomia_schubotzi", "long branch") in [
        (o.index, o.taxon, o.kind) for o in worst
    ]


@pytest.mark.parametrize("name", ["salamanders", "squamates", "cichlids", "noisy_4", "h5n1"])
def test_real_clusters_get_few_flags(real_data, name):
    trees = read_trees(real_data / f"tree_sets/{name}.nwk.gz")[::2]
    outliers = find_outliers(trees)
    assert share_of_tips(trees, outliers) < 0.005
    assert sum(o.taxon is None for o in outliers) < 0.01 * len(trees)


def test_the_long_inner_branch_of_the_plants(real_data):
    trees = read_trees(real_data / "tree_sets/plants.nwk.gz")
    tips = [o.taxon for o in find_outliers(trees) if o.index == 345 and o.taxon]
    assert len(tips) < 10
    assert max(map(float, re.findall(LENGTH, trees[345].prune(tips).to_newick()))) < 1


def test_the_swapped_mammals(real_data):
    labels = np.array((real_data / "tree_sets/mammals.labels").read_text().split())
    swapped = np.flatnonzero(labels == min(set(labels), key=list(labels).count))
    found = {
        (o.index, o.taxon)
        for o in find_outliers(read_trees(real_data / "tree_sets/mammals.nwk.gz"))
    }
    assert len(swapped) == 21
    assert found >= {(row, taxon) for row in swapped for taxon in ("Mac", "New")}


def test_blocks_can_be_searched_elsewhere_and_in_any_size(faulty):
    forest = as_forest(faulty)
    model = fit_outliers(forest)
    sent = pickle.dumps(model)
    assert b"Forest" not in sent
    block = pickle.loads(pickle.dumps(forest[8:21])).keeping_paths("lengths", "edges")
    found = pickle.loads(sent).search(block, np.arange(8, 21)).outliers
    assert set(found) == {o for o in find_outliers(faulty) if o.index != 3}


def test_real_lineage_sorting_makes_no_bad_sample(real_data):
    results, text = search(read_trees(real_data / "tree_sets/murines.nwk.gz"))
    assert max(taxon.n_misplaced / taxon.n_trees for taxon in results.taxa) < 0.01
    assert "Taxa" not in text
