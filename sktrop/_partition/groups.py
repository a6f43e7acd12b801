"""Cut reduced rows into groups, given their number or choosing it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from sktrop._partition import valleys
from sktrop._support.arrays import Floats, Integers

_CUTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24)
_STARTS_FOR_A_CUT = 3
_FEW = 0.025  # of the rows: so few are outliers, not a cluster
_FEW_ROWS = 8  # and so are so few, unless the sample is small
_SMALLEST_PART = 5
_MOST_TRIMS = 10


class ReducedRows(NamedTuple):
    """The rows that groups are learnt on, in a few coordinates."""

    points: Floats
    cloud: valleys.Cloud
    witnesses: Integers  # for each row of `cloud`, its row of `points`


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
        model = KMeans(n_groups, n_init=n_init, random_state=seed).fit(points)
        rest = points[(np.bincount(model.labels_) > few)[model.labels_]]
        if len(rest) == len(points) or _n_distinct(rest) < n_groups:
            break
        points = rest
    return _each_alone(model.cluster_centers_)


def _cut_and_merge(sample: ReducedRows, n_parts: int, seed: int) -> tuple[Prototypes, float]:
    model = KMeans(n_parts, n_init=_STARTS_FOR_A_CUT, random_state=seed).fit(sample.points)
    sizes = np.bincount(model.labels_, minlength=n_parts)
    centres = model.cluster_centers_[sizes > min(_few(len(sample.points)), sizes.max() - 1)]
    parts = _witnesses_by_group(sample, _each_alone(centres).label(sample.points), len(centres))
    groups, least = valleys.merge_unseparated(sample.cloud, parts)
    return Prototypes(centres, groups), least


def _with_one_centre_each(sample: ReducedRows, merged: Prototypes) -> Prototypes:
    """Let k-means straighten the borders of merged parts, unless the groups then run together."""
    labels, n_groups = merged.label(sample.points), merged.groups.max() + 1
    centres = np.array([sample.points[labels == group].mean(axis=0) for group in range(n_groups)])
    model = KMeans(n_groups, init=centres, n_init=1).fit(sample.points)
    plain = _each_alone(model.cluster_centers_)
    return plain if valleys.weakest(separation_table(sample, plain)) >= valleys.ENOUGH else merged


def chosen_number(sample: ReducedRows, seed: int) -> Prototypes:
    """Cut too finely in many ways, merge what no valley parts, and keep the most groups."""
    most = min(_n_distinct(sample.points), len(sample.points) // _SMALLEST_PART)
    results = [_cut_and_merge(sample, n_parts, seed) for n_parts in _CUTS if n_parts <= most]
    whole = _each_alone(sample.points[:1]), np.inf
    best, _ = max([whole, *results], key=lambda result: (result[0].groups.max(), result[1]))
    return _with_one_centre_each(sample, best) if best.groups.any() else best


def cut(sample: ReducedRows, n_groups: int | None, n_init: int, seed: int) -> Prototypes:
    """Cut the rows into `n_groups`, or with None into as many as valleys part."""
    if n_groups == 1 or not sample.points.size:
        return _each_alone(sample.points[:1])
    with threadpool_limits(1, "openmp"):  # the sums of k-means depend on its number of threads
        if n_groups is None:
            return chosen_number(sample, seed)
        return given_number(sample, n_groups, n_init, seed)
