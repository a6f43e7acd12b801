"""The colours of groups and of values, which the picture and the page share."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats

# Six of Okabe and Ito's colours and two of Paul Tol's, which colour-blind readers tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#661100")
GREY = "#b4b9c0"
# Concordant, first rival, second rival, another conflict, unresolved.
VOTE_COLOURS = ("#0072b2", "#d55e00", "#f0b429", "#8f98a3", "#dde1e6")
MOST_GROUPS = 20  # more cannot be told apart, even with shapes
_SYMBOLS = ("circle", "square", "diamond", "cross", "x", "triangle-down", "pentagon", "hexagon")
_MARKERS = "osDPXvph"  # "^" is for the points outside the view
_COLOUR_RANGE = (2, 98)  # percentiles: an extreme value must not take the whole scale


class Mark(NamedTuple):
    """How the points of a group look."""

    color: str
    symbol: str  # in Plotly's words
    marker: str  # in Matplotlib's


def mark_of(group: int) -> Mark:
    """Return the mark of a group, counted from 0. When the colours run out, the shape changes."""
    shape, colour = divmod(group, len(PALETTE))
    return Mark(PALETTE[colour], _SYMBOLS[shape % len(_SYMBOLS)], _MARKERS[shape % len(_MARKERS)])


def natural_order(name: str) -> list[str | int]:
    """Return a key that sorts "chr2" before "chr10"."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]


def coloured_groups(names: Iterable[str]) -> list[str]:
    """Return the names that get a mark, in order: all, or of too many the few most common."""
    counts = Counter(names)
    most = MOST_GROUPS if len(counts) <= MOST_GROUPS else len(PALETTE)
    return sorted((name for name, _ in counts.most_common(most)), key=natural_order)


def colour_range(values: Floats) -> tuple[float, float]:
    """Return the ends of the colour scale for finite values."""
    low, high = np.percentile(values, _COLOUR_RANGE, method="nearest")
    return (float(low), float(high)) if low < high else (float(values.min()), float(values.max()))
