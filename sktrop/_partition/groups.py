"""Cut reduced rows into groups, given their number or choosing it."""

from contextlib import AbstractContextManager
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from threadpoolctl import ThreadpoolController

from sktrop._partition import valleys
from sktrop._support.arrays import Floats, Integers

_CUTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24)
_STARTS_FOR_A_CUT = 3
_FINE_CUT = 17
_FEW = 0.025  # of the rows: so few are outliers, not a cluster
_FEW_ROWS = 8  # and so are so few, unless the sample is small
_SMALLEST_PART = 5
_MOST_TRIMS = 10


class ReducedRows(NamedTuple):
    """The rows that groups are learnt on, in a few coordinates."""

    points: Floats
    cloud: valleys.Cloud
    witnesses: Integers  # for each row of `cloud`, its row of `points`
    origins: Integers  # for each row of `points`, its row before any were left out


class Prototypes(NamedTuple):
    """A row belongs to the group of the nearest of these points."""

    points: Floats
    groups: Integers

    def label(self, points: Floats) -> Integers:
        """Return the group of each point."""
        return self.groups[cdist(points, self.points, "sqeuclidean").argmin(axis=1)]

    def renumbered(self, numbers: Integers) -> "Prototypes":
        """Give each group its new number, and drop those whose number is -1."""
        groups = numbers[self.groups]
        return Prototypes(self.points[groups >= 0], groups[groups >= 0])


@cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")


def one_openmp_thread() -> AbstractContextManager[object]:
    """Return a block in which scikit-learn's sums do not depend on the number of threads."""
    return _openmp().limit(limits=1)


def _k_means(
    points: Floats, n_groups: int, n_init: int, seed: int, init: Floats | str = "k-means++"
) -> tuple[Floats, Integers]:
    with one_openmp_thread():
        model = KMeans(n_groups, init=init, n_init=n_init, random_state=seed).fit(points)
    return model.cluster_centers_, model.labels_


def _few(n_rows: int) -> float:
    return max(_FEW * n_rows, min(_FEW_ROWS, n_rows / 6))


def _each_alone(centres: Floats) -> Prototypes:
    return Prototypes(centres, np.arange(len(centres)))


def _n_distinct(points: Floats) -> int:
    return len(np.unique(points, axis=0))


def _witnesses_by_group(sample: ReducedRows, labels: Integers, n_groups: int) -> list[Integers]:
    return [np.flatnonzero(labels[sample.witnesses] == group) for group in range(n_groups)]


def separation_table(sample: ReducedRows, prototypes: Prototypes) -> Floats:
    """Return the separation of each pair of groups."""
    if not prototypes.groups.any():
        return np.zeros((1, 1))
    labels, n_groups = prototypes.label(sample.points), prototypes.groups.max() + 1
    return valleys.separations(sample.cloud, _witnesses_by_group(sample, labels, n_groups))


def given_number(sample: ReducedRows, n_groups: int, n_init: int, seed: int) -> Prototypes:
    """Run k-means, and again without the rows of any tiny cluster, while others can replace it."""
    points = sample.points
    n_groups = min(n_groups, _n_distinct(points))
    few = min(_few(len(points)), len(points) / (3 * n_groups))
    for _ in range(_MOST_TRIMS):
        centres, labels = _k_means(points, n_groups, n_init, seed)
        rest = points[(np.bincount(labels) > few)[labels]]
        if len(rest) == len(points) or _n_distinct(rest) < n_groups:
            break
        points = rest
    return _each_alone(centres)


def _cut_and_merge(
    sample: ReducedRows, n_parts: int, n_groups: int | None, seed: int
) -> tuple[Prototypes, float]:
    centres, labels = _k_means(sample.points, n_parts, _STARTS_FOR_A_CUT, seed)
    sizes = np.bincount(labels, minlength=n_parts)
    centres = centres[sizes > min(_few(len(sample.points)), sizes.max() - 1)]
    parts = _witnesses_by_group(sample, _each_alone(centres).label(sample.points), len(centres))
    groups, least = valleys.merge_unseparated(sample.cloud, parts, n_groups)
    return Prototypes(centres, groups), least


def merged_cuts(
    sample: ReducedRows, seed: int, n_groups: int | None = None
) -> list[tuple[Prototypes, float]]:
    """Cut too finely in many ways, and merge what no valley parts, or else down to `n_groups`.

    Return each result with its least separation.
    """
    most = min(_n_distinct(sample.points), len(sample.points) // _SMALLEST_PART)
    cuts = [n_parts for n_parts in _CUTS if (n_groups or 0) < n_parts <= most]
    return [_cut_and_merge(sample, n_parts, n_groups, seed) for n_parts in cuts]


def settled_cut(sample: ReducedRows, seed: int) -> Prototypes:
    """Merge one pair at a time, and let k-means redraw the borders before the next is judged.

    Where many groups touch, a union of parts has no valley left, and `merged_cuts` loses them all.
    """
    points = sample.points
    n_parts = min(_FINE_CUT, _n_distinct(points), max(len(points) // _SMALLEST_PART, 1))
    centres, labels = _k_means(points, n_parts, _STARTS_FOR_A_CUT, seed)
    while len(centres) > 1:
        sizes = np.bincount(labels, minlength=len(centres))
        gone = sizes.argmin()
        if sizes[gone] > _few(len(points)):
            parts = _witnesses_by_group(sample, labels, len(centres))
            table = valleys.separations(sample.cloud, parts)
            if (pair := valleys.pair_to_merge(sample.cloud, parts, table, None)) is None:
                break
            kept, gone = pair
            centres[kept] = points[np.isin(labels, pair)].mean(axis=0)
        centres = np.delete(centres, gone, axis=0)
        centres, labels = _k_means(points, len(centres), 1, 0, centres)
    return _each_alone(centres)


def one_group(sample: ReducedRows) -> Prototypes:
    """Return the prototypes that give every row the label 0."""
    return _each_alone(sample.points[:1])


def most_groups(sample: ReducedRows, results: list[tuple[Prototypes, float]]) -> Prototypes:
    """Return the result with the most groups, and among those the best separated."""
    whole = one_group(sample), np.inf
    return max([whole, *results], key=lambda result: (result[0].groups.max(), result[1]))[0]


def straightened(sample: ReducedRows, merged: Prototypes) -> Prototypes:
    """Let k-means straighten the borders of merged parts, unless the groups then run together."""
    if not merged.groups.any():
        return merged
    labels, n_groups = merged.label(sample.points), merged.groups.max() + 1
    centres = np.array([sample.points[labels == group].mean(axis=0) for group in range(n_groups)])
    plain = _each_alone(_k_means(sample.points, n_groups, 1, 0, centres)[0])
    return plain if valleys.weakest(separation_table(sample, plain)) >= valleys.ENOUGH else merged


def cut(sample: ReducedRows, n_groups: int | None, n_init: int, seed: int) -> Prototypes:
    """Cut the rows into `n_groups`, or with None into as many as valleys part."""
    if n_groups == 1 or not sample.points.size:
        return one_group(sample)
    if n_groups is None:
        return straightened(sample, most_groups(sample, merged_cuts(sample, seed)))
    return given_number(sample, n_groups, n_init, seed)
