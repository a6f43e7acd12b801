"""Data with no more columns than vertices needs no search: one polytope holds it all."""

import numpy as np

from sktrop._arrays import Floats
from sktrop._search.result import Found
from sktrop._tropical import normalized


def covering_polytope(X: Floats, point: Floats, n_vertices: int) -> Found:
    """Return the least polytrope that holds the rows, its last vertex repeated as needed.

    Vertex k has ``min_i (x_ij - x_ik)`` in column j. With two columns this is a segment.
    """
    last = X.shape[1] - 1
    vertices = [(X - X[:, [min(k, last)]]).min(axis=0) for k in range(n_vertices)]
    return Found(normalized(np.array(vertices)), point, n_iter=1)
