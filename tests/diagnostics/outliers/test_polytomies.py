import re
from itertools import combinations

import dendropy
import numpy as np
import pytest

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics._outliers.polytomies import edge_bounds
from tests.diagnostics.outliers.samples import LENGTH, as_forest, findings, moved, sample

FIRST_HALF = r"\(\(\(A:.*H(?::[\d.]+\)){3}"


def ladder(names, inner, tip):
    text = f"{names[0]}:{tip}"
    for name in names[1:]:
        text = f"({text},{name}:{tip}){inner}"
    return text.removesuffix(inner)


def with_first_half(trees, clade):
    return [*trees[:7], re.sub(FIRST_HALF, clade, trees[7]), *trees[8:]]


@pytest.mark.parametrize("names", ["AECGBFDH", "HADEBGCF"])
@pytest.mark.parametrize(
    ("inner", "tip"), [(":0", 0), (":1e-6", 1e-6), (":0", 2), (":2e-6", 2), ("12:0.1", 2)]
)
def test_an_arbitrary_resolution_is_no_evidence(names, inner, tip):
    trees = [re.sub(r"\):", ")100:", tree) for tree in with_first_half(sample(), "@")]
    # Half a tree without a change is odd as a whole, where the other genes have many.
    odd = [(7, "", "whole tree")] * (tip < 1)
    assert findings([tree.replace("@", ladder(names, inner, tip)) for tree in trees]) == odd
    assert findings([tree.replace("@", ladder(names, "95:0.1", 2)) for tree in trees]) != []


@pytest.mark.parametrize("has_lengths", [True, False])
def test_members_of_a_polytomy_are_not_misplaced(has_lengths):
    trees = with_first_half(sample(), "(A:2,B:2,C:2,D:2,E:2,F:2,G:2,H:2)")
    assert findings(trees if has_lengths else [re.sub(LENGTH, "", tree) for tree in trees]) == []


def test_a_gene_without_changes_is_no_outlier():
    assert findings([*sample(), ladder("AIEMCKGOBJFNDLHP", ":1e-6", 1e-6) + ";"]) == []


def test_a_stranger_in_a_polytomy_is_misplaced():
    trees = with_first_half(sample(), ladder("AECGBFDH", ":0", 2))
    trees[7] = moved(trees[7], "P", "C", 0)
    assert findings(trees) == [(7, "P", "misplaced")]


def test_a_copy_of_a_distant_sequence_is_misplaced():
    trees = sample()
    trees[7] = moved(trees[7], "C", "P", 1e-6)
    assert findings(trees) == [(7, "C", "misplaced")]


def test_small_units_make_no_polytomies():
    trees = sample()
    trees[7] = moved(trees[7], "C", "P")
    tiny = [re.sub(LENGTH, lambda m: f":{float(m[1]) * 1e-7}", tree) for tree in trees]
    assert findings(tiny) == [(7, "C", "misplaced")]


def slow_bounds(newick, taxa, negligible):
    """Collapse, prune, and walk each path: a fork of d ways stands for 1 to d - 2 forks."""
    tree = dendropy.Tree.get(data=newick, schema="newick", rooting="force-rooted")
    for node in tree.internal_nodes(exclude_seed_node=True):
        if node.edge.length <= negligible:
            node.edge.collapse()
    tree.retain_taxa_with_labels(taxa)
    tips = {leaf.taxon.label: leaf for leaf in tree.leaf_node_iter()}
    bounds = []
    for a, b in combinations(taxa, 2):
        up = [list(tips[name].ancestor_iter()) for name in (a, b)]
        on_path = {*up[0]} ^ {*up[1]} | {next(node for node in up[0] if node in up[1])}
        ways = [len(node.adjacent_nodes()) for node in on_path]
        bounds.append([1 + sum(n > 2 for n in ways), 1 + sum(n - 2 for n in ways)])
    return np.transpose(bounds)


@pytest.mark.parametrize("negligible", [-1, 0.3, 1.5, 1e9])
@pytest.mark.parametrize("n_kept", [12, 7])
def test_bounds_match_a_walk_along_each_path(negligible, n_kept):
    trees = make_gene_trees(10, n_taxa=12, depth=3, random_state=0)[0]
    forest = as_forest(trees).on_taxa(np.arange(12) < n_kept)
    found = np.stack(edge_bounds(forest, negligible), axis=1)
    for tree, bounds in zip(trees, found, strict=True):
        np.testing.assert_allclose(bounds, slow_bounds(tree.to_newick(), forest.taxa, negligible))
