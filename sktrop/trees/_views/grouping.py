"""Groups of trees: learnt on a sample in each view, then given to every tree."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import silhouette_score
from sklearn.utils import check_random_state

from sktrop._partition import classifier, groups
from sktrop._partition.reduction import N_DIMENSIONS, Scaling
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats, Integers
from sktrop._support.warn import warn
from sktrop.trees._forest import Forest
from sktrop.trees._views.space import N_LANDMARKS, Space


class Placed(NamedTuple):
    """What `GroupModel.place` finds for a block of trees."""

    labels: Integers
    points: Floats
    coordinates: Floats


class Groups(NamedTuple):
    """The groups of all trees."""

    labels: Integers  # 0 is the largest
    separation: Floats
    view: str
    layout: Floats
    layout_method: str
    coordinates: Floats


class GroupModel(NamedTuple):
    """All that it takes to label and place a tree."""

    space: Space
    view: str
    frame: classifier.Frame
    prototypes: groups.Prototypes
    separation: Floats
    joined: Scaling
    n_wanted: int | None

    def place(self, block: Forest) -> Placed:
        """Label and place a block of trees, each without regard to the others."""
        squares = self.space.squares(block)
        points = self.frame.place(squares[self.view])
        coordinates = self.joined.place(np.sqrt(squares["joined"]))
        return Placed(self.prototypes.label(points), points, coordinates)

    def label_all(self, forest: Forest) -> Integers:
        """Return the group of each of any number of trees."""
        return np.concatenate([placed.labels for placed in forest.map_blocks(self.place)])

    def numbered_by_size(self, labels: Integers) -> tuple["GroupModel", Integers]:
        """Return the model and its labels with the largest group first, and none empty."""
        numbers = classifier.numbers_by_size(labels, len(self.separation))
        separation = classifier.renumbered_table(self.separation, numbers)
        if self.n_wanted and (made := len(separation)) < self.n_wanted:
            problem = f"Too few trees differ for {self.n_wanted:,} clusters. Made {made:,}."
            warn(Advice(problem, "Lower n_clusters.", "Lower --clusters."), ConvergenceWarning)
        prototypes = self.prototypes.renumbered(numbers)
        return self._replace(prototypes=prototypes, separation=separation), numbers[labels]

    def finish(self, blocks: Iterable[Placed]) -> Groups:
        """Join the results of all blocks, in order."""
        labels, points, coordinates = map(np.concatenate, zip(*blocks, strict=True))
        model, labels = self.numbered_by_size(labels)
        layout = np.pad(points, [(0, 0), (0, 2)])[:, :2]
        coordinates = np.pad(coordinates, [(0, 0), (0, N_DIMENSIONS - coordinates.shape[1])])
        return Groups(labels, model.separation, self.view, layout, "scaling", coordinates)


def fit_groups(
    forest: Forest,
    has_lengths: bool,
    n_clusters: int | str,
    random_state: int | np.random.RandomState | None,
    view: str = "auto",
) -> GroupModel:
    """Learn the groups on a bounded sample of the trees."""
    wanted = None if n_clusters == "auto" else int(n_clusters)
    if wanted and wanted > len(forest):
        problem = f"There are only {len(forest):,} trees for {wanted:,} clusters."
        raise ValueError(Advice(problem, "Lower n_clusters.", "Lower --clusters."))
    view = view if has_lengths else "topology"
    rng = check_random_state(random_state)
    sample = forest[rng.permutation(len(forest))[: classifier.sample_size(wanted)]]
    seed = rng.randint(2**31 - 1)
    space = Space.of(sample[:N_LANDMARKS], has_lengths)
    squares = space.squares(sample)
    joined = classifier.reduce_rows(squares["joined"][:N_LANDMARKS], squares["joined"], None)[0]
    found = []
    for name in (
        [view] if view != "auto" else ["joined", "lengths"] if has_lengths else ["topology"]
    ):
        frame, rows = classifier.reduce_rows(squares[name][:N_LANDMARKS], squares[name], wanted)
        prototypes = groups.cut(rows, wanted, 10, seed)
        labels = prototypes.label(rows.points)
        score = silhouette_score(rows.points, labels) if 1 < len(set(labels)) < len(labels) else -1
        separation = groups.separation_table(rows, prototypes)
        found.append(
            (score, GroupModel(space, name, frame, prototypes, separation, joined.scaling, wanted))
        )
    return max(found, key=lambda pair: pair[0])[1]
