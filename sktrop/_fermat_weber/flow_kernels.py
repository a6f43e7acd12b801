"""Kernels of the flow solver; `sktrop._fermat_weber.flow` states the problem.

A *piece* is a share of one row's upper weight (side 0) or lower weight (side 1) that rests on
one column. Rows are cut into blocks, and the pieces of each (side, block, column) form a
linked list. When a piece leaves, only its own short list is searched again.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import EPSILON, Floats, Integers
from sktrop._support.jit import fmax, fmin, helper, kernel
from sktrop.geometry._gaps import observed_or

END = -1  # of a list or a path
_TIE = 2 * EPSILON


class Pieces(NamedTuple):
    """Where the weight rests, and what it costs to move."""

    row: Integers  # [piece]
    amount: Floats  # [piece]
    link: Integers  # [piece]: the next in its list
    head: Integers  # [side, block, column]: the first in the list
    cheapest: Floats  # [side, block, j, k]: the least `_move_cost` from j to k in the list of j
    spare: Integers  # the first unused piece, and how many there are


@helper
def _move_cost(X: Floats, side: int, i: int, j: int, k: int) -> float:
    """The cost at y = 0 of moving row i's upper or lower weight from column j to k.

    No weight can move to a gap.
    """
    sign = 1.0 - 2.0 * side
    return (X[i, j] - observed_or(X[i, k], -sign * np.inf)) * sign


@kernel
def place_rows(
    X: Floats,
    weights: Floats,
    y: Floats,
    start: int,
    stop: int,
    block_rows: int,
    pieces: Pieces,
    excess: Floats,
) -> None:
    """Put each row's weight where x - y is largest and smallest; break ties toward balance."""
    m, n = X.shape
    row, amount, link, head, cheapest, _ = pieces
    y_size = 0.0
    for j in range(n):
        y_size = fmax(y_size, abs(y[j]))
    for i in range(start, stop):
        block = i // block_rows
        high, low = -np.inf, np.inf
        for j in range(n):
            high = fmax(high, observed_or(X[i, j], -np.inf) - y[j])
            low = fmin(low, observed_or(X[i, j], np.inf) - y[j])
        if high < low:
            continue  # the row has no cell
        for side in range(head.shape[0]):
            sign = 1.0 - 2.0 * side
            extreme = high if side == 0 else -low
            threshold = extreme - _TIE * (abs(extreme) + y_size)
            column, least = 0, np.inf
            for j in range(n):
                height = sign * (observed_or(X[i, j], -sign * np.inf) - y[j])
                if height >= threshold and sign * excess[j] < least:
                    column, least = j, sign * excess[j]
            excess[column] += sign * weights[i]
            piece = side * m + i
            row[piece], amount[piece] = i, weights[i]
            link[piece] = head[side, block, column]
            head[side, block, column] = piece
            here = X[i, column]
            for k in range(n):
                cost = (here - observed_or(X[i, k], -sign * np.inf)) * sign
                cheapest[side, block, column, k] = fmin(cheapest[side, block, column, k], cost)


@kernel
def shortest_paths(
    edges: Floats, y: Floats, length: Floats, parent: Integers, order: Integers
) -> None:
    """Run Dijkstra's algorithm from the starting values in `length`, in place.

    Edge j -> k has the reduced cost ``edges[j, k] - y[j] + y[k]``, clamped at 0 so that
    rounding cannot make a negative cycle. `order` lists the columns as they are settled.
    Gaps can leave columns out of reach. The first then starts a new tree at the length reached.
    """
    n, reached = len(y), 0.0
    settled = np.empty(n)  # infinity once settled, so that a sum hides the column
    for k in range(n):
        settled[k], parent[k] = 0.0, END
    for rank in range(n):
        nearest = np.inf
        for k in range(n):
            nearest = fmin(nearest, length[k] + settled[k])
        j = 0
        while settled[j] > 0.0 or length[j] > nearest:
            j += 1
        if nearest == np.inf:
            nearest = length[j] = reached
        order[rank], settled[j], reached = j, np.inf, nearest
        y_j = y[j]
        for k in range(n):
            through = nearest + fmax(edges[j, k] - y_j + y[k], 0.0)
            parent[k] = j if through < length[k] else parent[k]
            length[k] = fmin(length[k], through)


@kernel
def tree_point(edges: Floats, parent: Integers, order: Integers, y: Floats) -> None:
    """Set y so that every edge of a shortest-path tree is tight, from the data alone."""
    for k in order:
        y[k] = 0.0 if parent[k] == END else y[parent[k]] - edges[parent[k], k]


@helper
def _cheapest_piece(
    X: Floats, pieces: Pieces, edges: Floats, j: int, k: int
) -> tuple[int, int, int]:
    """Return the side, block and piece whose move sends excess from j to k at least cost."""
    for block in range(pieces.head.shape[1]):
        for side in range(pieces.head.shape[0]):
            origin, target = (j, k) if side == 0 else (k, j)
            if pieces.cheapest[side, block, origin, target] == edges[j, k]:
                piece = pieces.head[side, block, origin]
                while _move_cost(X, side, pieces.row[piece], origin, target) != edges[j, k]:
                    piece = pieces.link[piece]
                return side, block, piece
    return END, END, END


