"""The trees of an exploration as marks on a map, with the labels of their groups."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration
from sktrop.diagnostics._findings import count
from sktrop.plot import _groups
from sktrop.plot._artists import Entries, Style, printable
from sktrop.plot._colours import GREY, MOST_GROUPS, PALETTE, Mark, mark_of
from sktrop.plot._figures.sheet import INK, marker
from sktrop.plot._outline import pull_into_view

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CELLS = 500  # along a map's side: finer than its smallest dots
_RASTERIZE_FROM = 5000  # points: vector files with more are slow to edit
_PLAIN = Mark(GREY, "circle", "o")


class Layer(NamedTuple):
    """Trees that look alike, and their name in the legend if they have one."""

    rows: Integers
    style: Style
    name: str | None


def _coloured(rows: Integers, mark: Mark, name: str | None) -> Layer:
    name = name and f"{name} ({count(len(rows), 'tree')})"
    return Layer(rows, {"color": mark.color, "marker": mark.marker}, name)


def _group_layers(groups: _groups.Groups) -> list[Layer]:
    prefix = "group " * (groups.title == _groups.CLUSTER_TITLE)
    is_listed = len(groups.names) <= MOST_GROUPS
    return [
        _coloured(
            np.flatnonzero(groups.codes == code),
            mark_of(code),
            prefix + printable(name) if is_listed else None,
        )
        for code, name in enumerate(groups.names)
    ]


def _region_layers(members: list[Integers], n_trees: int) -> list[Layer]:
    outside = np.setdiff1d(np.arange(n_trees), np.concatenate(members), assume_unique=True)
    layers = [_coloured(outside, _PLAIN, "in no region")]
    for number, rows in enumerate(members[: len(PALETTE)]):
        layers.append(_coloured(rows, mark_of(number), f"region {number + 1}"))
    if others := members[len(PALETTE) :]:
        layers.insert(1, _coloured(np.concatenate(others), Mark("0.35", "", "o"), "other regions"))
    return layers


def choose_layers(exploration: Exploration) -> list[Layer]:
    """Return the trees by run, group, region or file, and then the marks that go on top."""
    n_trees, groups = len(exploration.points), _groups.main_groups(exploration)
    regions = [np.array(region.indices) for region in exploration.regions or ()]
    size = float(np.clip(6000 / n_trees, 1.5, 16))
    marks = []
    if regions and len(exploration.medians) == 1:
        layers = _region_layers(regions, n_trees)
    else:
        plain = _coloured(np.arange(n_trees), mark_of(0), None)._replace(name="a tree")
        layers = _group_layers(groups) if groups else [plain]
        if regions:
            cross = {"marker": "+", "color": "black", "s": 0.8 * size, "linewidths": 0.4}
            marks.append(Layer(np.concatenate(regions), cross, "in a region"))
    if len(flagged := _groups.flagged_trees(exploration)):
        ring = {"facecolors": "none", "edgecolors": INK, "s": 2 * size + 6, "linewidths": 0.4}
        worst = f"worst {_groups.N_WORST} of " * (len(flagged) > _groups.N_WORST)
        marks.append(
            Layer(flagged[: _groups.N_WORST], ring, f"{worst}{len(flagged):,} with outliers")
        )
    dot = {"s": size, "linewidths": 0, "alpha": 0.75}
    return [layer._replace(style=dot | layer.style) for layer in layers] + marks


def layer_entries(layers: list[Layer]) -> Entries:
    """Return the legend of the layers."""
    entries: Entries = []
    for _, style, name in layers:
        if name:
            edge = {"mec": INK, "mew": 0.6 * (style["linewidths"] > 0)}
            key = marker(marker=style.get("marker", "o"), mfc=style.get("color", "none"), **edge)
            entries.append((key, name))
    return entries


def _cells(places: Floats, n_cells: int) -> Integers:
    column, row = (places * n_cells).astype(np.int64).clip(0, n_cells - 1).T
    return column * n_cells + row  # type: ignore[no-any-return]


def draw_layers(ax: Axes, points: Floats, view: Floats, layers: list[Layer]) -> int:
    """Draw the points, and those outside `view` at its edge. Return how many those are."""
    places = (points - view[0]) / (view[1] - view[0])
    is_outside = ((places < 0) | (places > 1)).any(axis=1)
    is_many = len(points) >= _RASTERIZE_FROM
    points = points.copy()
    points[is_outside] = pull_into_view(points[is_outside], view)
    for rows, style, _ in layers:
        if is_many:  # a dot that another of its kind covers adds nothing
            rows = rows[np.unique(_cells(places[rows], _CELLS), return_index=True)[1]]
        if style["linewidths"] == 0 and len(far := rows[is_outside[rows]]):
            arrow: Style = {"marker": "^", "s": 16, "edgecolors": INK, "linewidths": 0.4}
            ax.scatter(*points[far].T, clip_on=False, rasterized=is_many, **style | arrow)
            rows = rows[~is_outside[rows]]
        ax.scatter(*points[rows].T, clip_on=False, rasterized=is_many, **style)
    return int(is_outside.sum())


def label_groups(
    ax: Axes, points: Floats, view: Floats, labels: Integers, is_coloured: bool
) -> None:
    """Number every group, on a line from a tree in its middle to a spot that is free."""
    places = ((points - view[0]) / (view[1] - view[0])).clip(0, 1)
    n_cells, room = 25, 0.075  # a label is about two cells wide
    is_taken = np.bincount(_cells(places, n_cells), minlength=n_cells**2) > 0
    turns = np.exp(2j * np.pi * (np.arange(24) + 4) / 24)
    steps = np.outer([0.06, 0.1, 0.15, 0.21, 0.28, 0.36, 0.45], turns).ravel()
    offsets = np.column_stack([steps.real, steps.imag])
    spots = view[:1] / (view[0] - view[1])  # the centre's star must stay in sight
    corners = 0.025 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    for group in range(labels.max() + 1):
        own = places[labels == group]
        anchor = own[np.abs(own - np.median(own, axis=0)).sum(axis=1).argmin()]
        tries = anchor + offsets
        costs = np.abs(steps) + 10 * (np.abs(tries - 0.5).max(axis=1) > 0.47)
        costs += 0.04 * sum(is_taken[_cells(tries + corner, n_cells)] for corner in corners)
        costs += (np.abs(tries[:, np.newaxis] - spots).max(axis=2) < room).sum(axis=1)
        spots = np.vstack([spots, tries[costs.argmin()]])
        line: Style = {"color": INK, "linewidth": 0.4, "zorder": 4, "transform": ax.transAxes}
        ax.plot(*np.transpose([anchor, spots[-1]]), **line)
        edge = mark_of(group).color if is_coloured else INK
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": edge, "lw": 0.7}
        text: Style = {"ha": "center", "va": "center", "weight": "bold", "zorder": 5, "bbox": box}
        ax.text(spots[-1, 0], spots[-1, 1], str(group + 1), transform=ax.transAxes, **text)
