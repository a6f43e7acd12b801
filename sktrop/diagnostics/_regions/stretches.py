"""Runs of neighbouring trees whose mean is far from that of the other trees."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._support.threads import row_blocks

LEAST_WIDTH = 3
_GROWTH = 1.25  # from one width to the next
_STEPS = 4  # by which a stretch moves along its own width
_TILES = 1000  # parts of the genome, each of which offers its best stretch of each width


class Stretch(NamedTuple):
    """The trees ``start:stop``, in the genome's order."""

    start: int
    stop: int
    strength: float


def running_sums(Z: Floats) -> Floats:
    """Return the sums of ``Z[:k]`` for k from 0 to ``len(Z)``."""
    sums = np.zeros((len(Z) + 1, *Z.shape[1:]))
    np.cumsum(Z, axis=0, out=sums[1:])
    return sums


def strength(square: Floats, width: Integers, n_trees: int) -> Floats:
    """Return the sum of squares between `width` trees and the others of `n_trees`.

    `square` is the squared length of their sum, about the mean of all.
    """
    return square / (width * (1 - width / n_trees))


def _widths(most: int) -> Iterator[int]:
    width = LEAST_WIDTH
    while width <= most:
        yield width
        width = max(int(_GROWTH * width), width + 1)


def _candidates(sums: Floats, chromosomes: Integers) -> tuple[Integers, Integers]:
    n_trees = len(chromosomes)
    found = [np.empty((2, 0), np.int64)]
    for width in _widths(min(n_trees // 2, np.bincount(chromosomes).max())):
        step = max(width // _STEPS, 1)
        starts = np.arange(0, n_trees - width + 1, step)
        lows, highs = sums[:-width:step], sums[width::step]
        per_tile = -(-len(starts) // _TILES)
        squares = np.full(_TILES * per_tile, -1.0)
        for rows in row_blocks(len(starts), 16 * sums.shape[1]):
            total = highs[rows] - lows[rows]
            squares[rows] = np.einsum("ij,ij->i", total, total)
        squares[: len(starts)][chromosomes[starts] != chromosomes[starts + width - 1]] = -1
        best = squares.reshape(_TILES, -1).argmax(axis=1) + per_tile * np.arange(_TILES)
        starts = starts[best[squares[best] >= 0]]
        found.append(np.array([starts, starts + width]))
    starts, stops = np.hstack(found)
    return starts, stops


def _fit_edges(
    sums: Floats, centre: Floats, start: int, stop: int, low: int, high: int, n_left: int
) -> tuple[int, int]:
    for _ in range(2):
        shift = (sums[stop] - sums[start]) / (stop - start) - centre
        along = sums[low : high + 1] @ shift - np.arange(high + 1 - low) * (centre @ shift)
        most = max(n_left // 2, stop - start)
        starts = np.arange(max(low, stop - most), stop - LEAST_WIDTH + 1)
        s = np.maximum(along[stop - low] - along[starts - low], 0)
        start = int(starts[strength(s**2, stop - starts, n_left).argmax()])
        stops = np.arange(start + LEAST_WIDTH, min(high, start + most) + 1)
        s = np.maximum(along[stops - low] - along[start - low], 0)
        stop = int(stops[strength(s**2, stops - start, n_left).argmax()])
    return start, stop


def strongest_stretches(sums: Floats, chromosomes: Integers) -> Iterator[Stretch]:
    """Yield the strongest stretch, then the strongest of the trees that are left, and so on."""
    starts, stops = _candidates(sums, chromosomes)
    totals = sums[stops] - sums[starts]
    squares, widths = np.einsum("ij,ij->i", totals, totals), stops - starts
    is_open = np.ones(len(starts), bool)
    walls = np.flatnonzero(np.diff(chromosomes, prepend=-1, append=-1))
    n_left, left = len(chromosomes), sums[-1].copy()
    while (is_open := is_open & (widths < n_left)).any():
        centre = left / n_left
        about_centre = squares - widths * (2 * totals @ centre - widths * (centre @ centre))
        rows = np.flatnonzero(is_open)
        best = rows[strength(about_centre[rows], widths[rows], n_left).argmax()]
        start, stop, width = starts[best], stops[best], widths[best]
        wall = np.searchsorted(walls, start, "right")
        low, high = max(walls[wall - 1], start - width), min(walls[wall], stop + width)
        start, stop = _fit_edges(sums, centre, start, stop, low, high, n_left)
        total = sums[stop] - sums[start]
        excess = total - (stop - start) * centre
        yield Stretch(start, stop, float(strength(excess @ excess, stop - start, n_left)))
        is_open &= (stops <= start) | (starts >= stop)
        walls = np.insert(walls, wall, [start, stop])
        n_left, left = n_left - (stop - start), left - total
