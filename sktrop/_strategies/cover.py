"""Data with no more columns than vertices needs no search: one polytope holds it all."""

import numpy as np

from sktrop._strategies.result import FittedPolytope
from sktrop._support.arrays import Floats
from sktrop.geometry._max_plus import normalized


def covering_polytope(X: Floats, point: Floats, n_vertices: int) -> FittedPolytope:
    """Return the least polytrope that holds the rows, its last vertex repeated as needed.

    Vertex k has ``min_i (x_ij - x_ik)`` in column j. With two columns this is a segment.
    """
    last = X.shape[1] - 1
    vertices = [(X - X[:, [min(k, last)]]).min(axis=0) for k in range(n_vertices)]
    return FittedPolytope(normalized(np.array(vertices)), point, n_iter=1)
