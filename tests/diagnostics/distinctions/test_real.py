from collections import Counter

import numpy as np
import pytest

from sktrop.diagnostics._distinctions import describe, distinguish
from sktrop.trees import read_trees
from sktrop.trees._consensus import consensus_by_group
from sktrop.trees._forest import forest_of
from tests.diagnostics.distinctions.naive import branches_of, slow_share


def distinguish_set(real_data, name, thin=1):
    """Return the trees, their known labels with the largest group first, and the distinctions."""
    trees = read_trees(real_data / f"tree_sets/{name}.nwk.gz", thin=thin)
    names = (real_data / f"tree_sets/{name}.labels").read_text().split()[::thin]
    by_size = [name for name, _ in Counter(names).most_common()]
    labels = np.array([by_size.index(name) for name in names])
    forest = forest_of(trees, sorted({taxon for tree in trees for taxon in tree.taxa}))
    consensuses = consensus_by_group(forest, labels)[1]
    return trees, labels, distinguish(forest, labels, consensuses, has_lengths=True)


@pytest.mark.parametrize(("name", "moved"), [("h5n1", ["F0028"]), ("mammals", ["Mac", "New"])])
def test_names_the_known_culprits(real_data, name, moved):
    for found in distinguish_set(real_data, name)[2]:
        assert found.kind == "moves"
        assert [move.taxa for move in found.moves] == [(taxon,) for taxon in moved]
        assert found.long_branch is None


def test_genes_of_yeast_differ_in_lengths(real_data):
    kinds = Counter(found.kind for found in distinguish_set(real_data, "yeast")[2])
    assert kinds == {"lengths": 9, "clades": 1}  # no branch of the fourth gene is far from usual


def test_the_region_of_birds_has_columbea(real_data):
    _, region = distinguish_set(real_data, "birds", thin=5)[2]
    (columbea,) = (clade for clade in region.clades if len(clade.taxa) == 12)
    assert {"Columba_livia", "Phoenicopterus_ruber", "Podiceps_cristatus"} < set(columbea.taxa)
    assert (columbea.inside, columbea.outside) == pytest.approx((0.94, 0.02), abs=0.04)
    assert "and 10 more)" in describe(region)


@pytest.mark.parametrize(("name", "thin"), [("salamanders", 20), ("cichlids", 5), ("cats", 50)])
def test_shares_match_a_slow_count(real_data, name, thin):
    trees, labels, distinctions = distinguish_set(real_data, name, thin)
    slow = np.array([branches_of(tree) for tree in trees])
    assert any(found.clades for found in distinctions)
    for k, found in enumerate(distinctions):
        for clade in found.clades + found.lost_clades:
            assert (clade.inside, clade.n_inside) == slow_share(clade.taxa, slow[labels == k])
            assert (clade.outside, clade.n_outside) == slow_share(clade.taxa, slow[labels != k])
