"""Tables over all pairs of columns, from which every triple of columns can be judged."""

from collections.abc import Callable

import numpy as np

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import kernel, summing_kernel
from sktrop._support.limits import require_memory
from sktrop._support.threads import run_all, slices
from sktrop.geometry._max_plus import require_shape

_TILE_COLUMNS = 128
_TILE_ROWS = 512
_TASK_ROWS = 1 << 14
_TABLES_AT_ONCE = 8  # the most that a search holds


@kernel
def _count_above(At: Floats, Bt: Floats, limits: Floats, out: Floats) -> None:
    """out[j, k] += the number of i with At[j, i] - Bt[k, i] > limits[j, k]."""
    for j in range(len(At)):
        for k in range(len(Bt)):
            count, limit = 0, limits[j, k]
            for i in range(At.shape[1]):
                count += At[j, i] - Bt[k, i] > limit
            out[j, k] += count


@summing_kernel
def _sum_distances(At: Floats, Bt: Floats, shifts: Floats, out: Floats) -> None:
    """out[j, k] += sum_i |At[j, i] - Bt[k, i] - shifts[j, k]|."""
    for j in range(len(At)):
        for k in range(len(Bt)):
            total, shift = 0.0, shifts[j, k]
            for i in range(At.shape[1]):
                total += abs(At[j, i] - Bt[k, i] - shift)
            out[j, k] += total


def require_pair_tables(n_columns: int) -> None:
    """Refuse data whose tables would not fit."""
    require_memory(
        _TABLES_AT_ONCE * 8 * n_columns**2,
        f"This strategy's {n_columns:,} x {n_columns:,} tables",
        'Use strategy="best_fit", which needs none, or choose fewer taxa or columns.',
        "Use --strategy best_fit, which needs none, or choose fewer taxa with --taxa.",
    )


def _pair_table(
    X: Floats, entries: Floats, add_tile: Callable[[Floats, Floats, Floats, Floats], None]
) -> Floats:
    m, n = X.shape
    require_shape(entries, n, n)

    def of_tile(tile: tuple[slice, slice, slice]) -> Floats:
        rows, left, right = tile
        part, tile_entries = X[rows], frozen(entries[left, right])
        out = np.zeros(tile_entries.shape)
        for few in slices(len(part), _TILE_ROWS):
            At = frozen(part[few, left].T)
            add_tile(At, At if left == right else frozen(part[few, right].T), tile_entries, out)
        return out

    sides = slices(n, _TILE_COLUMNS)
    table = np.zeros((n, n))
    for left in sides:
        tiles = [(rows, left, right) for rows in slices(m, _TASK_ROWS) for right in sides]
        for (_, _, right), out in zip(tiles, run_all(of_tile, tiles), strict=True):
            table[left, right] += out
    return table


def count_above(X: Floats, limits: Floats) -> Integers:
    """Return the number of rows with ``x_j - x_k > limits[j, k]``."""
    return _pair_table(X, limits, _count_above).astype(np.int64)


def count_above_point(X: Floats, point: Floats, margin: float | Floats) -> Integers:
    """Return the number of rows with ``(x - point)_j > (x - point)_k + margin``."""
    return count_above(X, np.subtract.outer(point, point) + margin)


def column_distances(X: Floats, point: Floats) -> Floats:
    """Return the L1 distances between the columns of ``X - point``."""
    return _pair_table(X, np.subtract.outer(point, point), _sum_distances)
