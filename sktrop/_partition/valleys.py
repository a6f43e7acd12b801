"""The evidence that two clusters are two: a valley on the line between their centres."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from sktrop._support.arrays import Floats, Integers
from sktrop._support.jit import helper, summing_kernel

ENOUGH = 2.0  # the separation that a real pair of groups reaches
CLEAR = 4.0

_WINDOW = 0.15  # the standard deviation of a window, with the two peaks 1 apart
_PLACES = np.array([[0.0], [1.0], [0.4], [0.5], [0.6]])  # the peaks, then where a valley may lie
_MOST_ROWS = 600  # a sample counts as no more, or a shallow dip among many rows would pass
_CLOSE = 0.5  # of the median distance between groups
_FLAT_AXES, _FLAT_REST = 3, 0.05


class Cloud(NamedTuple):
    """The rows that count as evidence, in two sets of coordinates."""

    plain: Floats  # scaled from the distances
    damped: Floats  # scaled from their square roots
    is_flat: bool = False  # whether a few plain coordinates hold nearly all the spread
    needs_plain: bool = True  # False where other evidence rules out an even spread

    @classmethod
    def of(cls, plain: Floats, damped: Floats) -> "Cloud":
        """Take coordinates that are ordered by their spread."""
        spreads = plain.var(axis=0)
        return cls(plain, damped, bool(spreads[_FLAT_AXES:].sum() <= _FLAT_REST * spreads.sum()))


@helper
def _average(points: Floats, rows: Integers, centre: Floats) -> None:
    for j in range(len(centre)):
        centre[j] = 0.0
    for row in rows:
        for j in range(len(centre)):
            centre[j] += points[row, j]
    for j in range(len(centre)):
        centre[j] /= len(rows)


@helper
def _place(points: Floats, rows: Integers, start: Floats, end: Floats, positions: Floats) -> None:
    """Place each row on the line from the centre of its fellows, 0, to the other centre, 1.

    A row is left out of its own centre, or noise in many dimensions would dig a valley. With an
    offset d from the centre of all n, that moves the centre by -d / (n - 1).
    """
    pull = 1 / max(len(rows) - 1, 1)
    for i in range(len(rows)):
        along = square = 0.0
        for j in range(len(start)):
            offset = points[rows[i], j] - start[j]
            line = end[j] - start[j] + pull * offset
            along += offset * line
            square += line * line
        positions[i] = (1 + pull) * along / square if square > 0 else 0.0


@helper
def _select(values: Floats, rank: int) -> float:
    """Return the value of this rank, by Hoare's method, which reorders the values."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while i < high and values[i] < pivot:
                i += 1
            while j > low and values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < rank else low, j if rank < i else high
    return values[rank]


@summing_kernel
def _positions(
    points: Floats, first: Integers, second: Integers, centres: Floats, positions: Floats
) -> bool:
    """Place both sets on one line, with their medians at 0 and 1; False if these have crossed."""
    n, m = len(first), len(second)
    a, b = positions[:n], positions[n:]
    _average(points, first, centres[0])
    _average(points, second, centres[1])
    _place(points, first, centres[0], centres[1], a)
    _place(points, second, centres[1], centres[0], b)
    start = (_select(a, n // 2) + _select(a, (n - 1) // 2)) / 2
    end = 1 - (_select(b, m // 2) + _select(b, (m - 1) // 2)) / 2
    if end <= start:
        return False
    for i in range(n + m):
        positions[i] = ((positions[i] if i < n else 1 - positions[i]) - start) / (end - start)
    return True


def valley_score(points: Floats, first: Integers, second: Integers) -> float:
    """Return the z-score of the count at the lower peak, less the count between the peaks."""
    positions = np.empty(len(first) + len(second))
    if not _positions(points, first, second, np.empty((2, points.shape[1])), positions):
        return -(len(positions) ** 0.5)  # the least that a score can be
    weights = np.exp((positions - _PLACES) ** 2 * (-0.5 / _WINDOW**2))
    counts = weights.sum(axis=1)
    excess = weights[counts[:2].argmin()] - weights[2 + counts[2:].argmin()]
    variance = excess @ excess
    return float(excess.sum() / variance**0.5) if variance else 0.0


def _weight(cloud: Cloud) -> float:
    return min(_MOST_ROWS / len(cloud.plain), 1)


def separation(cloud: Cloud, first: Integers, second: Integers) -> float:
    """Score the valley between two sets of rows.

    Damped coordinates show the valleys of noisy groups best, but they bend an even spread into
    two heaps. So the valley must also show in the plain ones, at half the score; in a flat cloud,
    which has no noise to damp and bends most, at the full score.
    """
    if not (len(first) and len(second)):
        return 0.0
    score = valley_score(cloud.damped, first, second)
    if cloud.needs_plain:
        score = min(score, valley_score(cloud.plain, first, second) * (1 if cloud.is_flat else 2))
    return score * _weight(cloud) ** 0.5


def empty_valley(cloud: Cloud, first: Integers, second: Integers) -> float:
    """Return the separation that two sets of these sizes have if each lies at one point."""
    return (min(len(first), len(second)) * _weight(cloud)) ** 0.5


def separations(cloud: Cloud, groups: list[Integers]) -> Floats:
    """Return the table of the separation of each pair, with 0 on its diagonal."""
    table = np.zeros((len(groups), len(groups)))
    for i, j in combinations(range(len(groups)), 2):
        table[i, j] = table[j, i] = separation(cloud, groups[i], groups[j])
    return table


def weakest(table: Floats) -> float:
    """Return the least separation of a pair; infinity if there is none."""
    return float(table[np.triu_indices(len(table), 1)].min(initial=np.inf))


def pair_to_merge(
    cloud: Cloud, groups: list[Integers], table: Floats, n_groups: int | None
) -> Integers | None:
    """Return the weakest pair that is not separate enough, if there is one.

    A faint valley counts only at the scale of the other groups: most groups have some inside.
    """
    is_pair = np.triu(np.ones(table.shape, bool), 1)
    is_weak = is_pair & (table < ENOUGH if n_groups is None else len(groups) > n_groups)
    if n_groups is None and len(groups) > 2 and not is_weak.any():
        gaps = pdist(np.array([cloud.plain[rows].mean(axis=0) for rows in groups]))
        is_weak = is_pair & (table < CLEAR) & squareform(gaps < _CLOSE * np.median(gaps))
    return np.argwhere(is_weak)[table[is_weak].argmin()] if is_weak.any() else None


def merge_unseparated(
    cloud: Cloud, parts: list[Integers], n_groups: int | None = None
) -> tuple[Integers, float]:
    """Merge the weakest pairs until all are separate, or else until `n_groups` are left.

    Return each part's group, and the least separation.
    """
    groups, owner, table = list(parts), np.arange(len(parts)), separations(cloud, parts)
    while (pair := pair_to_merge(cloud, groups, table, n_groups)) is not None:
        i, j = pair
        groups[i] = np.concatenate([groups[i], groups.pop(j)])
        owner = np.where(owner == j, i, owner - (owner > j))
        table = np.delete(np.delete(table, j, axis=0), j, axis=1)
        for k in set(range(len(groups))) - {i}:
            table[i, k] = table[k, i] = separation(cloud, groups[i], groups[k])
    return owner, weakest(table)
