"""The Fermat-Weber problem as a minimum-cost flow between columns.

At a point y, each row puts its weight on a column where ``x - y`` is largest (its upper
weight) and takes it from one where ``x - y`` is smallest (its lower weight). y is optimal
exactly when ties can be broken so that every column balances. Moving an upper weight from
column j to k, or a lower weight from k to j, sends excess from j to k and costs the row's slack
``x_j - x_k - y_j + y_k``. Excess goes along shortest paths, whose lengths update y. At the end
the optimal points are those with ``y_j - y_k <= edges[j, k]``, the least such ``x_j - x_k``.
A gap (NaN) is a column that the row's weights cannot rest on.
"""

from typing import NamedTuple

import numpy as np

from sktrop._fermat_weber.flow_kernels import (
    END,
    Pieces,
    place_rows,
    send_excess,
    shortest_paths,
    tree_point,
)
from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.limits import require_memory
from sktrop._support.threads import BLOCK_ENTRIES, run_all, slices
from sktrop.geometry._max_plus import require_shape

CRUMB = 2e-15  # of the total weight: less than this is rounding

_WORK_BETWEEN_INTERRUPTS = 1 << 25


class Flow(NamedTuple):
    """An optimal flow."""

    point: Floats  # one optimal point
    edges: Floats
    pieces: Pieces


def _block_rows(m: int, n: int) -> int:
    """Even the two searches after a move: one list in a block, and one entry of each block."""
    return int(np.sqrt(m * n * 2)) + 1


def require_tables(n_entries: int, m: int, n: int) -> None:
    """Refuse m x n data if its solver's tables would not fit."""
    require_memory(
        8 * n_entries,
        f"The solver's tables for {m:,} rows of {n:,} columns",
        "Use fewer rows (thin the sample) or fewer columns (choose taxa).",
        "Keep fewer trees with --thin, or fewer taxa with --taxa.",
    )


def require_flow_memory(m: int, n: int) -> None:
    """Refuse data whose n x n tables would not fit: two for each block of rows, and the edges."""
    require_tables((2 * -(-m // _block_rows(m, n)) + 2) * n * n, m, n)


def _empty_pieces(m: int, n: int, n_sides: int, n_blocks: int) -> Pieces:
    return _with_spares(
        Pieces(
            row=np.empty(n_sides * m, np.int64),
            amount=np.empty(n_sides * m),
            link=np.empty(n_sides * m, np.int64),
            head=np.full((n_sides, n_blocks, n), END, np.int64),
            cheapest=np.full((n_sides, n_blocks, n, n), np.inf),
            spare=np.array([END, 0], np.int64),
        ),
        4 * n,
    )


def _with_spares(pieces: Pieces, count: int) -> Pieces:
    """Return `pieces` with `count` more in the list of unused ones."""
    size = len(pieces.row)
    links = np.arange(size + 1, size + count + 1, dtype=np.int64)
    links[-1] = pieces.spare[0]
    return pieces._replace(
        row=np.concatenate([pieces.row, links]),
        amount=np.concatenate([pieces.amount, links]),
        link=np.concatenate([pieces.link, links]),
        spare=np.array([size, pieces.spare[1] + count], np.int64),
    )


def _corner(edges: Floats, y: Floats) -> Floats:
    """Return a vertex of the optimal set, free of the rounding that y has gathered."""
    n = len(y)
    length, parent, order = np.full(n, np.inf), np.empty(n, np.int64), np.empty(n, np.int64)
    length[0] = 0.0
    shortest_paths(edges, y, length, parent, order)
    tree_point(edges, parent, order, length)
    return length


def resting_places(pieces: Pieces) -> tuple[Integers, Integers]:
    """Return the row and the column of each piece of upper weight."""
    rows, columns = [], []
    current = pieces.head[0].ravel()
    column = np.arange(len(current)) % pieces.head.shape[2]
    while (goes_on := current != END).any():
        current, column = current[goes_on], column[goes_on]
        rows.append(pieces.row[current])
        columns.append(column)
        current = pieces.link[current]
    return np.concatenate(rows), np.concatenate(columns)


def balance(X: Floats, weights: Floats, start: Floats, demand: Floats | None = None) -> Flow:
    """Solve the flow problem from the point `start`.

    With `demand`, rows have no lower weight and column j must receive ``demand[j]``: that is
    the transport problem of greatest total ``X[i, j]``.
    """
    X, weights, y = frozen(X), frozen(weights), np.array(start)
    m, n = X.shape
    require_shape(weights, m)
    require_shape(y, n)
    block_rows = _block_rows(m, n)
    pieces = _empty_pieces(m, n, 2 if demand is None else 1, -(-m // block_rows))

    def place(rows: slice) -> Floats:
        excess = np.zeros(n) if demand is None else -demand * (weights[rows].sum() / demand.sum())
        place_rows(X, weights, y, rows.start, rows.stop, block_rows, pieces, excess)
        return excess

    task_rows = block_rows * (BLOCK_ENTRIES // (block_rows * n) + 1)
    excess = np.add.reduce(run_all(place, slices(m, task_rows)))
    edges = pieces.cheapest[0].min(axis=0)
    if demand is None:
        np.minimum(edges, pieces.cheapest[1].min(axis=0).T, out=edges)

    crumb = CRUMB * float(weights.sum())
    rounds = _WORK_BETWEEN_INTERRUPTS // (n * (n + block_rows)) + 1
    while not send_excess(X, weights, pieces, edges, y, excess, crumb, rounds):
        if pieces.spare[1] < n:
            pieces = _with_spares(pieces, max(4 * n, len(pieces.row) // 8))
    return Flow(_corner(edges, y), edges, pieces)
