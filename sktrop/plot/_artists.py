"""The points, the colour bar and the legend of a Matplotlib picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats
from sktrop.plot._colours import MOST_GROUPS, colour_range, mark_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection
    from matplotlib.legend import Legend

Style = dict[str, Any]
Entries = list[tuple[Any, str]]  # of the legend

_SMALLEST_KEY = 30
_RASTERIZE_FROM = 20_000  # points: vector files with more are too slow to open


def printable(name: str, longest: int = 60) -> str:
    """Return a user's name with control characters spelled out, and no middle if it is long."""
    if len(name) > longest:
        name = f"{name[: longest // 2 - 1]}...{name[2 - longest // 2 :]}"
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in name)


def _categories(y: NDArray[Any]) -> tuple[list[str], NDArray[np.intp]]:
    """Return the names of the categories in order, and each row's position among them."""
    try:
        names, codes = np.unique(y, return_inverse=True)
    except TypeError:  # None or NaN among strings
        names, codes = np.unique(y.astype(str), return_inverse=True)
    return [str(name) for name in names], codes


def point_style(n_points: int, scatter_kwargs: Style) -> Style:
    """Return the arguments of `scatter`: the caller's, over defaults that suit so many points."""
    from matplotlib import cbook, collections

    return {
        "s": float(np.clip(12_000 / n_points, 2, 22)),
        "linewidth": 0,
        "alpha": 0.8,
        "rasterized": n_points >= _RASTERIZE_FROM,
    } | cbook.normalize_kwargs(scatter_kwargs, collections.PathCollection)


def draw_categories(
    ax: Axes, points: Floats, y: NDArray[Any] | None, names: list[str] | None, style: Style
) -> tuple[list[PathCollection], Floats, Entries]:
    """Return a collection for each category, each point's colour, and the legend's entries.

    `names` stand in the legend for the sorted values of `y`.
    """
    values, codes = ([""], np.zeros(len(points), np.intp)) if y is None else _categories(y)
    names = names or values
    scatters, colours = [], np.empty((len(points), 4))
    for code, mark in enumerate(map(mark_of, range(len(names)))):
        own: Style = {"marker": mark.marker}
        if not style.keys() & {"c", "color", "facecolor"}:
            own["color"] = mark.color
        scatters.append(ax.scatter(*points[codes == code].T, **own | style))
        scatters[-1].update_scalarmappable()
        colours[codes == code] = scatters[-1].get_facecolor()
    entries: Entries = list(zip(scatters, names, strict=True))
    if len(entries) > MOST_GROUPS:
        blank = ax.scatter([], [], alpha=0)
        entries[MOST_GROUPS - 1 :] = [(blank, f"{len(names) - MOST_GROUPS + 1:,} more")]
    return scatters, colours, [] if y is None else entries


def draw_values(
    ax: Axes, points: Floats, y: Floats, title: str | None, style: Style
) -> tuple[list[PathCollection], Floats]:
    """Draw the points with a colour bar. Return their one collection and each point's colour."""
    finite = y[np.isfinite(y)]
    if len(finite) and not style.keys() & {"norm", "vmin", "vmax"}:
        low, high = colour_range(finite)
        style = style | ({"vmin": low, "vmax": high} if low < high else {})
    scatter = ax.scatter(points[:, 0], points[:, 1], c=y, plotnonfinite=True, **style)
    scatter.set_cmap(scatter.get_cmap().with_extremes(bad="0.6"))
    low, high = scatter.get_clim()
    beyond = int((finite < low).any()) + 2 * int((finite > high).any()) if len(finite) else 0
    extend = ("neither", "min", "max", "both")[beyond]
    bar = ax.figure.colorbar(scatter, cax=ax.inset_axes((1.04, 0, 0.04, 1)), extend=extend)
    bar.set_label(title or "", parse_math=False)
    return [scatter], scatter.to_rgba(y)


def name_entries(legend: Legend, names: Sequence[str]) -> None:
    """Put the names into a legend. Given at first, one with a leading underscore is dropped."""
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)


def draw_legend(ax: Axes, entries: Entries, title: str | None, *, has_colour_bar: bool) -> None:
    """Draw the legend beside the axes, or above them where a colour bar is beside."""
    from matplotlib.collections import PathCollection

    place: Style = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "title": title}
    if has_colour_bar:
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.01), "ncols": 2}
    handles, names = zip(*entries, strict=True)
    legend = ax.legend(handles, ["name"] * len(names), frameon=False, **place)
    name_entries(legend, names)
    for key in legend.legend_handles:  # the points of a large sample are too small for a key
        if isinstance(key, PathCollection):
            key.set_sizes(np.maximum(key.get_sizes(), _SMALLEST_KEY))
    legend.get_title().set_parse_math(False)
