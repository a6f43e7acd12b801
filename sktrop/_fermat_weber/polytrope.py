"""Sets of the form ``y_j - y_k <= bound[j, k]``, held as offsets from one member.

Offsets keep every edge non-negative, and keep a far target from swamping small bounds.
"""

from abc import ABC, abstractmethod

import numpy as np

from sktrop._fermat_weber.flow_kernels import shortest_paths
from sktrop._support.arrays import Floats
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._max_plus import require_shape


def close_paths(edges: Floats, y: Floats, start: Floats) -> Floats:
    """Return ``min_j (start[j] + the reduced length of a path from j to k)`` for each k."""
    require_shape(edges, len(y), len(y))
    require_shape(start, len(y))
    length = np.array(start)
    parent, order = np.empty(len(y), np.int64), np.empty(len(y), np.int64)
    shortest_paths(edges, y, length, parent, order)
    return length


def all_paths(edges: Floats, y: Floats) -> Floats:
    """Return the reduced length of the shortest path between all pairs of columns."""
    n = len(y)
    lengths = np.full((n, n), np.inf)
    np.fill_diagonal(lengths, 0.0)

    def fill(rows: slice) -> None:
        for j in range(rows.start, rows.stop):
            lengths[j] = close_paths(edges, y, lengths[j])

    run_all(fill, row_blocks(n, n * n))
    return lengths


class Polytrope(ABC):
    """A set that is convex both tropically and classically, with the member `base`."""

    base: Floats

    @abstractmethod
    def rise(self, limit: Floats) -> Floats:
        """Return the greatest s <= limit for which ``base + s`` is a member."""

    @abstractmethod
    def fall(self, limit: Floats) -> Floats:
        """Return the greatest s <= limit for which ``base - s`` is a member."""

    @abstractmethod
    def slack(self) -> Floats:
        """Return the n x n table of how far ``y_j - y_k`` can exceed its value at `base`."""

    def member_near(self, target: Floats, columns: list[int] | slice = slice(None)) -> Floats:
        """Return the midpoint of the greatest member below `target` and the least above it.

        `target` gives the coordinates in `columns`, and the others are free.
        """
        offset = target - self.base[columns]
        below, above = np.full((2, len(self.base)), np.inf)
        below[columns], above[columns] = offset - offset.min(), offset.max() - offset
        shift = (self.rise(below) - self.fall(above)) / 2
        return (self.base - self.base[0]) + (shift - shift[0])

    def distance_to(self, point: Floats) -> float:
        """Return the tropical distance from `point` to the nearest member."""
        offset = point - self.base
        offset -= offset.min()
        return float(np.ptp(offset - self.rise(offset)))


class TablePolytrope(Polytrope):
    """The set ``y_j - y_k <= edges[j, k]``."""

    def __init__(self, base: Floats, edges: Floats) -> None:
        self.base = base
        self.edges = edges

    def rise(self, limit: Floats) -> Floats:
        return close_paths(np.ascontiguousarray(self.edges.T), -self.base, limit)

    def fall(self, limit: Floats) -> Floats:
        return close_paths(self.edges, self.base, limit)

    def slack(self) -> Floats:
        return all_paths(self.edges, self.base)


class SinglePoint(Polytrope):
    """The set whose only member is `base`."""

    def __init__(self, base: Floats) -> None:
        self.base = base

    def rise(self, limit: Floats) -> Floats:
        return np.full_like(limit, limit.min())

    fall = rise

    def slack(self) -> Floats:
        return np.zeros((len(self.base), len(self.base)))
