"""What the picture of an exploration has beyond its points."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration
from sktrop.plot import _captions, _groups
from sktrop.plot._artists import Entries, Style, printable
from sktrop.plot._colours import mark_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Overview(TypedDict):
    """Plain data, since a display may be pickled."""

    title: str
    names: list[str] | None
    cluster_places: list[tuple[int, float, float]]
    flagged: Integers
    is_trusted: bool
    axes: NotRequired[list[str]]  # a display that release 0.2 stored lacks these two
    caption: NotRequired[str]


def overview_of(exploration: Exploration) -> tuple[Overview, NDArray[Any]]:
    """Return the additions to the picture, and what to colour its points by."""
    groups = _groups.main_groups(exploration)
    shows_clusters = groups is not None and groups.title == _groups.CLUSTER_TITLE
    overview = Overview(
        title=(groups.title if groups else _groups.DISTANCE_TITLE).lower(),
        names=list(map(printable, groups.names)) if groups else None,
        cluster_places=_groups.cluster_places(exploration) if shows_clusters else [],
        flagged=_groups.flagged_trees(exploration),
        is_trusted=exploration.is_map_trusted,
        axes=_captions.triangle_axes(exploration),
        caption=_captions.trust_in_triangle(exploration),
    )
    if groups is None:
        return overview, np.asarray(exploration.distances, float)
    return overview, groups.codes + 1


def draw_overview(ax: Axes, points: Floats, overview: Overview, style: Style) -> Entries:
    """Number the clusters, ring the flagged trees and add a caption. Return legend entries."""
    for cluster, x, y in overview["cluster_places"]:
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": mark_of(cluster).color}
        text: Style = {"ha": "center", "va": "center", "weight": "bold", "size": 9}
        ax.text(x, y, str(cluster + 1), bbox=box | {"alpha": 0.8}, clip_on=True, zorder=5, **text)
    if "axes" in overview:
        ax.set(xlabel=overview["axes"][0], ylabel=overview["axes"][1])
    if caption := overview.get("caption", "" if overview["is_trusted"] else _captions.DISTORTED):
        below: Style = {"xycoords": ax.xaxis.label, "textcoords": "offset points", "va": "top"}
        ax.annotate(caption, (0.5, 0), (0, -8), ha="center", size="small", **below)
    return _ring(ax, points[overview["flagged"]], style)


def _ring(ax: Axes, flagged: Floats, style: Style) -> Entries:
    def draw(points: Floats, width: float, alpha: float) -> Any:
        ring: Style = {"facecolors": "none", "edgecolors": "black", "s": 2.5 * np.mean(style["s"])}
        ring |= {"linewidths": width, "alpha": alpha, "rasterized": style["rasterized"]}
        return ax.scatter(points[:, 0], points[:, 1], **ring)

    worst, rest = np.split(flagged, [_groups.N_WORST])
    if len(rest):
        pale = (draw(rest, 0.4, 0.3), f"{len(rest):,} more flagged")
        return [(draw(worst, 0.7, 1), f"{len(worst)} worst flagged"), pale]
    return [(draw(worst, 0.7, 1), f"{len(worst)} flagged")] if len(worst) else []
