"""What the picture and the page both show of an exploration: its groups and its flagged trees."""

import os
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.diagnostics import Exploration
from sktrop.plot._colours import MOST_GROUPS, coloured_groups

CLUSTER_TITLE = "Cluster"
DISTANCE_TITLE = "Distance from the centre"
N_WORST = 50  # flagged trees with a dark ring: hundreds would hide the map
_NUMBER_SIZE = 0.06  # of the map's width


class Groups(NamedTuple):
    """A partition of the trees."""

    title: str
    names: list[str]
    codes: Integers  # each tree's position among the names, or -1
    n_coloured: int  # so many of the first names have a mark, and the rest are grey


def groups_by_name(title: str, names: Sequence[str | None]) -> Groups:
    """Return the groups of trees that share a name. None is in no group."""
    coloured = coloured_groups(name for name in names if name is not None)
    ordered = [name for name in dict.fromkeys([*coloured, *names]) if name is not None]
    code_of: dict[str | None, int] = {name: code for code, name in enumerate(ordered)}
    codes = np.array([code_of.get(name, -1) for name in names], np.int64)
    return Groups(title, ordered, codes, len(coloured))


def short_paths(paths: Collection[str]) -> list[str]:
    """Return `paths` without the folders that all of them share."""
    first, last = (end(filter(None, paths), default="") for end in (min, max))
    cuts = [k for k, letter in enumerate(first, 1) if letter in ("/", os.sep)]
    start = max((cut for cut in cuts if first[:cut] == last[:cut]), default=0)
    return [path[start:] for path in paths]


def cluster_groups(exploration: Exploration) -> Groups:
    """Return the clusters, numbered from 1."""
    names = [str(number) for number in range(1, len(exploration.medians) + 1)]
    return Groups(CLUSTER_TITLE, names, exploration.labels, len(names))


def file_groups(exploration: Exploration) -> Groups:
    """Return the files, under their short paths."""
    files = groups_by_name("File", [tree.source for tree in exploration.trees])
    return files._replace(names=short_paths(files.names))


def run_groups(exploration: Exploration) -> Groups | None:
    """Return the runs, whose kept trees are on the map in turn."""
    if (runs := exploration.runs) is None:
        return None
    sizes = [len(trace) - burnin for trace, burnin in zip(runs.trace, runs.burnin, strict=True)]
    codes = np.repeat(np.arange(len(sizes)), sizes)
    n_coloured = min(len(sizes), MOST_GROUPS)
    return Groups("Run", short_paths(exploration.run_names or ()), codes, n_coloured)


def main_groups(exploration: Exploration) -> Groups | None:
    """Return the groups to show first: several runs, else the clusters, else a few files."""
    if (runs := run_groups(exploration)) and 1 < len(runs.names) <= MOST_GROUPS:
        return runs
    if len(exploration.medians) > 1:
        return cluster_groups(exploration)
    groups = file_groups(exploration)
    return groups if 1 < len(groups.names) <= MOST_GROUPS and groups.codes.min() >= 0 else None


def cluster_places(exploration: Exploration) -> list[tuple[int, float, float]]:
    """Return each cluster with the place for its number, unless that would hide a larger one's."""
    n_clusters, points = len(exploration.medians), exploration.points
    room = _NUMBER_SIZE * np.ptp(np.percentile(points, (1, 99), axis=0), axis=0).max()
    places: list[tuple[int, float, float]] = []
    for cluster in range(n_clusters if 1 < n_clusters <= MOST_GROUPS else 0):
        x, y = np.median(points[exploration.labels == cluster], axis=0).tolist()
        if all(max(abs(x - other[1]), abs(y - other[2])) > room for other in places):
            places.append((cluster, x, y))
    return places


def flagged_trees(exploration: Exploration) -> Integers:
    """Return the positions of the trees with an outlier, the worst first."""
    positions = dict.fromkeys(outlier.index for outlier in exploration.outliers or ())
    return np.fromiter(positions, np.int64)
