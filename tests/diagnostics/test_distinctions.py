import dendropy
import numpy as np
import pytest

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics._distinctions import for_page
from sktrop.diagnostics._distinctions.for_page import Clade, distinguish_clusters
from sktrop.trees import median_tree, read_trees
from sktrop.trees._io.in_memory import as_trees


def sides_of(tree):
    parsed = dendropy.Tree.get(data=tree.to_newick(), schema="newick", preserve_underscores=True)
    below = [frozenset(leaf.taxon.label for leaf in node.leaf_iter()) for node in parsed]
    return {*below, *(frozenset(tree.taxa) - side for side in below)}


def slow_frequency(clade, sides_of_trees, ignored=()):
    having = able = 0
    for sides in sides_of_trees:
        taxa = max(sides, key=len).difference(ignored)
        if len(part := taxa.intersection(clade)) >= 2 and len(taxa - part) >= 2:
            able += 1
            having += any(side & taxa == part for side in sides)
    return having, able


def distinguish(groups, medians):
    trees = as_trees([newick for group in groups for newick in group])
    labels = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    taxa = sorted({taxon for tree in trees for taxon in tree.taxa})
    return distinguish_clusters(trees, taxa, labels, as_trees(medians))


@pytest.mark.parametrize(("n_taxa", "missing"), [(9, 0), (12, 0.3), (70, 0.15)])
def test_frequencies_match_a_slow_count(n_taxa, missing):
    whole, labels = make_gene_trees(60, n_taxa=n_taxa, n_species_trees=3, random_state=n_taxa)
    taxa, rng = whole[0].taxa, np.random.default_rng(0)
    trees = [tree.prune([t for t in taxa if rng.random() < missing]) for tree in whole]
    medians = [median_tree(np.array(whole)[labels == cluster]) for cluster in range(3)]
    sides = np.array([sides_of(tree) for tree in trees])
    found = distinguish_clusters(trees, taxa, labels, as_trees(medians))
    for cluster, (clades, ignored) in enumerate(found):
        assert clades
        for clade in clades:
            assert 2 <= len(clade.taxa) <= n_taxa / 2
            assert clade.inside == slow_frequency(clade.taxa, sides[labels == cluster], ignored)
            assert clade.outside == slow_frequency(clade.taxa, sides[labels != cluster], ignored)


def test_the_first_clade_is_as_clear_as_any():
    trees, labels = make_gene_trees(80, n_taxa=10, random_state=1)
    sides = np.array([sides_of(tree) for tree in trees])
    differences = [
        slow_frequency(side, sides[labels == 0])[0] - slow_frequency(side, sides[labels == 1])[0]
        for side in set().union(*sides)
    ]
    # With a median that offers nothing, the candidates come from the trees.
    star = as_trees([f"({','.join(trees[0].taxa)});"] * 2)
    first = distinguish_clusters(trees, trees[0].taxa, labels, star)[0].clades[0]
    assert first.inside.having - first.outside.having == max(differences)


def test_a_tree_counts_only_where_it_can_show_the_clade():
    first, second = "((A,B),C,(D,(E,F)));", "((A,C),B,(D,(E,F)));"
    without_b, rerooted = "(A,C,(D,(E,F)));", "(A,(B,(C,(D,(E,F)))));"
    groups = [[first] * 6 + [rerooted] * 4 + [without_b] * 7, [second] * 9]
    one, two = distinguish(groups, [first, second])
    assert one.clades == [Clade(("A", "B"), (10, 10), (0, 9))]
    assert two.clades == [Clade(("A", "C"), (9, 9), (7, 17))]


@pytest.mark.parametrize(("n_whole", "ignored"), [(0, ("C",)), (12, ())])
def test_a_missing_taxon_makes_no_clade(n_whole, ignored):
    whole, without_c = "((A,(B,C)),(D,E),(F,(G,H)));", "((A,B),(D,E),(F,(G,H)));"
    groups = [[whole] * n_whole + [without_c] * (30 - n_whole), [whole] * 30]
    one, two = distinguish(groups, [whole, whole])
    assert (one.clades, one.ignored_taxa, two.clades) == ([], ignored, [])


@pytest.mark.parametrize("newick", ["(A,B,C);", "(A,B,C,D,E);", "((A,B),(C,D));"])
def test_clusters_of_one_topology_have_no_clades(newick):
    assert distinguish([[newick] * 9] * 2, [newick] * 2) == [([], ())] * 2
    assert distinguish([[newick] * 9], [newick]) == [([], ())]


def test_many_trees_are_sampled(monkeypatch):
    monkeypatch.setattr(for_page, "MOST_TREES", 40)
    newicks = ["((A,B),C,(D,E));", "((A,C),B,(D,E));"]
    (clade,) = distinguish([[newick] * 100 for newick in newicks], newicks)[0].clades
    assert clade.inside.having + clade.outside.able == 40


def test_genes_of_salamanders(real_data):
    trees = read_trees(real_data / "tree_sets/salamanders.nwk.gz", thin=10)
    genes = (real_data / "tree_sets/salamanders.labels").read_text().split()[::10]
    labels = np.unique(genes, return_inverse=True)[1]
    medians = [trees[np.argmax(labels == cluster)] for cluster in range(3)]
    for clades, _ in distinguish_clusters(trees, trees[0].taxa, labels, medians):
        inside, outside = clades[0].inside, clades[0].outside
        assert inside.having / inside.able - outside.having / outside.able > 0.9
