"""The table ``gain[i, k] = max_j (x_ij - x_kj)`` of the wide solver, over the shared columns.

Seen from a centre, a block of columns can give a pair of rows no more than the top of the one
less the bottom of the other. Most blocks cannot beat what the pair has, and are skipped.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, kernel
from sktrop._support.threads import BLOCK_ENTRIES, row_blocks, run_all, slices
from sktrop.geometry._gaps import observed_or
from sktrop.geometry._max_plus import require_shape

_BLOCK = 64  # columns
_BLOCKS_AT_ONCE = 8
_TILE = 64  # rows that take their turns while _OTHERS rows of a block stay in the cache
_OTHERS = 256


class Gains(NamedTuple):
    """``table[i, k] = max_j ((x_ij - tops[i]) - (x_kj - bottoms[k]))``; -inf with no such j.

    Constants of the rows do not change the best transport. Taking off a row's highest or lowest
    cell first keeps a huge cell from rounding the other row's cells away.
    """

    table: Floats
    tops: Floats
    bottoms: Floats
    lowest: Integers  # the columns of the bottoms


class _Blocks(NamedTuple):
    """Some columns of ``sign * (X - levels)``, with -inf in the gaps."""

    cells: Floats  # [block, row, column]
    peaks: Floats  # [block, row]: the highest cell above ``sign * centre``


@kernel
def _find_peaks(X: Floats, centre: Floats, sign: float, columns: Integers) -> None:
    """columns[i] = the first j where the observed ``sign * (X[i] - centre)`` is largest."""
    for i in range(len(X)):
        peak, j = -np.inf, 0
        for k in range(len(centre)):
            peak = fmax(peak, sign * (observed_or(X[i, k], -sign * np.inf) - centre[k]))
        while sign * (observed_or(X[i, j], -sign * np.inf) - centre[j]) < peak:
            j += 1
        columns[i] = j


@kernel
def _fill_blocks(
    X: Floats, centre: Floats, levels: Floats, sign: float, start: int, blocks: _Blocks
) -> None:
    """Fill `blocks` from column `start` on. Columns past the last are gaps."""
    for i in range(len(X)):
        for b in range(len(blocks.cells)):
            first = start + b * _BLOCK
            row, middle = X[i, first : first + _BLOCK], centre[first : first + _BLOCK]
            cells, level, peak = blocks.cells[b, i], levels[i], -np.inf
            for j in range(len(row)):
                cells[j] = sign * (observed_or(row[j], -sign * np.inf) - level)
                peak = fmax(peak, cells[j] - sign * middle[j])
            for j in range(len(row), _BLOCK):
                cells[j] = -np.inf
            blocks.peaks[b, i] = peak


@kernel
def _raise_gains(up: _Blocks, down: _Blocks, start: int, stop: int, table: Floats) -> None:
    """table[i, k] = max(table[i, k], max (up.cells[:, i] + down.cells[:, k])), for some i."""
    hopeful = np.empty(_OTHERS + 1, np.uint64)
    for first in range(0, len(table), _OTHERS):
        for b in range(len(up.cells)):
            lows, low_peaks = down.cells[b, first:], down.peaks[b, first : first + _OTHERS]
            for i in range(start, stop):
                highs, peak, best, count = up.cells[b, i], up.peaks[b, i], table[i, first:], 0
                for k in range(len(low_peaks)):  # listed first: a branch here is hard to predict
                    hopeful[np.uint64(count)] = k
                    count += peak + low_peaks[k] > best[k]
                for other in hopeful[:count]:
                    gain = best[other]
                    for j in range(len(highs)):
                        gain = fmax(gain, highs[j] + lows[other, j])
                    best[other] = gain


def _peak_cells(X: Floats, centre: Floats, sign: float) -> tuple[Integers, Floats]:
    """Return the column and value of each row's peak; the value is 0 if it has no cell."""
    columns = np.empty(len(X), np.int64)
    run_all(lambda rows: _find_peaks(X[rows], centre, sign, columns[rows]), row_blocks(*X.shape))
    return columns, np.nan_to_num(X[np.arange(len(X)), columns])


def gains(X: Floats, centre: Floats) -> Gains:
    """Return the gains between all rows. Any `centre` will do, and one amid the rows is fast."""
    X, centre, (m, n) = frozen(X), frozen(centre), X.shape
    require_shape(centre, n)
    (highest, tops), (lowest, bottoms) = _peak_cells(X, centre, 1.0), _peak_cells(X, centre, -1.0)
    # The two rows' own peaks are a good first guess, which lets the first blocks be skipped too.
    table = np.fmax(X.take(lowest, axis=1) - tops[:, np.newaxis], -np.inf)
    np.fmax(table, bottoms - X.take(highest, axis=1).T, out=table)

    n_blocks = min(_BLOCKS_AT_ONCE, -(-n // _BLOCK))
    up, down = (_Blocks(np.empty((n_blocks, m, _BLOCK)), np.empty((n_blocks, m))) for _ in "ud")
    is_small = m * m * n_blocks * _BLOCK < 16 * BLOCK_ENTRIES  # not worth threads

    def raise_tile(rows: slice) -> None:
        _raise_gains(up, down, rows.start, rows.stop, table)

    for start in range(0, n, n_blocks * _BLOCK):
        _fill_blocks(X, centre, tops, 1.0, start, up)
        _fill_blocks(X, centre, bottoms, -1.0, start, down)
        run_all(raise_tile, slices(m, m if is_small else _TILE))
    np.fill_diagonal(table, bottoms - tops)  # a row with no cell keeps its own weight
    return Gains(table, tops, bottoms, lowest)
