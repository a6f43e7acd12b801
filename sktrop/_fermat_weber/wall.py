"""One side of the wide solver's optimal set: bounds on y that are read from the rows as needed."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, helper, kernel
from sktrop._support.threads import row_blocks, run_all, slices
from sktrop.geometry._gaps import observed_or
from sktrop.geometry._max_plus import require_shape

CEILING, FLOOR = 1.0, -1.0

_COLUMNS_PER_TASK = 1 << 12


class Wall(NamedTuple):
    """Bound e is ``(X[rows[e]] - levels[e]) + offsets[e]``, and moves with ``z[owners[e]]``."""

    X: Floats
    rows: Integers
    levels: Floats
    offsets: Floats
    owners: Integers
    sign: float  # CEILING or FLOOR


@helper
def _room(cell: float, level: float, offset: float, base: float, sign: float) -> float:
    """How far `base` is from one bound in one column. A gap bounds nothing."""
    return sign * (((cell - level) + offset) - base)


@kernel
def _least_by_bound(
    wall: Wall, base: Floats, limit: Floats, start: int, stop: int, out: Floats
) -> None:
    """out[e] = min_j (limit[j] + room[e, j])."""
    X, rows, levels, offsets, _, sign = wall
    for e in range(start, stop):
        row, level, offset, least = X[rows[e]], levels[e], offsets[e], np.inf
        for j in range(len(row)):
            room = _room(observed_or(row[j], sign * np.inf), level, offset, base[j], sign)
            least = fmin(least, limit[j] + fmax(room, 0.0))
        out[e] = least


@kernel
def _least_by_column(
    wall: Wall, base: Floats, shifts: Floats, least_room: float, start: int, out: Floats
) -> None:
    """out[j] = min(out[j], min_e (shifts[e] + room[e, start + j]))."""
    X, rows, levels, offsets, _, sign = wall
    for e in range(len(rows)):
        row, level, offset, shift = X[rows[e], start:], levels[e], offsets[e], shifts[e]
        for j in range(len(out)):
            room = _room(observed_or(row[j], sign * np.inf), level, offset, base[j], sign)
            out[j] = fmin(out[j], shift + fmax(room, least_room))


def owners_limits(wall: Wall, base: Floats, limit: Floats, n_owners: int) -> Floats:
    """Return how far each z can follow, if y may move from `base` away from the wall by `limit`."""
    require_shape(base, wall.X.shape[1])
    require_shape(limit, wall.X.shape[1])
    least, base, limit = np.empty(len(wall.rows)), frozen(base), frozen(limit)
    run_all(
        lambda part: _least_by_bound(wall, base, limit, part.start, part.stop, least),
        row_blocks(len(least), len(base)),
    )
    limits = np.full(n_owners, np.inf)
    np.minimum.at(limits, wall.owners, least)
    return limits


def columns_limits(
    wall: Wall, base: Floats, limit: Floats, z_shift: Floats, least_room: float = 0.0
) -> Floats:
    """Return how far, up to `limit`, y can move from `base` to a wall that gives by `z_shift`.

    Rounding can leave `base` just beyond a bound, so a room counts as at least `least_room`.
    """
    require_shape(base, wall.X.shape[1])
    require_shape(limit, wall.X.shape[1])
    out, base, shifts = np.array(limit), frozen(base), z_shift[wall.owners]
    run_all(
        lambda part: _least_by_column(wall, base[part], shifts, least_room, part.start, out[part]),
        slices(len(out), _COLUMNS_PER_TASK),
    )
    return out


def room_table(wall: Wall, base: Floats, n_owners: int) -> Floats:
    """Return the room between `base` and the nearest bound of each owner, in each column."""
    table = np.full((n_owners, len(base)), np.inf)
    for row, level, offset, owner in zip(*wall[1:5], strict=True):
        room = wall.sign * (wall.X[row] - level + offset - base)
        np.fmin(table[owner], np.maximum(room, 0.0), out=table[owner])
    return table
