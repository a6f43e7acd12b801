"""Bounded samples of rows, and the size of rounding in them."""

import numpy as np

from sktrop._support.arrays import Integers

ROUNDING = 1e-9  # the vectors' entries are near 1, so smaller differences are not real


def evenly_spaced(length: int, most: int) -> Integers:
    """Return ``range(length)``, or the middles of `most` equal parts of it."""
    count = min(length, most)
    return (2 * np.arange(count) + 1) * length // max(2 * count, 1)
