"""The Fermat-Weber set of data with more columns than rows, without an n x n table.

Write ``z_k = max(y - x_k)`` and ``C[i, k] = max(x_i - x_k)``. The optimal cost is that of the
best transport of the rows' weights to each other with gain C, an m x m problem whose dual
variable is z. The optimal y are those with, for some z,

    x_i - C[i, k] + z_k <= y <= x_k + z_k     wherever row i sends weight to row k.
"""

import numpy as np

from sktrop._fermat_weber.flow import balance
from sktrop._fermat_weber.flow_kernels import END
from sktrop._fermat_weber.polytrope import Polytrope, TablePolytrope
from sktrop._support.arrays import Floats
from sktrop._support.limits import require_memory
from sktrop.geometry._max_plus import min_differences


class AssignmentPolytrope(Polytrope):
    """The optimal set, as paths from a column through the rows' variables z to a column."""

    def __init__(self, X: Floats, weights: Floats) -> None:
        m, n = X.shape
        require_memory(
            8 * (3 * m * n + 4 * m * m),
            f"The solver's tables for {m:,} rows of {n:,} columns",
            "Use fewer rows (thin the sample) or fewer columns (choose taxa).",
        )
        gain = -min_differences(X, X).T
        flow = balance(gain, weights, gain.mean(axis=0), demand=weights)
        z, pieces = flow.point, flow.pieces
        self.core = TablePolytrope(z, flow.edges)

        floors = np.full((m, n), -np.inf)
        for (_, _, k), piece in np.ndenumerate(pieces.head):
            while piece != END:
                i = pieces.row[piece]
                np.maximum(floors[k], X[i] + (z[k] - gain[i, k]), out=floors[k])
                piece = pieces.link[piece]
        ceilings = X + z[:, np.newaxis]
        base = ceilings.min(axis=0)
        # Both are held as minus the room between the bound and the base: what a difference takes.
        self.to_floor = np.minimum(np.subtract(floors, base, out=floors), 0.0, out=floors)
        self.to_ceiling = np.subtract(base, ceilings, out=ceilings)
        self.base = base - base[0]

    def rise(self, limit: Floats) -> Floats:
        z_shift = self.core.rise(min_differences(limit[np.newaxis], self.to_floor)[0])
        return _least_room(limit, z_shift, self.to_ceiling)

    def fall(self, limit: Floats) -> Floats:
        z_shift = self.core.fall(min_differences(limit[np.newaxis], self.to_ceiling)[0])
        return _least_room(limit, z_shift, self.to_floor)

    def slack(self) -> Floats:
        column_to_row = min_differences(self.core.slack().T, self.to_ceiling.T).T
        table = min_differences(np.ascontiguousarray(column_to_row), self.to_floor.T)
        np.fill_diagonal(table, 0.0)
        return table


def _least_room(limit: Floats, z_shift: Floats, bounds: Floats) -> Floats:
    """Return ``min(limit[j], min_k (z_shift[k] - bounds[k, j]))`` for each j."""
    room = np.array(limit)
    for shift, bound in zip(z_shift, bounds, strict=True):
        np.minimum(room, shift - bound, out=room)
    return room
