"""Groups of trees: learnt on a sample, then given to every tree, a block at a time."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from sklearn.utils import check_random_state

from sktrop._estimators.clustering import warn_of_too_few
from sktrop._partition import classifier, groups
from sktrop._partition.reduction import N_DIMENSIONS, Scaling
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats, Integers, Singles
from sktrop.trees._forest import Forest
from sktrop.trees._views.causes import Causes, reduce_view
from sktrop.trees._views.choice import choose_cut
from sktrop.trees._views.coordinates import axes_of
from sktrop.trees._views.layout import choose_anchors, lay_out
from sktrop.trees._views.sample import draw_sample
from sktrop.trees._views.space import Space, batches, count_landmarks


class Placed(NamedTuple):
    """What `GroupModel.place` finds for some trees."""

    labels: Integers
    points: Singles  # in the view that won
    coordinates: Floats  # in the joined view


class Groups(NamedTuple):
    """The groups of all trees."""

    labels: Integers  # 0 is the largest
    separation: Floats
    view: str
    layout: Floats
    layout_method: str  # "scaling", "discriminant axes" or "t-SNE"
    coordinates: Floats  # those of `embed_forest` in the joined view, for the same seed


def _joined(parts: Iterable[Placed]) -> Placed:
    return Placed(*map(np.concatenate, zip(*parts, strict=True)))


class GroupModel(NamedTuple):
    """All that it takes to label and place a tree."""

    space: Space
    view: str
    frame: classifier.Frame
    prototypes: groups.Prototypes
    separation: Floats
    n_wanted: int | None
    widest_view: str  # "joined", or "topology" without lengths
    widest_scaling: Scaling
    anchors: Floats

    def _place_batch(self, batch: Forest) -> Placed:
        squares = self.space.squares(batch, self.view, self.widest_view)
        labels = self.prototypes.label(self.frame.place(squares[self.view]))
        points = self.frame.scaling.place(np.sqrt(squares[self.view]))
        coordinates = self.widest_scaling.place(np.sqrt(squares[self.widest_view]))
        return Placed(labels, points.astype(np.float32), coordinates)

    def place(self, block: Forest) -> Placed:
        """Label and place a block of trees, each without regard to the others."""
        return _joined(self._place_batch(block[rows]) for rows in batches(block))

    def label_all(self, forest: Forest) -> Integers:
        """Return the group of each of any number of trees."""
        if not self.prototypes.groups.any():
            return np.zeros(len(forest), np.int64)
        blocks = forest.map_blocks(self.place, with_paths=False)
        return np.concatenate([placed.labels for placed in blocks])

    def numbered_by_size(self, labels: Integers) -> tuple[Self, Integers]:
        """Return the model and its labels with the largest group first, and none empty."""
        numbers = classifier.numbers_by_size(labels, len(self.separation))
        separation = classifier.renumbered_table(self.separation, numbers)
        warn_of_too_few("trees", self.n_wanted, len(separation))
        prototypes = self.prototypes.renumbered(numbers)
        return self._replace(prototypes=prototypes, separation=separation), numbers[labels]

    def finish(self, blocks: Iterable[Placed]) -> Groups:
        """Join the results of all blocks, in order, and lay them out."""
        labels, points, coordinates = _joined(blocks)
        model, labels = self.numbered_by_size(labels)
        layout, method = lay_out(points.astype(float), labels, model.separation, self.anchors)
        return Groups(labels, model.separation, self.view, layout, method, coordinates)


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
    rng = check_random_state(random_state)
    sample = draw_sample(forest, classifier.sample_size(wanted), rng)
    n_taxa = len(forest.taxa)
    space, own = Space.of(sample[: count_landmarks(n_taxa)], has_lengths)

    names = ["joined", "lengths"] if has_lengths else ["topology"]
    squares = space.squares(sample, *names)
    views = {name: reduce_view(name, own[name], squares[name], wanted, n_taxa) for name in names}
    tried = [views[view]] if view in views else list(views.values())
    causes = Causes(sample, space, views.get("lengths"))
    best, prototypes = choose_cut(tried, causes, wanted, rng.randint(2**31 - 1))
    return GroupModel(
        space=space,
        view=best.name,
        frame=best.frame,
        prototypes=prototypes,
        separation=groups.separation_table(best.rows, prototypes),
        n_wanted=wanted,
        widest_view=names[0],
        widest_scaling=axes_of(own[names[0]], N_DIMENSIONS),
        anchors=choose_anchors(best.frame.scaling.place(np.sqrt(squares[best.name]))),
    )
