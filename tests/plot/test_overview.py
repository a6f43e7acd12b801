"""The picture of an exploration."""

import copy
import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from sktrop._cli import main
from sktrop.diagnostics import Outlier
from sktrop.plot import TreeReport, TriangleDisplay
from tests.plot.report.conftest import data_of
from tests.plot.test_display import legend_of


def draw(exploration):
    display = TriangleDisplay.from_exploration(exploration, Figure().subplots())
    display.figure_.savefig(io.BytesIO(), dpi=30)
    return display


def one_cluster(exploration, files=None):
    trees = [copy.copy(tree) for tree in exploration.trees]
    for tree, file in zip(trees, files or (), strict=False):
        object.__setattr__(tree, "source", file)
    labels, medians = np.zeros(len(trees), int), [exploration.median]
    return replace(exploration, trees=trees, labels=labels, medians=medians)


def test_clusters_have_the_numbers_and_colours_of_the_page(flagged):
    display = draw(flagged)
    assert legend_of(display)[:3] == ["1", "2", "15 flagged"]
    marks = data_of(TreeReport(flagged).to_html())["marks"]
    for cluster, scatter in enumerate(display.scatters_):
        assert to_hex(scatter.get_facecolor()[0]) == marks[cluster]["color"]
        np.testing.assert_allclose(scatter.get_offsets(), flagged.points[flagged.labels == cluster])
    (rings,) = [c for c in display.ax_.collections if len(c.get_offsets()) == 15]
    np.testing.assert_allclose(rings.get_offsets(), flagged.points[[0, 1, *range(19, 32)]])


def test_of_many_flagged_trees_the_worst_stand_out(explored):
    outliers = [Outlier(k, None, "whole tree", 90.0 - k) for k in range(70)]
    legend = legend_of(draw(replace(explored, outliers=outliers)))
    assert legend[2:4] == ["50 worst flagged", "20 more flagged"]


def test_few_files_or_runs_get_colours(explored, explored_runs):
    display = draw(one_cluster(explored, ["d/g10", "d/g9", "d/$x^$\udcff"] * 30))
    assert legend_of(display)[:3] == ["$x^$\\udcff", "g9", "g10"]
    np.testing.assert_allclose(display.scatters_[1].get_offsets(), explored.points[1::3])
    assert legend_of(draw(explored_runs))[:2] == ["run1.t", "run2.t"]


@pytest.mark.parametrize("files", [None, [f"g{k}.nwk" for k in range(90)]], ids=["one", "many"])
def test_else_the_distance_does(explored, files):
    (scatter,) = draw(one_cluster(explored, files)).scatters_
    assert scatter.colorbar.ax.get_ylabel() == "distance from the centre"
    np.testing.assert_allclose(scatter.get_array(), explored.distances)


@pytest.mark.parametrize("is_trusted", [False, True])
def test_a_poor_map_says_so(explored, is_trusted):
    texts = draw(replace(explored, is_map_trusted=is_trusted, groups_shown={})).ax_.texts
    assert any("distorted" in text.get_text() for text in texts) != is_trusted


@pytest.mark.parametrize(("n_files", "title"), [(20, "file"), (21, "residual")])
def test_the_map_command_colours_only_a_few_files(explored, tmp_path, n_files, title):
    files = [tmp_path / f"{k}.nwk" for k in range(n_files)]
    for file, tree in zip(files, explored.trees[2:], strict=False):
        file.write_text(tree.to_newick(), "utf-8")
    outputs = ["-o", tmp_path / "map.csv", "--plot", tmp_path / "map.svg"]
    assert main(["map", *map(str, files + outputs)]) == 0
    assert f">{title}<" in (tmp_path / "map.svg").read_text("utf-8")
