"""Trees as coordinates, by classical scaling of their distances to the landmarks."""

from typing import NamedTuple

import numpy as np
from sklearn.utils import check_random_state

from sktrop._partition.reduction import Scaling, classical_scaling
from sktrop._support.arrays import Floats
from sktrop.trees._forest import Forest
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._views.sample import draw_sample
from sktrop.trees._views.space import Space, batches, count_landmarks


class Embedding(NamedTuple):
    """All that it takes to give a tree its coordinates."""

    space: Space
    view: str
    scaling: Scaling

    def place(self, block: Forest) -> Floats:
        """Return the coordinates of a block of trees."""
        tables = (self.space.squares(block[rows], self.view) for rows in batches(block))
        return np.vstack([self.scaling.place(np.sqrt(table[self.view])) for table in tables])

    def place_all(self, forest: Forest) -> Floats:
        """Return the coordinates of any number of trees."""
        return np.vstack(list(forest.map_blocks(self.place, with_paths=False)))


def axes_of(own_squares: Floats, n_components: int) -> Scaling:
    """Scale the landmarks' distances, in square roots, so that a few far trees take few axes.

    Axes that the landmarks do not span are 0.
    """
    offsets, axes = classical_scaling(np.sqrt(own_squares), n_components)
    axes = axes * np.sign(np.arange(1, len(axes) + 1) @ axes + 1e-300)  # LAPACK's signs vary
    return Scaling(offsets, np.pad(axes, [(0, 0), (0, n_components - axes.shape[1])]))


def fit_embedding(
    forest: Forest,
    has_lengths: bool,
    view: str,
    n_components: int,
    random_state: int | np.random.RandomState | None,
) -> Embedding:
    """Learn the axes on a bounded sample of the trees."""
    view = view if has_lengths else "topology"
    size = count_landmarks(len(forest.taxa))
    space, own = Space.of(draw_sample(forest, size, check_random_state(random_state)), has_lengths)
    return Embedding(space, view, axes_of(own[view], n_components))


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
