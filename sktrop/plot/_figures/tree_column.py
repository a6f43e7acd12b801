"""Some rows of a tree, with pies and names. Axes count inches, downward from the first row."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats
from sktrop.plot._artists import Style
from sktrop.plot._colours import VOTE_COLOURS
from sktrop.plot._figures.sheet import INK, POINT, widths
from sktrop.plot._figures.tree_layout import TreeLayout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

_DIGIT = 0.7  # the width of a bold digit, over the font's size


class Pie(NamedTuple):
    """The votes on the branch above a node, and what is written beside them."""

    node: int
    counts: tuple[int, ...]
    note: str
    style: Style


class Scale(NamedTuple):
    """The sizes of a drawing."""

    inches: float  # for a unit of length
    pitch: float  # inches from row to row
    font: float

    @property
    def radius(self) -> float:
        """Of a pie. Forks are a row apart at least, so pies never cover each other."""
        return min(0.48 * self.pitch, 0.11)

    def reach(self, note: str) -> float:
        """Return how far a pie and its note reach to the right of their fork."""
        return self.radius + (len(note) + 0.6) * _DIGIT * (self.font - 1) * POINT


def _wedge(start: float, end: float) -> Path:
    """Return a sector of the unit circle, between two shares of a clockwise turn from the top."""
    from matplotlib.path import Path

    if end - start == 1:
        return Path.unit_circle()
    return Path.wedge(360 * start - 90, 360 * end - 90)


def _draw_pies(ax: Axes, pies: list[Pie], centres: Floats, radius: float) -> None:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    paths, fills, edges = [], [], []
    for pie, centre in zip(pies, centres, strict=True):
        ends = np.cumsum([0, *pie.counts]) / max(sum(pie.counts), 1)
        shapes = [(_wedge(*ends[k : k + 2]), VOTE_COLOURS[k]) for k in np.flatnonzero(pie.counts)]
        for shape, colour in shapes or [(Path.unit_circle(), "white")]:
            paths.append(Path(centre + radius * np.asarray(shape.vertices), shape.codes))
            fills.append(colour)
            edges.append("none" if shapes else INK)
    style: Style = {"linewidths": 0.4, "zorder": 3, "clip_on": False, "gid": "pies"}
    ax.add_collection(PathCollection(paths, facecolors=fills, edgecolors=edges, **style), False)


def _draw_lines(ax: Axes, starts: Floats, ends: Floats, **style: object) -> None:
    path = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2)
    ax.plot(*path.T, clip_on=False, scalex=False, scaley=False, **style)  # type: ignore[arg-type]


def _draw_branches(ax: Axes, layout: TreeLayout, xy: Floats, is_here: Flags, bottom: float) -> None:
    """Draw the lines. Those that lead to another column run out at the top or at `bottom`."""
    top = ax.get_ylim()[1]
    forks, ends = xy[layout.parents[1:]], xy[1:]
    elbows = np.column_stack([forks[:, 0], ends[:, 1]])
    uprights = np.clip([forks, elbows], (-np.inf, top), (np.inf, bottom))
    uprights = uprights[:, uprights[0, :, 1] != uprights[1, :, 1]]
    lines = np.hstack([uprights, [elbows[is_here[1:]], ends[is_here[1:]]]])
    _draw_lines(ax, lines[0], lines[1], color=INK, linewidth=0.7, solid_capstyle="projecting")


def _name_starts(layout: TreeLayout, pies: list[Pie], scale: Scale) -> Floats:
    """To the right of a fork its gap is empty, but for the names of the rows on either side."""
    starts = layout.x[layout.tips] * scale.inches + 0.03
    for pie in pies:
        beside = slice(int(layout.y[pie.node]), int(layout.y[pie.node]) + 2)
        end = layout.x[pie.node] * scale.inches + scale.reach(pie.note)
        starts[beside] = np.maximum(starts[beside], end)
    return starts


def column_limits(
    layout: TreeLayout, names: list[str], pies: list[Pie], rows: range, scale: Scale
) -> tuple[float, float]:
    """Return the left and the right end of all that is drawn beside `rows`."""
    forks, ends = layout.y[layout.parents[1:]], layout.y[1:]
    is_crossed = (np.maximum(forks, ends) >= rows.start) & (np.minimum(forks, ends) < rows.stop)
    left = layout.x[layout.parents[1:]][is_crossed].min() * scale.inches - scale.radius
    name_ends = _name_starts(layout, pies, scale)[rows] + widths(
        (names[k] for k in rows), scale.font
    )
    return left, name_ends.max()


def draw_column(
    ax: Axes, layout: TreeLayout, names: list[str], pies: list[Pie], rows: range, scale: Scale
) -> None:
    """Draw `rows` of the tree. `names` are those of all its tips."""
    xy = np.column_stack([layout.x * scale.inches, (layout.y - rows.start) * scale.pitch])
    is_here = (layout.y >= rows.start) & (layout.y < rows.stop)
    _draw_branches(ax, layout, xy, is_here, (len(rows) - 0.5) * scale.pitch)

    tips, name_starts = xy[layout.tips[rows]], _name_starts(layout, pies, scale)[rows]
    pies = [pie for pie in pies if is_here[pie.node]]
    for pie in pies:
        if pie.note:
            x, y = xy[pie.node] + (scale.radius + POINT, 0)
            ax.text(x, y, pie.note, size=scale.font - 1, va="center_baseline", **pie.style)
    _draw_pies(ax, pies, xy[[pie.node for pie in pies]], scale.radius)

    leads = np.column_stack([name_starts - 0.02, tips[:, 1]])
    is_led = leads[:, 0] > tips[:, 0] + 0.03
    _draw_lines(ax, tips[is_led], leads[is_led], color="0.6", linewidth=0.4, linestyle=":")
    for row, x, y in zip(rows, name_starts, tips[:, 1], strict=True):
        ax.text(x, y, names[row], size=scale.font, style="italic", va="center_baseline")

    for node, length in layout.shortened.items():
        if is_here[node]:
            x, y = (xy[node, 0] + xy[layout.parents[node], 0]) / 2, xy[node, 1]
            gap_box = {"fc": "white", "ec": "none", "pad": 0.5}
            style: Style = {"size": scale.font - 1, "ha": "center", "va": "center", "bbox": gap_box}
            ax.text(x, y, f"// {length:.3g} //", **style)
