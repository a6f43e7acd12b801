"""The triple of columns that keeps the most distance, among those that keep the centre."""

import heapq
from collections.abc import Iterator

import numpy as np

from sktrop._fermat_weber import three_columns
from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.closest import closest_columns
from sktrop._strategies.pair_tables import column_distances, count_above, require_pair_tables
from sktrop._strategies.result import Columns, FittedPolytope, in_columns
from sktrop._support.arrays import Floats, Integers
from sktrop._support.jit import kernel
from sktrop._support.threads import slices
from sktrop.geometry._max_plus import lemma_one_triangle

# (spread, -a, -b, -c) with a < b < c: a strict order, in which the widest triple is greatest.
Rank = tuple[int, int, int, int]

# Sides are rounded to whole levels, so that ties break alike at any scale.
_LEVELS = 2**34  # in a typical side
_MOST_LEVELS = 2**60  # in the longest, which a huge cell can set
_MARGIN = 0.1  # of the scale of the data
_FIRST_BATCH = 64
_WORK_BETWEEN_INTERRUPTS = 1 << 27


@kernel
def _best_ranks(
    lengths: Integers,
    above: Integers,
    m: int,
    start: int,
    stop: int,
    floor: Rank,
    ceiling: Rank,
    count: int,
) -> list[Rank]:
    """Return the `count` greatest ranks between `floor` and `ceiling` that pass the count test.

    A triple is met at its longest side (a, b), with a from `start` to `stop`. Its spread is at
    most three times that side, so most pairs need no search for c. The result is padded with
    `floor`.
    """
    heap = [floor] * count
    for a in range(start, stop):
        for b in range(a + 1, len(lengths)):
            side, least = lengths[a, b], heap[0][0]
            if 3 * side < least:
                continue
            for c in range(len(lengths)):
                from_a, from_b = lengths[a, c], lengths[b, c]
                spread = side + from_a + from_b
                if spread < least or spread > ceiling[0] or c in (a, b):
                    continue
                if from_a + (c < b) > side or from_b + (c < a) > side:
                    continue  # an earlier side wins a tie
                ab, ba, ac, ca = above[a, b], above[b, a], above[a, c], above[c, a]
                bc, cb = above[b, c], above[c, b]
                if max(ab + ac, ba + bc, ca + cb, ba + ca, ab + cb, ac + bc) > m:
                    continue
                rank = (spread, -min(a, c), -max(a, min(b, c)), -max(b, c))
                if heap[0] < rank < ceiling:
                    heapq.heapreplace(heap, rank)
                    least = heap[0][0]
    return heap


def _hopeful_triples(X: Floats, optimum: Optimum) -> Iterator[Columns]:
    """Yield, widest first, the triples that the counts at the set's bounds do not rule out."""
    m, n = X.shape
    distances = column_distances(X, optimum.point)
    typical = np.median(distances[:: n // 64 + 1]) or distances.max()
    distances /= max(typical / _LEVELS, distances.max() / _MOST_LEVELS) or 1.0
    lengths = np.rint(np.maximum(distances, distances.T, out=distances)).astype(np.int64)
    above = count_above(X, optimum.bounds + optimum.tolerance)

    bottom, ceiling, count = (-1, 0, 0, 0), (4 * _MOST_LEVELS, 0, 0, 0), _FIRST_BATCH
    while ceiling != bottom:
        best = [bottom] * count
        for part in slices(n, _WORK_BETWEEN_INTERRUPTS // n**2 + 1):
            best += _best_ranks(lengths, above, m, part.start, part.stop, best[-1], ceiling, count)
            best = [*heapq.nlargest(count, set(best)), *[bottom] * count][:count]
        yield from ((-a, -b, -c) for spread, a, b, c in best if spread >= 0)
        ceiling, count = best[-1], 4 * count


def _point_kept_by(columns: Columns, X: Floats, optimum: Optimum) -> Floats | None:
    """Return a Fermat-Weber point of `X` that is also one of these columns, if there is any."""
    point, tolerance, kept = optimum.point, optimum.tolerance, list(columns)
    rows = in_columns(X, point, columns)
    if three_columns.origin_is_optimal(rows, tolerance):
        return point
    room = optimum.bounds[np.ix_(kept, kept)] - np.subtract.outer(point[kept], point[kept])
    common = three_columns.tightened(np.minimum(room, three_columns.optimal_bounds(rows)))
    if (common + common.T).min() < -tolerance:
        return None
    point = optimum.polytrope.member_near(point[kept] + three_columns.middle(common), kept)
    is_kept = three_columns.origin_is_optimal(in_columns(X, point, columns), tolerance)
    return point if is_kept else None


def max_spread(X: Floats, optimum: Optimum, *, settle: bool) -> FittedPolytope | None:
    """Return the widest triple that passes. If none does: None or, with `settle`, the closest."""
    require_pair_tables(X.shape[1])

    def triangle(columns: Columns, point: Floats, n_tried: int, accepted: bool) -> FittedPolytope:
        margin = _MARGIN * optimum.scale or 1.0
        vertices = lemma_one_triangle(X, columns, margin, extra_row=point)
        return FittedPolytope(vertices, point, n_tried, columns, accepted=accepted)

    n_tried = 0
    for n_tried, columns in enumerate(_hopeful_triples(X, optimum), start=1):
        if (point := _point_kept_by(columns, X, optimum)) is not None:
            return triangle(columns, point, n_tried, accepted=True)
    if not settle:
        return None
    columns = closest_columns(X, optimum, n_anchors=X.shape[1] - 2)
    return triangle(columns, optimum.point, n_tried + 1, accepted=False)
