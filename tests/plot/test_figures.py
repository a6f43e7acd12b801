"""The files of the figures, and the figure of the maps."""

import copy
import pickle
import re
from dataclasses import fields, replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from sktrop._cli.picture import draw_figures
from sktrop.diagnostics import Exploration
from sktrop.plot import draw_figure
from tests.plot.conftest import TAXON


def draw(exploration, kind):
    return draw_figure(exploration, kind, figure=Figure())


def words_of(figure):
    """The titles and the caption."""
    return " ".join(text.get_text() for text in figure.texts).replace("\n", " ")


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def texts_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def renamed(exploration, old, new):
    votes = exploration.concordance
    return replace(
        exploration, concordance=replace(votes, reference=votes.reference.replace(old, new))
    )


@pytest.mark.parametrize(
    ("file_format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_same_run_gives_the_same_files(flagged, file_format, start):
    files = draw_figures(flagged, file_format)
    assert list(files) == ["map", "consensus"]
    assert all(content.startswith(start) for content in files.values())
    assert draw_figures(flagged, file_format) == files
    if file_format == "pdf":  # Type 3 fonts are drawings
        assert all(b"/FontFile2" in pdf and b"/Type3" not in pdf for pdf in files.values())


def test_names_stay_text(explored):
    odd = renamed(explored, "t2:", "'$\\bad{$ \x07\u732b':")
    texts = texts_in(draw_figures(odd, "svg")["consensus"])
    assert {TAXON, "$\\bad{$ \\x07\u732b"} <= set(texts)
    with pytest.warns(UserWarning, match="font lacks some letters") as caught:
        draw_figures(odd, "png")
    assert len(caught) == 1


@pytest.mark.parametrize("best", ["triangle", "layout"])
def test_the_map_that_shows_the_groups_is_first(flagged, best):
    shares = {"triangle": 0.5, "layout": 0.5, best: 1.0}
    figure = draw(replace(flagged, groups_shown=shares, is_map_trusted=False), "map")
    first = figure.axes[0]
    dots = [dots.get_offsets() for dots in first.collections if len(dots.get_offsets()) > 15]
    points = flagged.points if best == "triangle" else flagged.layout
    for label, drawn in zip((0, 1), dots, strict=True):
        np.testing.assert_allclose(drawn, points[flagged.labels == label])
    assert ("Read it for the groups" in words_of(figure)) == (best == "triangle")
    assert ("distorted" in words_of(figure)) == (best == "layout")
    assert legend_of(figure)[2:] == [
        "15 with outliers", "tropical triangle", "centre (Fermat-Weber point)"
    ]  # fmt: skip


def test_every_group_is_labelled_even_where_all_overlap(explored):
    many = replace(explored, labels=np.arange(90) % 25, medians=[explored.median] * 25)
    for ax in draw(many, "map").axes:
        assert [text.get_text() for text in ax.texts] == [str(k) for k in range(1, 26)]
        spots = np.array([text.get_position() for text in ax.texts])
        assert np.sort(np.abs(spots[:, None] - spots).max(axis=2))[:, 1].min() > 0.03


def test_runs_show_frequencies_and_traces(explored_runs):
    figure, runs = draw(explored_runs, "map"), explored_runs.runs
    frequencies, lengths, *_ = figure.axes
    plain, disputed = (dots.get_offsets() for dots in frequencies.collections)
    np.testing.assert_allclose(np.vstack([disputed, plain]), runs.frequencies)
    assert len(disputed) == runs.n_disputed > 0
    assert [text.get_text() for text in frequencies.texts] == ["run1.t", "run2.t"]
    assert lengths.get_ylabel() == "Tree length"
    for trace, kept in zip(runs.length_trace, lengths.lines[1::2], strict=True):
        np.testing.assert_allclose(kept.get_ydata(), trace[10:])
        assert kept.get_xdata()[0] == 11
    assert not any(
        "*" in text.get_text() for text in draw(explored_runs, "consensus").axes[0].texts
    )


def test_a_long_trace_keeps_its_spike(explored_runs):
    trace = np.where(np.arange(100_000) == 54_321, 9.0, 1.0)
    runs = replace(explored_runs.runs, length_trace=(trace, trace))
    line = draw(replace(explored_runs, runs=runs), "map").axes[1].lines[1]
    assert len(line.get_xdata()) < 1100
    assert line.get_xydata()[line.get_ydata().argmax()].tolist() == [54_322, 9]


def test_very_many_points_stay_small_in_a_vector_file(explored):
    rows = np.arange(300_000) % 90
    noise = np.random.default_rng(0).normal(scale=0.02, size=(len(rows), 2))
    many = replace(
        explored,
        points=explored.points[rows] + noise,
        layout=explored.layout[rows] + noise,
        labels=explored.labels[rows],
    )
    assert len(draw_figures(many, "svg")["map"]) < 1e6


@pytest.mark.parametrize("name", ["explored", "explored_runs"])
def test_an_exploration_of_release_0_2_draws(request, name):
    new = request.getfixturevalue(name)
    old = replace(
        new, **{field.name: None for field in fields(Exploration) if field.default is None}
    )
    if old.runs:
        runs = copy.copy(old.runs)
        for field in fields(runs)[6:]:
            del vars(runs)[field.name]
        old = replace(old, runs=runs)
    files = draw_figures(old, "svg")
    assert re.search(rb"[ab]  Tropical triangle", files["map"])
    assert b"Layout" not in files["map"]
    assert b"Tropical median of" in files["consensus"]


def test_a_figure_from_pyplot_can_be_pickled(explored):
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    figure = draw_figure(explored, "consensus")
    assert plt.fignum_exists(figure.number)
    plt.close(figure)
    assert words_of(pickle.loads(pickle.dumps(figure))) == words_of(figure)
    plt.close("all")


def test_bad_input(explored):
    with pytest.raises(ValueError, match="no places along a genome"):
        draw(explored, "genome")
    with pytest.raises(ValueError, match="'kind' parameter"):
        draw(explored, "tree")
    with pytest.raises(TypeError, match="got list"):
        draw(explored.trees, "map")
