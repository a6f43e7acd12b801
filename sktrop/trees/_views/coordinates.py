"""Trees as coordinates, by classical scaling of their distances to the landmarks."""

from typing import NamedTuple

import numpy as np
from sklearn.utils import check_random_state

from sktrop._partition.reduction import Scaling, classical_scaling
from sktrop._support.arrays import Floats
from sktrop.trees._forest import Forest
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._views.space import N_LANDMARKS, Space


class Embedding(NamedTuple):
    """All that it takes to give a tree its coordinates."""

    space: Space
    view: str
    scaling: Scaling

    def place(self, block: Forest) -> Floats:
        """Return the coordinates of a block of trees."""
        return self.scaling.place(np.sqrt(self.space.squares(block)[self.view]))

    def place_all(self, forest: Forest) -> Floats:
        """Return the coordinates of any number of trees."""
        return np.vstack(list(forest.map_blocks(self.place)))


def fit_embedding(
    forest: Forest,
    has_lengths: bool,
    view: str,
    n_components: int,
    random_state: int | np.random.RandomState | None,
) -> Embedding:
    """Learn the axes on a bounded sample of the trees. Those that it does not span are 0."""
    view = view if has_lengths else "topology"
    landmarks = forest[check_random_state(random_state).permutation(len(forest))[:N_LANDMARKS]]
    space = Space.of(landmarks, has_lengths)
    offsets, axes = classical_scaling(np.sqrt(space.squares(landmarks)[view]), n_components)
    axes = np.pad(axes, [(0, 0), (0, n_components - axes.shape[1])])
    return Embedding(space, view, Scaling(offsets, axes))


def embed_forest(
    forest: Forest,
    *,
    view: str = "joined",
    n_components: int = 20,
    random_state: int | np.random.RandomState | None,
    has_lengths: bool | None = None,
) -> Floats:
    """Return `n_components` coordinates for each tree, as `TreeEmbedding` does."""
    has_lengths = has_usable_lengths(forest) if has_lengths is None else has_lengths
    return fit_embedding(forest, has_lengths, view, n_components, random_state).place_all(forest)
