"""What the pictures say of the two maps: their units, and what each can be trusted for."""

import math

from sktrop.diagnostics import Exploration
from sktrop.diagnostics._explore.maps import GROUPS_SHOWN

TRIANGLE = "tropical triangle"
DISTORTED = "Distances on the triangle are distorted"


def triangle_axes(exploration: Exploration) -> list[str]:
    """Return the labels of the triangle's axes. The rows are roots of paths over their mean."""
    unit = "path length" if exploration.has_lengths else "edge count"
    return [f"Triangle axis {axis} (\u221a relative {unit})" for axis in (1, 2)]


def _groups_on(exploration: Exploration, name: str) -> str:
    if (share := (exploration.groups_shown or {}).get(name)) is None:
        return ""
    return f" On average {share:.0%} of a group's trees lie next to one of their own."


def trust_in_triangle(exploration: Exploration) -> str:
    """Say whether distances can be read from the triangle."""
    correlation = exploration.quality.correlation
    measure = "" if math.isnan(correlation) else f" (correlation {correlation:.2f})"
    if exploration.is_map_trusted:
        return f"Distances on the triangle follow those between the trees{measure}."
    if (exploration.groups_shown or {}).get("triangle", 0) >= GROUPS_SHOWN:
        return f"Read it for the groups, not for distances{measure}."
    return f"{DISTORTED}{measure}: close dots can be very different trees."


def describe_triangle(exploration: Exploration) -> str:
    """Say what the triangle is, and what it shows."""
    return (
        "Their path lengths are projected onto a tropical triangle that holds their centre."
        f"{_groups_on(exploration, 'triangle')} {trust_in_triangle(exploration)}"
    )


def describe_layout(exploration: Exploration) -> str:
    """Say what the layout is, and what it shows."""
    lengths = "branch lengths" if exploration.has_lengths else "edge counts"
    view = {"lengths": lengths, "topology": "topology"}.get(exploration.view or "")
    view = view or ("topology and branch lengths" if exploration.has_lengths else "topology")
    what, limit = {
        "t-SNE": (
            "Similar trees are placed together",
            "The sizes of the groups and of the gaps mean nothing.",
        ),
        "discriminant axes": ("This plane best parts the groups", "It flatters the gaps."),
    }.get(
        exploration.layout_method or "",
        ("They differ most along these two axes", "Other differences do not show."),
    )
    return f"{what}, by {view}.{_groups_on(exploration, 'layout')} {limit}"
