import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeClustering, TreeEmbedding, read_trees
from sktrop.trees._forest import forest_of
from sktrop.trees._views.grouping import fit_groups

NOISE = {"rate_spread": 0.6, "branch_spread": 0.5, "long_tips": 0.1}


def simulate(n_trees, n_groups, seed=0, **options):
    options = {"n_taxa": 14, **NOISE} | options
    return make_gene_trees(n_trees, n_species_trees=n_groups, random_state=seed, **options)


def fit(trees, n_clusters="auto", **options):
    return TreeClustering(n_clusters, random_state=0, **options).fit(trees)


def without_lengths(trees):
    return [re.sub(r":[^(),;]+", "", tree.to_newick()) for tree in trees]


@pytest.mark.parametrize(
    ("n_groups", "options"),
    [(2, {"n_taxa": 7}), (5, {}), (3, {"missing": 0.2}), (3, {"n_taxa": 30, "depth": 0.7})],
)
def test_finds_the_species_trees_of_noisy_genes(n_groups, options):
    trees, labels = simulate(240, n_groups, **options)
    model = fit(trees)
    assert model.n_clusters_ == n_groups
    assert adjusted_rand_score(labels, model.labels_) > 0.9
    assert_array_equal(model.predict(trees), model.labels_)
    assert (np.diff(np.bincount(model.labels_)) <= 0).all()
    assert (model.separation_ + 2 * np.eye(n_groups) >= 2).all()


@pytest.mark.parametrize(
    ("n_taxa", "depth", "missing"), [(5, 4, 0), (6, 3, 0), (8, 10, 0), (12, 30, 0), (10, 20, 0.2)]
)
def test_the_repeated_topologies_of_one_species_tree_are_one_group(n_taxa, depth, missing):
    trees, _ = simulate(300, 1, n_taxa, n_taxa=n_taxa, depth=depth, missing=missing)
    assert fit(trees).separation_.tolist() == [[0]]
    assert fit(without_lengths(trees)).n_clusters_ == 1


@pytest.mark.parametrize(
    ("n_trees", "options", "seed"),
    [
        (600, {"n_taxa": 8, "depth": 2}, 2069),  # exact lengths repeat with the topology
        (600, {"n_taxa": 10, "depth": 0.5}, 2089),
        (600, {"n_taxa": 8, "depth": 0.5}, 2050),  # the three ways of one quartet
        (300, {"n_taxa": 8, "depth": 2} | NOISE, 2064),  # one quartet of many is unequal by chance
    ],
)
def test_valleys_within_one_species_tree_make_no_group(n_trees, options, seed):
    trees, _ = make_gene_trees(n_trees, n_species_trees=1, random_state=seed, **options)
    assert fit(trees).n_clusters_ == 1


def test_groups_too_small_for_the_test_of_topologies_stand_by_an_empty_valley():
    trees, labels = make_gene_trees(16, n_taxa=10, n_species_trees=2, random_state=0)
    assert adjusted_rand_score(labels, fit(trees).labels_) == 1


def test_two_histories_are_found_without_a_valley():
    trees, labels = simulate(1000, 2, 1020, n_taxa=10, depth=1, missing=0.3)
    model = fit(trees)
    assert model.n_clusters_ == 2
    assert model.separation_[0, 1] < 2
    assert adjusted_rand_score(labels, model.labels_) > 0.55


@pytest.mark.parametrize(("counts", "n_groups"), [((120, 40, 40), 1), ((120, 80, 0), 2)])
def test_a_second_topology_is_a_group_only_if_the_third_is_rare(counts, n_groups):
    ways = ["(((a,b),c),d,(e,f));", "(((a,c),b),d,(e,f));", "(((b,c),a),d,(e,f));"]
    model = fit(np.repeat(ways, counts))
    assert (model.n_clusters_, model.view_) == (n_groups, "topology")


