"""The whole analysis equals its public parts, and its summary says what was found."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sktrop import is_fermat_weber_point
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import compare_runs, concordance, explore_runs, explore_trees, find_outliers
from sktrop.trees import TreeClustering, consensus_tree, make_tree_pipeline, read_trees
from tests import naive

FAULTS = {"rate_spread": 0.6, "branch_spread": 0.2, "long_tips": 0.05, "missing": 0.05}


@pytest.fixture(scope="module")
def explored():
    trees, _ = make_gene_trees(120, n_taxa=12, n_species_trees=3, random_state=1, **FAULTS)
    return explore_trees(trees)


def _topics(exploration):
    return {finding.topic: finding for finding in exploration.findings}


def test_each_result_is_that_of_the_public_step(explored):
    pipeline = make_tree_pipeline()
    X = pipeline.fit_transform(explored.trees)
    centre = pipeline[-1].fermat_weber_point_
    assert_array_equal(explored.labels, TreeClustering(random_state=0).fit_predict(explored.trees))
    assert_allclose(explored.points, explored.projector.transform(X))
    assert_allclose(explored.distances, np.ptp(X - centre, axis=1))
    assert explored.outliers == find_outliers(explored.trees) != []

    projected = naive.project(np.vstack([X, centre]), explored.projector.vertices_)
    assert_allclose(explored.residuals, np.ptp(X - projected[:-1], axis=1), atol=1e-12)
    assert is_fermat_weber_point(projected[:-1], projected[-1])
    assert_allclose(explored.projector.transform([centre]), 0, atol=1e-12)


def test_medians_are_the_consensus_of_all_and_of_each_group(explored):
    assert explored.median == consensus_tree(explored.trees)
    assert explored.concordance.branches == concordance(explored.trees).branches
    assert len(explored.medians) == 3
    for label, median in enumerate(explored.medians):
        members = [explored.trees[row] for row in np.flatnonzero(explored.labels == label)]
        assert median == consensus_tree(members)


def test_the_summary_names_the_view_and_the_metadata_and_ends_with_the_method(explored):
    habitat = np.array(["reef", "river", "lake"])[explored.labels]
    found = explore_trees(explored.trees, metadata={"habitat": habitat})
    assert f"seen in {'topology' if found.view == 'joined' else 'path lengths'}" in str(found)
    assert "habitat" in str(found)
    assert [d.metadata[0].values for d in found.distinctions] == [("reef",), ("river",), ("lake",)]
    assert [finding.topic for finding in found.findings[-2:]] == ["Map", "Method"]
    assert not _topics(found)["Map"].is_warning


def test_a_cloud_in_many_dimensions_is_one_group_on_a_map_that_cannot_be_trusted():
    trees, _ = make_gene_trees(200, n_taxa=40, n_species_trees=1, depth=1, random_state=0)
    said = _topics(explore_trees(trees))
    assert said["Groups"].text.startswith("1 group")
    assert said["Map"].is_warning
    assert "cannot be trusted" in said["Map"].text


def test_groups_that_were_asked_for_may_not_be_real():
    trees, _ = make_gene_trees(200, n_taxa=30, n_species_trees=1, random_state=0)
    groups = _topics(explore_trees(trees, n_clusters=3))["Groups"]
    assert groups.is_warning
    assert "may not be real" in groups.text


def test_groups_that_were_found_without_a_valley_are_said_to_overlap(real_data):
    found = explore_trees(read_trees(real_data / "tree_sets" / "coalescent_1.nwk.gz"))
    groups = _topics(found)["Groups"]
    assert groups.is_warning
    assert groups.text.startswith("2 groups")
    assert "beyond lineage sorting, but overlap" in groups.text


def test_a_triangle_fitted_alongside_the_other_steps_changes_nothing(monkeypatch):
    monkeypatch.setattr("sktrop.diagnostics._explore.analysis._PATHS_WORTH_A_THREAD", 0)
    trees, _ = make_gene_trees(120, n_taxa=10, missing=0.1, long_tips=0.05, random_state=0)
    together, in_turn = explore_trees(trees), explore_trees(trees, n_jobs=1)
    for name in ("points", "labels", "layout"):
        assert_array_equal(getattr(together, name), getattr(in_turn, name))
    assert together.findings == in_turn.findings


def test_runs_are_compared_as_compare_runs_does():
    trees, _ = make_gene_trees(800, n_species_trees=1, random_state=0)
    runs = [trees[:350], trees[350:]]
    found, expected = explore_runs(runs, burnin=0.1), compare_runs(runs, burnin=0.1)
    for name in ("asdsf", "separation", "burnin", "ess"):
        assert_allclose(getattr(found.runs, name), getattr(expected, name))
    assert found.trees == trees[35:350] + trees[395:]
    assert_allclose(found.distances, np.append(expected.trace[0][35:], expected.trace[1][45:]))
    assert found.outliers is None


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "n_groups", "is_trusted"), [("salamanders", 3, True), ("plants", 1, False)]
)
def test_published_sets(real_data, name, n_groups, is_trusted):
    found = explore_trees(read_trees(real_data / f"tree_sets/{name}.nwk.gz"))
    assert (len(found.medians), found.is_map_trusted) == (n_groups, is_trusted)
