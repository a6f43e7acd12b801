import runpy
from pathlib import Path

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, read_trees

EXAMPLES = Path(__file__).parents[1] / "examples"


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
    ],
)
def test_bad_parameters(name, value):
    with pytest.raises(ValueError, match=name):
        make_gene_trees(**{name: value})


def test_example_file_is_what_its_script_makes_and_has_three_clusters(tmp_path):
    runpy.run_path(str(EXAMPLES / "make_example_trees.py"))["main"](tmp_path / "trees.nwk")
    trees = read_trees(EXAMPLES / "gene_trees.nwk")
    assert trees == read_trees(tmp_path / "trees.nwk")
    found = KMeans(3, n_init=5, random_state=0).fit_predict(TreeVectorizer().fit_transform(trees))
    assert np.bincount(found).tolist() == [50, 50, 50]
