"""The figure of the maps: the triangle and the layout, side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.diagnostics import Exploration
from sktrop.diagnostics._findings import count
from sktrop.plot import _captions, _groups
from sktrop.plot._artists import Entries
from sktrop.plot._figures.marks import (
    Layer,
    choose_layers,
    draw_layers,
    label_groups,
    layer_entries,
)
from sktrop.plot._figures.runs import draw_runs
from sktrop.plot._figures.sheet import INK, MARGIN, WIDTH, Sheet, marker
from sktrop.plot._outline import choose_view, triangle_outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIDE = 2.85
_FOR_TICKS = 0.5


def _square(view: Floats) -> Floats:
    return view.mean(axis=0) + np.ptp(view, axis=0).max() * np.array([[-0.5], [0.5]])  # type: ignore[no-any-return]


def _draw_map(ax: Axes, exploration: Exploration, name: str, layers: list[Layer]) -> int:
    """Draw one map, and return how many trees are outside its view."""
    has_groups = len(exploration.medians) > 1
    if name == "layout" and exploration.layout is not None:
        points, labels = exploration.layout, [f"Axis {k} (arbitrary units)" for k in (1, 2)]
        # A small group far from the others is the very thing to see.
        view = _square(choose_view(points, np.zeros((1, 2)), whole=has_groups))
    else:
        points, labels = exploration.points, _captions.triangle_axes(exploration)
        projector = exploration.projector
        outline = triangle_outline(projector.vertices_, projector.fermat_weber_point_)
        view = _square(choose_view(points, outline, whole=False))
        ax.fill(*outline.T, facecolor="0.94", edgecolor="0.6", linewidth=0.6, zorder=0.5)
        ax.plot(0, 0, "*", ms=9, mfc="black", mec="white", mew=0.5, zorder=3)
    ax.set(xlim=view[:, 0], ylim=view[:, 1], xlabel=labels[0], ylabel=labels[1])
    if has_groups:
        groups = _groups.main_groups(exploration)
        is_coloured = groups is not None and groups.title == _groups.CLUSTER_TITLE
        label_groups(ax, points, view, exploration.labels, is_coloured)
    return draw_layers(ax, points, view, layers)


def _entries(layers: list[Layer], is_any_outside: bool) -> Entries:
    entries = [
        *layer_entries(layers),
        (marker(marker="s", ms=7, mfc="0.94", mec="0.6", mew=0.6), _captions.TRIANGLE),
        (marker(marker="*", ms=9, color="black"), "centre (Fermat-Weber point)"),
    ]
    outside = (marker(marker="^", mfc="white", mec=INK, mew=0.5), "beyond the edge")
    return entries + [outside] * is_any_outside


def draw_maps(exploration: Exploration, figure: Figure) -> None:
    """Draw the maps, first the one that shows the groups best. Runs get their panels above."""
    sheet, letters, sentences = Sheet(figure), iter("abcd"), []
    if exploration.runs is not None:
        sentences += draw_runs(sheet, exploration, letters)
    shares = exploration.groups_shown or {}
    names = ["triangle", *["layout"] * (exploration.layout is not None)]
    names.sort(key=lambda name: -shares.get(name, 0))
    lefts = dict(zip(names, (MARGIN, WIDTH / 2 + MARGIN / 2), strict=False))
    letter_of = dict(zip(names, letters, strict=False))
    titles = {"triangle": "Tropical triangle", "layout": f"Layout ({exploration.layout_method})"}
    sheet.titles(*((lefts[name], f"{letter_of[name]}  {titles[name]}") for name in names))

    layers, n_outside = choose_layers(exploration), 0
    size = f"{count(len(exploration.points), 'tree')} of {len(exploration.taxa):,} taxa"
    kept = ", without the burn-in" * (exploration.runs is not None)
    boxes = f"; boxes number the {len(exploration.medians):,} groups" * (
        len(exploration.medians) > 1
    )
    lead = f"A dot for each of {size}{kept}{boxes}."
    for name in names:
        ax = sheet.axes(lefts[name] + _FOR_TICKS, _SIDE, _SIDE)
        n_outside += (n := _draw_map(ax, exploration, name, layers))
        describe = _captions.describe_layout if name == "layout" else _captions.describe_triangle
        sentences.append(f"({letter_of[name]}) {lead} {describe(exploration)}")
        lead = "The same trees."
        if n:
            sentences.append(f"{count(n, 'tree lies', 'trees lie')} beyond the edge.")
    sheet.top += _SIDE + 0.42
    sheet.legend(_entries(layers, n_outside > 0))
    sheet.finish(" ".join(sentences))
