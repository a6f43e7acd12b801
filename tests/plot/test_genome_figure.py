"""The figure of the genome."""

from dataclasses import replace

import numpy as np
import pytest

from sktrop._cli.picture import draw_figures
from sktrop.diagnostics import Contrast, Distinction, Region
from tests.plot.test_figures import draw, legend_of, texts_in, words_of

CLADE = ("$t2", "t4")


def with_genome(explored, chroms, starts, spans):
    """Windows of 10. The trees of each span make a region, and only they have the clade."""
    n_trees, rows = len(starts), np.arange(len(starts)) % 90
    has_clade, width = np.zeros((n_trees, 1), np.int8), 1 if chroms is None else 10
    found = Distinction("clades", 9, 9, clades=(Contrast(CLADE, 1.0, 0.0, 9, 9),))
    regions = []
    for span in spans:
        has_clade[span] = 1
        place = (
            None if chroms is None else chroms[span[0]],
            starts[span[0]],
            starts[span[-1]] + width,
        )
        regions.append(Region(*place, list(span), 5.0, 0, explored.median, found, False))
    has_clade[::7] = -1
    genome = {
        "chrom": None if chroms is None else np.array(chroms, object),
        "start": starts, "end": starts + width, "track": 1.0 + (has_clade[:, 0] > 0), "span": 5,
        "clades": [CLADE] * bool(spans), "has_clade": has_clade[:, : bool(spans)],
    }  # fmt: skip
    maps = {name: getattr(explored, name)[rows] for name in ("points", "layout", "labels")}
    return replace(explored, regions=regions, genome=genome, **maps)


def is_filled(ax, shape, positions):
    """Tell whether a shape is over half high at positions, which are read off the ticks."""
    ticks = [float(label.get_text().replace(",", "")) for label in ax.get_xticklabels()]
    x = np.polyval(np.polyfit(ticks, ax.get_xticks(), 1), positions)
    return ax.patches[shape].get_path().contains_points(np.c_[x, np.full(len(x), 0.6)]).tolist()


def test_the_clade_is_drawn_where_the_trees_have_it_and_a_gap_is_blank(explored):
    starts = 500 + 10 * np.r_[0:400, 503:1103]
    figure = draw(with_genome(explored, ["$chr"] * 1000, starts, [range(100, 300)]), "genome")
    distances, clade = figure.axes
    assert clade.get_xlabel() == "Position on $chr (kb)"
    assert [text.get_text() for text in distances.texts] == ["1"]
    assert is_filled(clade, 1, [1.45, 1.55, 3.45, 3.55]) == [False, True, True, False]
    assert is_filled(clade, 0, [4.4, 4.7, 5.3, 5.6]) == [True, False, False, True]
    assert "Clade ($t2, t4), which marks region 1" in words_of(figure)


def test_an_order_alone_counts_trees(explored):
    figure = draw(with_genome(explored, None, np.arange(90), [range(29, 60)]), "genome")
    assert figure.axes[1].get_xlabel() == "Tree, in the order given"
    assert is_filled(figure.axes[1], 1, [28, 30, 60, 61]) == [False, True, True, False]


def test_thousands_of_scaffolds_are_pooled_but_for_those_with_regions(explored):
    chroms = [f"big{k % 3}" for k in range(90_000)] + [f"s{k // 10}" for k in range(30_000)]
    starts = 10 * np.r_[np.arange(90_000) // 3, np.arange(30_000) % 10]
    spans = [range(119_990, 120_000), range(3000, 9000, 3)]
    svg = draw_figures(with_genome(explored, chroms, starts, spans), "svg")["genome"]
    assert {"big0", "big2", "s2999", "2,962 more", "Position on s2999"} <= set(texts_in(svg))
    assert len(svg) < 600_000


def test_without_a_region_the_most_rivalled_branch_is_shown(explored):
    figure = draw(with_genome(explored, None, np.arange(90), []), "genome")
    branch = max(explored.concordance.branches, key=lambda branch: branch.alternatives[0])
    assert f"Votes on branch {branch.number}," in words_of(figure)
    assert "No stretch stands out" in words_of(figure)


@pytest.mark.parametrize(("n_groups", "entry"), [(1, "region 1 (20 trees)"), (2, "in a region")])
def test_the_maps_mark_the_trees_of_regions(explored, n_groups, entry):
    marked = with_genome(explored, None, np.arange(90), [range(20)])
    figure = draw(replace(marked, medians=explored.medians[:n_groups], outliers=[]), "map")
    assert entry in legend_of(figure)
    ax = next(ax for ax in figure.axes if "Triangle" in ax.get_xlabel())
    np.testing.assert_allclose(ax.collections[-1].get_offsets(), explored.points[:20])
