"""Runs of neighbouring trees whose mean is far from that of the other trees.

The strength of w trees among n is the sum of squares between them and the others: the squared
distance between the two means, times w (n - w) / n. All sums come from one table of running sums.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._support.threads import row_blocks

LEAST_WIDTH = 3
ALIKE = 0.7  # the cosine of 45 degrees: two shifts of the mean have more in common than not
_GROWTH = 1.25  # from one width that is tried to the next
_STEPS = 4  # in which a stretch is moved by its own width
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


def chromosome_ends(chromosomes: Integers) -> Integers:
    """Return where each chromosome starts, and where the last one stops."""
    return np.flatnonzero(np.diff(chromosomes, prepend=-1, append=-1))


def _strength(square: Any, width: Any, n_trees: int) -> Any:
    """Return the strength of trees whose sum, about the mean of all, has this squared length."""
    return square / (width * (1 - width / n_trees))


def _widths(most: int) -> Iterator[int]:
    width = LEAST_WIDTH
    while width <= most:
        yield width
        width = max(int(_GROWTH * width), width + 1)


def _best_starts(sums: Floats, chromosomes: Integers, width: int) -> Integers:
    """Return the start of the strongest stretch of one width in each tile."""
    step = max(width // _STEPS, 1)
    starts = np.arange(0, len(sums) - width, step)
    lows, highs = sums[:-width:step], sums[width::step]
    per_tile = -(-len(starts) // _TILES)
    squares = np.full(_TILES * per_tile, -1.0)  # stays negative where there is no stretch
    for rows in row_blocks(len(starts), 16 * sums.shape[1]):  # small enough for the cache
        totals = highs[rows] - lows[rows]
        squares[rows] = np.einsum("ij,ij->i", totals, totals)
    squares[: len(starts)][chromosomes[starts] != chromosomes[starts + width - 1]] = -1
    best = squares.reshape(_TILES, -1).argmax(axis=1) + per_tile * np.arange(_TILES)
    return starts[best[squares[best] >= 0]]


def _candidates(sums: Floats, chromosomes: Integers) -> Integers:
    """Return the starts and stops of a bounded number of stretches, none over half the trees."""
    found = [np.empty((2, 0), np.int64)]
    for width in _widths(min(len(chromosomes) // 2, np.bincount(chromosomes).max())):
        starts = _best_starts(sums, chromosomes, width)
        found.append(np.array([starts, starts + width]))
    return np.hstack(found)


def _fit_edges(excess: Floats, start: int, stop: int, n_trees: int) -> tuple[int, int]:
    """Move each edge in turn to where the stretch is strongest, along the line of its mean.

    `excess` holds running sums about the mean of all `n_trees`, as far as the edges may go.
    """
    most = n_trees // 2
    for _ in range(2):
        along = excess @ (excess[stop] - excess[start])
        starts = np.arange(max(stop - most, 0), stop - LEAST_WIDTH + 1)
        gains = np.maximum(along[stop] - along[starts], 0)
        start = int(starts[_strength(gains**2, stop - starts, n_trees).argmax()])
        stops = np.arange(start + LEAST_WIDTH, min(start + most + 1, len(excess)))
        gains = np.maximum(along[stops] - along[start], 0)
        stop = int(stops[_strength(gains**2, stops - start, n_trees).argmax()])
    return start, stop


def strongest_stretches(sums: Floats, chromosomes: Integers) -> Iterator[Stretch]:
    """Yield the strongest stretch, then the strongest among the trees that are left, and so on.

    `sums` are the running sums of rows whose mean is 0. No stretch spans two chromosomes.
    """
    starts, stops = _candidates(sums, chromosomes)
    totals, widths = sums[stops] - sums[starts], stops - starts
    squares, is_open = np.einsum("ij,ij->i", totals, totals), np.ones(len(starts), bool)
    walls, n_left, sum_left = chromosome_ends(chromosomes), len(chromosomes), sums[-1]
    while len(rows := np.flatnonzero(is_open & (widths <= n_left // 2))):
        centre = sum_left / n_left
        about_centre = squares - widths * (totals @ (2 * centre) - widths * (centre @ centre))
        best = rows[_strength(about_centre[rows], widths[rows], n_left).argmax()]

        wall = np.searchsorted(walls, starts[best], "right")
        low = int(max(walls[wall - 1], starts[best] - widths[best]))
        high = int(min(walls[wall], stops[best] + widths[best]))
        excess = sums[low : high + 1] - np.outer(np.arange(high + 1 - low), centre)
        first, last = _fit_edges(excess, starts[best] - low, stops[best] - low, n_left)
        square = ((excess[last] - excess[first]) ** 2).sum()
        start, stop = low + first, low + last
        yield Stretch(start, stop, float(_strength(square, stop - start, n_left)))

        is_open &= (stops <= start) | (starts >= stop)
        walls = np.insert(walls, wall, [start, stop])
        n_left, sum_left = n_left - (stop - start), sum_left - (sums[stop] - sums[start])
