"""The evidence that two clusters are two: a valley on the line between their centres."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from sktrop._support.arrays import Floats, Integers

ENOUGH = 2.0  # the separation that a real pair of groups reaches
CLEAR = 4.0

_WINDOW = 0.15  # the standard deviation of a window, with the two peaks 1 apart
_PLACES = np.array([0.0, 1.0, 0.4, 0.5, 0.6])  # the peaks, then where a valley may lie
_MOST_ROWS = 600  # a sample counts as no more, or a shallow dip among many rows would pass
_CLOSE = 0.5  # of the median distance between groups
_FLAT_AXES, _FLAT_REST = 3, 0.05


class Cloud(NamedTuple):
    """The rows that count as evidence, in two sets of coordinates."""

    plain: Floats  # scaled from the distances
    damped: Floats  # scaled from their square roots
    is_flat: bool = False  # whether a few plain coordinates hold nearly all the spread

    @classmethod
    def of(cls, plain: Floats, damped: Floats) -> "Cloud":
        """Take coordinates that are ordered by their spread."""
        spreads = plain.var(axis=0)
        return cls(plain, damped, bool(spreads[_FLAT_AXES:].sum() <= _FLAT_REST * spreads.sum()))


def _positions(offsets: Floats, line: Floats) -> Floats:
    """Place each row on the line from the centre of its fellows, 0, to the other centre, 1.

    A row is left out of its own centre, or noise in many dimensions would dig a valley. With
    `offsets` d from the centre of all n, that moves the centre by -d / (n - 1).
    """
    pull = 1 / max(len(offsets) - 1, 1)
    along, own = offsets @ line, pull * np.einsum("ij,ij->i", offsets, offsets)
    squares = line @ line + pull * (2 * along + own)
    return (1 + pull) * (along + own) / np.where(squares > 0, squares, 1)


def _median(values: Floats) -> float:
    """NumPy's own spends longer on its checks than on a few hundred values."""
    ordered = np.sort(values)
    return (ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def valley_score(A: Floats, B: Floats) -> float:
    """Return the z-score of the count at the lower peak, less the count between the peaks."""
    centre_a, centre_b = (np.einsum("ij->j", rows) / len(rows) for rows in (A, B))
    a = _positions(A - centre_a, centre_b - centre_a)
    b = 1 - _positions(B - centre_b, centre_a - centre_b)
    start, end = _median(a), _median(b)
    if end <= start:
        return -np.sqrt(len(A) + len(B))  # the least that a score can be
    positions = (np.concatenate([a, b]) - start) / (end - start)
    weights = np.exp(-0.5 * ((positions - _PLACES[:, np.newaxis]) / _WINDOW) ** 2)
    counts = weights.sum(axis=1)
    excess = weights[counts[:2].argmin()] - weights[2 + counts[2:].argmin()]
    variance = excess @ excess
    return float(excess.sum() / np.sqrt(variance)) if variance else 0.0


def separation(cloud: Cloud, first: Integers, second: Integers) -> float:
    """Score the valley between two sets of rows.

    Damped coordinates show the valleys of noisy groups best, but they bend an even spread into
    two heaps. So the valley must also show in the plain ones, at half the score; in a flat cloud,
    which has no noise to damp and bends most, at the full score.
    """
    if not (len(first) and len(second)):
        return 0.0
    plain = valley_score(cloud.plain[first], cloud.plain[second]) * (1 if cloud.is_flat else 2)
    damped = valley_score(cloud.damped[first], cloud.damped[second])
    return min(damped, plain) * min(_MOST_ROWS / len(cloud.plain), 1) ** 0.5


def separations(cloud: Cloud, groups: list[Integers]) -> Floats:
    """Return the table of the separation of each pair, with 0 on its diagonal."""
    table = np.zeros((len(groups), len(groups)))
    for i, j in combinations(range(len(groups)), 2):
        table[i, j] = table[j, i] = separation(cloud, groups[i], groups[j])
    return table


def weakest(table: Floats) -> float:
    """Return the least separation of a pair; infinity if there is none."""
    return float(table[np.triu_indices(len(table), 1)].min(initial=np.inf))


def _pair_to_merge(cloud: Cloud, groups: list[Integers], table: Floats) -> Integers | None:
    """Return the weakest pair that is not separate enough, if there is one.

    A faint valley counts only at the scale of the other groups: most groups have some inside.
    """
    is_pair = np.triu(np.ones(table.shape, bool), 1)
    is_weak = is_pair & (table < ENOUGH)
    if len(groups) > 2 and not is_weak.any():
        gaps = pdist(np.array([cloud.plain[rows].mean(axis=0) for rows in groups]))
        is_weak = is_pair & (table < CLEAR) & squareform(gaps < _CLOSE * np.median(gaps))
    return np.argwhere(is_weak)[table[is_weak].argmin()] if is_weak.any() else None


def merge_unseparated(cloud: Cloud, parts: list[Integers]) -> tuple[Integers, float]:
    """Merge pairs until all are separate. Return each part's group, and the least separation."""
    groups, owner, table = list(parts), np.arange(len(parts)), separations(cloud, parts)
    while (pair := _pair_to_merge(cloud, groups, table)) is not None:
        i, j = pair
        groups[i] = np.concatenate([groups[i], groups.pop(j)])
        owner = np.where(owner == j, i, owner - (owner > j))
        table = np.delete(np.delete(table, j, axis=0), j, axis=1)
        for k in set(range(len(groups))) - {i}:
            table[i, k] = table[k, i] = separation(cloud, groups[i], groups[k])
    return owner, weakest(table)
