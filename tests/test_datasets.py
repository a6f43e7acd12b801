import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer

RELEASED = (
    "((t1:0.44365922798430957,t3:0.44365922798430957):9.850569644747761,t2:10.29422887273207);",
    [1, 1, 0, 0, 0],
)


def simulate(*args, **kwargs):
    trees, labels = make_gene_trees(*args, random_state=0, **kwargs)
    return TreeVectorizer().fit_transform(trees), labels


def test_three_taxa_agree_with_the_species_tree_as_often_as_theory_says():
    X, _ = simulate(10_000, n_taxa=3, n_species_trees=1, depth=2)
    splits = X.min(axis=0) / 2  # the soonest of many coalescences is at the split
    assert splits.max() == pytest.approx(2, abs=0.002)
    discordant = np.exp(-np.ptp(splits)) / 3
    expected = np.where(splits == splits.min(), 1 - 2 * discordant, discordant)
    assert np.bincount(X.argmin(axis=1)) / len(X) == pytest.approx(expected, abs=0.015)


def test_each_pair_waits_a_unit_exponential_after_its_split():
    X, _ = simulate(10_000, n_taxa=6, n_species_trees=1, depth=1)
    waits = (X - X.min(axis=0)) / 2
    assert waits.mean(axis=0) == pytest.approx(1, abs=0.04)
    assert waits.std(axis=0) == pytest.approx(1, abs=0.06)


def test_depth_zero_is_kingmans_coalescent():
    X, _ = simulate(10_000, n_taxa=10, depth=0)
    assert X.max(axis=1).mean() / 2 == pytest.approx(2 * (1 - 1 / 10), abs=0.04)


def test_trees_are_ultrametric_and_species_trees_differ():
    X, labels = simulate(30, n_taxa=3, n_species_trees=3, depth=1000)
    ordered = np.sort(X, axis=1)
    assert ordered[:, 1] == pytest.approx(ordered[:, 2], rel=1e-12)
    assert np.bincount(labels).tolist() == [10, 10, 10]
    assert adjusted_rand_score(labels, X.argmin(axis=1)) == 1


def test_more_species_trees_than_topologies():
    assert len(set(simulate(8, n_taxa=2, n_species_trees=4)[1])) == 4


def test_seed_decides_the_trees():
    first, again, other = (make_gene_trees(5, random_state=seed)[0] for seed in (1, 1, 2))
    assert first == again != other


def test_a_released_seed_gives_the_released_trees():
    trees, labels = make_gene_trees(5, n_taxa=3, random_state=7)
    assert (trees[4].to_newick(), labels.tolist()) == RELEASED


def test_rates_scale_the_same_trees():
    ratios = simulate(2000, rate_spread=0.6)[0] / simulate(2000)[0]
    assert np.ptp(ratios, axis=1).max() < 1e-9
    assert np.log(ratios[:, 0]).std() == pytest.approx(0.6, abs=0.03)


def test_each_branch_has_its_own_rate():
    ratios = simulate(4000, n_taxa=2, branch_spread=0.5)[0] / simulate(4000, n_taxa=2)[0]
    mean, variance = np.exp(0.125), np.expm1(0.25) * np.exp(0.25)
    assert (ratios.mean(), ratios.var()) == pytest.approx((mean, variance / 2), rel=0.07)


def test_a_long_tip_lengthens_the_paths_of_one_taxon():
    plain = simulate(1000)[0]
    extra = simulate(1000, long_tips=0.2)[0] - plain
    n_changed = np.count_nonzero(extra > 1e-9, axis=1)
    assert set(n_changed) == {0, 7}
    assert np.mean(n_changed > 0) == pytest.approx(0.2, abs=0.04)
    heights = (2 * extra.max(axis=1) / plain.max(axis=1))[n_changed > 0]
    assert 3 <= heights.min() < heights.max() <= 8


def test_missing_taxa_leave_the_other_paths_as_they_are():
    trees, _ = make_gene_trees(500, n_taxa=30, missing=0.25, random_state=0)
    X = TreeVectorizer(missing="nan").fit_transform(trees)
    assert X[~np.isnan(X)] == pytest.approx(simulate(500, n_taxa=30)[0][~np.isnan(X)])
    assert np.mean([len(tree.taxa) for tree in trees]) == pytest.approx(22.5, abs=0.6)
    assert min(len(tree.taxa) for tree in make_gene_trees(50, missing=0.9)[0]) == 4


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n_trees", 0),
        ("n_trees", 10**13),
        ("n_taxa", 1),
        ("n_taxa", 5_000),
        ("n_species_trees", 0),
        ("depth", -1),
        ("depth", np.nan),
        ("rate_spread", -1),
        ("branch_spread", np.inf),
        ("long_tips", 2),
        ("missing", 1),
    ],
)
def test_bad_parameters(name, value):
    with pytest.raises(ValueError, match=name):
        make_gene_trees(**{name: value})
