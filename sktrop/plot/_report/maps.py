"""The two maps, and what each can be trusted for."""

from typing import Any

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration
from sktrop.diagnostics._explore.maps import GROUPS_SHOWN
from sktrop.plot._outline import choose_view, triangle_outline
from sktrop.plot._report.script_data import rounded


def _describe(
    points: Floats, outline: Floats, embedded: Integers, is_whole: bool
) -> dict[str, Any]:
    x, y = rounded(points[embedded]).T.tolist()
    return {
        "x": x,
        "y": y,
        "view": choose_view(points, outline, whole=is_whole).T.tolist(),
        "wholeView": choose_view(points, outline, whole=True).T.tolist(),
    }


def describe_maps(exploration: Exploration, embedded: Integers) -> dict[str, Any]:
    """Return the triangle and the layout for the script."""
    projector = exploration.projector
    outline = triangle_outline(projector.vertices_, projector.fermat_weber_point_)
    triangle = _describe(exploration.points, outline, embedded, is_whole=False)
    # Plotly's paths take no exponents.
    corners = [list(map(np.format_float_positional, corner)) for corner in rounded(outline)]
    maps = {"triangle": triangle | {"outline": corners, "axisName": "Tropical triangle"}}
    if exploration.layout is not None:
        # A small group far from the others is the very thing to see.
        has_groups = len(exploration.medians) > 1
        layout = _describe(exploration.layout, np.zeros((1, 2)), embedded, has_groups)
        maps["layout"] = layout | {"axisName": f"Layout by {exploration.layout_method}"}
    return maps


def judge_maps(exploration: Exploration) -> dict[str, Any]:
    """Return which map comes first, and the facts that say what each is good for."""
    shares = exploration.groups_shown or {}
    return {
        "first": max(shares, key=shares.__getitem__, default="triangle"),
        "shares": shares,
        "showing_groups": [name for name, share in shares.items() if share >= GROUPS_SHOWN],
        "is_trusted": exploration.is_map_trusted,
        "layout_method": exploration.layout_method,
    }
