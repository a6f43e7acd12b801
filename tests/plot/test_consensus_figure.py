"""The figure of the consensus."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import concordance
from sktrop.plot._colours import VOTE_COLOURS
from sktrop.plot._figures.tree_layout import lay_out_tree, rooted_at_midpoint
from sktrop.trees._io.in_memory import as_trees
from tests.plot.test_figures import draw, words_of

USUAL, RIVAL = "((A:1,B:1):1,C:1,(D:1,E:1):1);", "((A:1,C:1):1,B:1,(D:1,E:1):1);"


def figure_of(explored, trees, reference=None, **options):
    votes = concordance(trees, reference)
    return draw(replace(explored, concordance=votes, options=options), "consensus")


def texts_of(figure):
    return {text.get_text(): text for ax in figure.axes for text in ax.texts}


def layout_of(tree, most_rows=500):
    return lay_out_tree(tree, to_scale=True, may_shorten=True, most_rows=most_rows)


def ancestors(layout, node):
    return {node} | (ancestors(layout, layout.parents[node]) if node else set())


def paths_of(layout):
    lines = {
        name: (tip, ancestors(layout, tip))
        for name, tip in zip(layout.names, layout.tips, strict=True)
    }
    return [
        layout.x[a] + layout.x[b] - 2 * layout.x[list(above_a & above_b)].max()
        for (a, above_a), (b, above_b) in combinations(map(lines.get, sorted(lines)), 2)
    ]


@pytest.mark.parametrize("seed", range(5))
def test_the_midpoint_keeps_the_paths_and_each_fork_has_its_own_row(seed):
    (tree,), _ = make_gene_trees(
        1, n_taxa=15, n_species_trees=1, branch_spread=0.6, random_state=seed
    )
    given, rooted = (
        lay_out_tree(one, to_scale=True, may_shorten=False, most_rows=500)
        for one in (tree, rooted_at_midpoint(tree, to_scale=True))
    )
    np.testing.assert_allclose(paths_of(rooted), paths_of(given))
    assert rooted.x.max() == pytest.approx(max(paths_of(given)) / 2)
    assert sorted(rooted.y) == list(np.arange(29) / 2)


def test_pies_and_numbers_are_those_of_the_branches(explored):
    figure = figure_of(explored, [USUAL] * 30 + [RIVAL] * 90, USUAL)
    texts, (pies,) = texts_of(figure), figure.axes[0].collections
    disputed, agreed = texts["#1* (25%)"], texts["#2 (100%)"]
    assert (disputed.get_weight(), agreed.get_weight()) == ("bold", "normal")
    rows = [texts[name].get_position()[1] for name in "AB"]
    assert disputed.get_position()[1] == pytest.approx(np.mean(rows))

    assert list(map(to_hex, pies.get_facecolor())) == [VOTE_COLOURS[k] for k in (0, 1, 0)]
    box = pies.get_paths()[1].get_extents()
    turns = (np.arange(100) + 0.5) * 2 * np.pi / 100
    ring = box.get_points().mean(axis=0) + box.width / 4 * np.c_[np.cos(turns), np.sin(turns)]
    assert [path.contains_points(ring).sum() for path in pies.get_paths()] == [25, 75, 0]


def test_the_scale_bar_is_as_long_as_it_says(explored):
    figure = figure_of(explored, [USUAL] * 3, "((A:1,B:1):1,(C:1,(D:1,E:9):2):1);", species_tree="")
    (bar,), ax, texts = figure.artists, figure.axes[0], texts_of(figure)
    assert "// 9 //" in texts
    length = float(
        next(t for t in figure.texts if "branch length" in t.get_text()).get_text().split()[0]
    )
    corners = ax.transData.transform(ax.lines[0].get_xydata())
    first_fork = np.unique(corners[:, 0])[1] - np.nanmin(corners[:, 0])  # at a depth of 1
    assert np.ptp(bar.get_transform().transform(bar.get_xydata())[:, 0]) == pytest.approx(
        length * first_fork
    )


@pytest.mark.parametrize(
    ("newick", "shortened"),
    [
        ("((A:1,B:1):1,(C:1,(D:1,E:90):1):1);", [90]),
        ("((A:1,B:1):1,(C:1,(D:1,E:3):1):1);", []),
        ("(((A:1,B:1):1,(C:1,D:1):1):88,E:90);", []),  # dated
    ],
)
def test_only_a_very_long_branch_is_shortened(newick, shortened):
    layout = layout_of(*as_trees([newick]))
    assert list(layout.shortened.values()) == shortened
    assert layout.x.max() < 6 or not shortened


@pytest.mark.parametrize(
    ("reference", "options", "words"),
    [
        (USUAL, {}, "drawn from its midpoint"),
        ("((A,B),C,(D,E));", {}, "not to scale"),
        ("(A:0,B:0,C:0,D:0,E:0);", {}, "not to scale"),
        ("(((A,B),C),(D,E));", {"outgroup": ["D", "E"]}, "rooted on the outgroup"),
        ("(((A,B),C),(D,E));", {"outgroup": ["A", "E"]}, "scattered outgroup"),
        ("(((A,B),C),(D,E));", {"species_tree": "..."}, "as it was given"),
    ],
)
def test_the_caption_says_how_the_tree_is_drawn(explored, reference, options, words):
    figure = figure_of(explored, [USUAL] * 3, reference, **options)
    assert words in words_of(figure)
    assert set("ABCDE") <= set(texts_of(figure))


def test_columns_hold_every_name_and_pie_once_and_inside_the_figure(explored):
    trees, _ = make_gene_trees(3, n_taxa=140, random_state=0)
    figure = figure_of(explored, trees, trees[0])
    names = [t for ax in figure.axes for t in ax.texts if t.get_style() == "italic"]
    assert len(figure.axes) == 2
    assert sorted(name.get_text() for name in names) == sorted(trees[0].taxa)
    assert all(name.get_window_extent().x1 <= name.axes.bbox.x1 + 3 for name in names)
    blue = [
        to_hex(c) == VOTE_COLOURS[0]
        for ax in figure.axes
        for c in ax.collections[0].get_facecolor()
    ]
    assert sum(blue) == 137


def test_thousands_of_taxa_are_folded_into_a_bounded_number_of_rows():
    ladder = "(" * 1999 + "t0:1" + "".join(f",t{k}:1):1" for k in range(1, 2000)) + ";"
    for tree in (
        *as_trees([ladder]),
        make_gene_trees(1, n_taxa=2000, n_species_trees=1, random_state=0)[0][0],
    ):
        layout = layout_of(tree)
        assert 400 < len(layout.tips) <= 500
        assert layout.n_taxa.sum() == 2000
