"""Trees as coordinates, by classical scaling of their distances to the landmarks."""

from functools import partial

import numpy as np
from sklearn.utils import check_random_state

from sktrop._partition.reduction import Scaling, classical_scaling
from sktrop._support.arrays import Floats
from sktrop.trees._forest import Forest
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._views.space import N_LANDMARKS, Space


def _place(space: Space, view: str, scaling: Scaling, block: Forest) -> Floats:
    return scaling.place(np.sqrt(space.squares(block)[view]))


def embed_forest(
    forest: Forest,
    *,
    view: str = "joined",
    n_components: int = 20,
    random_state: int | np.random.RandomState | None,
    has_lengths: bool | None = None,
) -> Floats:
    """Return `n_components` coordinates for each tree. Those that the trees do not span are 0."""
    has_lengths = has_usable_lengths(forest) if has_lengths is None else has_lengths
    landmarks = forest[check_random_state(random_state).permutation(len(forest))[:N_LANDMARKS]]
    space = Space.of(landmarks, has_lengths)
    scaling = classical_scaling(np.sqrt(space.squares(landmarks)[view]), n_components)
    points = np.vstack(list(forest.map_blocks(partial(_place, space, view, scaling))))
    return np.pad(points, [(0, 0), (0, n_components - points.shape[1])])