@helper
def _remove(
    X: Floats, pieces: Pieces, edges: Floats, side: int, block: int, j: int, leaver: int
) -> None:
    """Take a piece off column j, and renew the costs that it set."""
    row, _, link, head, cheapest, spare = pieces
    if head[side, block, j] == leaver:
        head[side, block, j] = link[leaver]
    else:
        before = head[side, block, j]
        while link[before] != leaver:
            before = link[before]
        link[before] = link[leaver]
    link[leaver], spare[0] = spare[0], leaver
    spare[1] += 1

    for k in range(X.shape[1]):
        old = cheapest[side, block, j, k]
        if _move_cost(X, side, row[leaver], j, k) > old or old == np.inf:
            continue
        new, piece = np.inf, head[side, block, j]
        while piece != END and new > old:  # a tie ends the search
            new = fmin(new, _move_cost(X, side, row[piece], j, k))
            piece = link[piece]
        cheapest[side, block, j, k] = new
        tail, tip = (j, k) if side == 0 else (k, j)
        if new > old and edges[tail, tip] == old:
            for other in range(head.shape[1]):
                new = fmin(new, cheapest[0, other, tail, tip])
                if head.shape[0] == 2:
                    new = fmin(new, cheapest[1, other, tip, tail])
            edges[tail, tip] = new


@helper
def _add(
    X: Floats, pieces: Pieces, edges: Floats, side: int, block: int, j: int, i: int, share: float
) -> None:
    """Put a new piece of row i on column j."""
    row, amount, link, head, cheapest, spare = pieces
    piece = spare[0]
    spare[0] = link[piece]
    spare[1] -= 1
    row[piece], amount[piece] = i, share
    link[piece], head[side, block, j] = head[side, block, j], piece
    for k in range(X.shape[1]):
        cost = _move_cost(X, side, i, j, k)
        if cost < cheapest[side, block, j, k]:
            cheapest[side, block, j, k] = cost
            tail, tip = (j, k) if side == 0 else (k, j)
            edges[tail, tip] = fmin(edges[tail, tip], cost)


@kernel
def send_excess(
    X: Floats,
    weights: Floats,
    pieces: Pieces,
    edges: Floats,
    y: Floats,
    excess: Floats,
    crumb: float,
    max_rounds: int,
) -> bool:
    """Send excess along shortest paths. Return whether every column balances.

    Each round grows one tree of shortest paths from all columns in excess, and uses each path
    for as long as it stays tight, so ties move in bulk. Amounts up to `crumb` are rounding.
    Returns early when spare pieces run short.
    """
    n = len(y)
    length, tight = np.empty(n), np.empty(n)
    parent, order = np.empty(n, np.int64), np.empty(n, np.int64)
    sides, blocks, movers = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for _ in range(max_rounds):
        most, least = 0.0, 0.0
        for k in range(n):
            length[k] = 0.0 if excess[k] > crumb else np.inf
            most, least = fmax(most, excess[k]), fmin(least, excess[k])
        if most <= crumb or least >= -crumb:
            return True
        shortest_paths(edges, y, length, parent, order)
        for rank in range(n):
            k = order[rank]
            y[k] -= length[k]
            if parent[k] != END:
                tight[k] = edges[parent[k], k] + _TIE * (abs(y[k]) + abs(y[parent[k]]))

        is_stuck = True
        for rank in range(n):
            sink = order[rank]
            while excess[sink] < -crumb:
                if pieces.spare[1] < n:
                    return False
                source = sink
                while parent[source] != END and edges[parent[source], source] <= tight[source]:
                    source = parent[source]
                if excess[source] <= crumb:
                    break
                flow, k = fmin(excess[source], -excess[sink]), sink
                while k != source:
                    sides[k], blocks[k], movers[k] = _cheapest_piece(X, pieces, edges, parent[k], k)
                    flow, k = fmin(flow, pieces.amount[movers[k]]), parent[k]
                is_stuck = False
                excess[source] -= flow
                excess[sink] += flow
                k = sink
                while k != source:
                    origin, target = (parent[k], k) if sides[k] == 0 else (k, parent[k])
                    i, share = pieces.row[movers[k]], flow
                    if pieces.amount[movers[k]] - flow > crumb:
                        pieces.amount[movers[k]] -= flow
                    else:
                        share = pieces.amount[movers[k]]
                        _remove(X, pieces, edges, sides[k], blocks[k], origin, movers[k])
                    # A split row may have a piece there already.
                    twin = pieces.head[sides[k], blocks[k], target] if share < weights[i] else END
                    while twin != END and pieces.row[twin] != i:
                        twin = pieces.link[twin]
                    if twin == END:
                        _add(X, pieces, edges, sides[k], blocks[k], target, i, share)
                    else:
                        pieces.amount[twin] += share
                    k = parent[k]
        if is_stuck:  # what is left is rounding, in groups of columns that no row joins
            return True
    return False