def test_groups_that_differ_in_lengths_alone():
    rng, labels = np.random.default_rng(0), np.arange(120) % 2
    lengths = rng.lognormal(np.outer(labels, [1, 1, 0, 0, 0, 0, 0, 1, 0]), 0.15)
    trees = ["((a:{},b:{}):{},(c:{},d:{}):{},(e:{},f:{}):{});".format(*row) for row in lengths]
    assert adjusted_rand_score(labels, fit(trees).labels_) == 1
    assert fit(trees, view="topology").n_clusters_ == 1


def test_the_way_in_which_a_program_resolves_a_polytomy_makes_no_group():
    rng = np.random.default_rng(0)
    ways = ["(((a:{},b:{}):1e-6,c:{}):0,d:{})", "(((d:{},b:{}):1e-6,c:{}):0,a:{})"]
    rest = "({}:1,e:1,(f:1,g:1):1);"
    trees = [rest.format(way.format(*rng.lognormal(0, 0.2, 4))) for way in ways * 60]
    assert fit(trees).n_clusters_ == fit(trees, view="topology").n_clusters_ == 1


def test_a_given_number_finds_a_small_group_with_two_names_swapped():
    trees, _ = simulate(300, 1, n_taxa=20, depth=5)
    names, is_swapped = {"t01": "t02", "t02": "t01"}, np.arange(300) < 18
    texts = [tree.to_newick() for tree in trees]
    texts[:18] = [re.sub("t0[12]", lambda found: names[found[0]], text) for text in texts[:18]]
    assert adjusted_rand_score(is_swapped, fit(texts, 2).labels_) > 0.9


@pytest.mark.parametrize("view", ["auto", "lengths"])
def test_a_long_tip_leaves_a_tree_in_its_group(view):
    trees, _ = simulate(150, 3, long_tips=0)
    model = fit(trees, view=view)
    for taxon in ("t01", "t07"):
        spoilt = [re.sub(f"{taxon}:[^,)]+", f"{taxon}:500", tree.to_newick()) for tree in trees]
        assert np.mean(model.predict(spoilt) == model.labels_) > 0.98


def test_the_order_of_the_trees_does_not_matter():
    trees, _ = simulate(260, 4, n_taxa=10, depth=2)
    first, second = fit(trees), fit(trees[::-1])
    assert adjusted_rand_score(first.labels_, second.labels_[::-1]) == 1


def test_blocks_give_the_labels_and_coordinates_of_the_estimators():
    trees, _ = simulate(120, 3, missing=0.1)
    forest = forest_of(trees, sorted({taxon for tree in trees for taxon in tree.taxa}))
    model = fit_groups(forest, True, "auto", 0)
    groups = model.finish([model.place(forest[:50]), model.place(forest[50:])])
    assert_array_equal(groups.labels, fit(trees).labels_)
    assert_allclose(
        groups.coordinates, TreeEmbedding(random_state=0).fit_transform(trees), atol=1e-5
    )


def test_a_grid_search_over_the_number_of_clusters():
    trees, labels = simulate(90, 3)
    grid = {"n_clusters": [2, 3]}
    search = GridSearchCV(TreeClustering(random_state=0), grid, scoring="adjusted_rand_score", cv=2)
    assert search.fit(trees, labels).best_params_ == {"n_clusters": 3}


def test_more_clusters_than_trees_or_than_trees_that_differ():
    trees = ["((a,b),c,d);", "((a,c),b,d);"] * 3
    with pytest.raises(ValueError, match="only 6 trees for 7 clusters"):
        fit(trees, 7)
    with pytest.warns(ConvergenceWarning, match="Too few trees differ for 3 clusters. Made 2."):
        assert fit(trees, 3).labels_.tolist() == [0, 1] * 3


@pytest.mark.parametrize(("name", "sizes"), [("mammals", [426, 21]), ("bees", [853])])
def test_real_genes(real_data, name, sizes):
    model = fit(read_trees(real_data / "tree_sets" / f"{name}.nwk.gz"))
    assert np.bincount(model.labels_).tolist() == sizes
