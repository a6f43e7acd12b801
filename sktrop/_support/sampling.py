"""Bounded samples of rows. Their sizes follow the data, never the machine."""

import numpy as np

from sktrop._support.arrays import Integers


def evenly_spaced(length: int, most: int) -> Integers:
    """Return ``range(length)``, or the middles of `most` equal parts of it."""
    count = min(length, most)
    return (2 * np.arange(count) + 1) * length // max(2 * count, 1)
