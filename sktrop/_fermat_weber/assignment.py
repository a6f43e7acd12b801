"""The Fermat-Weber set of wide data, without an n x n table or a second m x n one.

Write ``z_k = max(y - x_k)`` and ``C[i, k] = max(x_i - x_k)``. The optimal cost is that of the
best transport of the rows' weights to each other with gain C, an m x m problem whose dual
variable is z. The optimal y are those with, for some z,

    x_i - C[i, k] + z_k <= y <= x_k + z_k     wherever row i sends weight to row k.

With gaps, each maximum and each bound is over the observed cells.
"""

import numpy as np

from sktrop._fermat_weber.flow import balance, require_tables, resting_places
from sktrop._fermat_weber.gains import gains
from sktrop._fermat_weber.polytrope import Polytrope, TablePolytrope
from sktrop._fermat_weber.wall import (
    CEILING,
    FLOOR,
    Wall,
    columns_limits,
    owners_limits,
    room_table,
)
from sktrop._support.arrays import Floats, frozen
from sktrop.geometry._max_plus import min_differences


class AssignmentPolytrope(Polytrope):
    """The optimal set, as paths from a column through the rows' variables z to a column.

    The walls refer to the data, which must not change while the set is in use.
    """

    def __init__(self, base: Floats, core: TablePolytrope, floor: Wall, ceiling: Wall) -> None:
        self.base, self.core, self.floor, self.ceiling = base, core, floor, ceiling

    def rise(self, limit: Floats) -> Floats:
        z_shift = self.core.rise(owners_limits(self.floor, self.base, limit, len(self.core.base)))
        return columns_limits(self.ceiling, self.base, limit, z_shift)

    def fall(self, limit: Floats) -> Floats:
        z_shift = self.core.fall(owners_limits(self.ceiling, self.base, limit, len(self.core.base)))
        return columns_limits(self.floor, self.base, limit, z_shift)

    def slack(self) -> Floats:
        to_floor, to_ceiling = (
            -room_table(wall, self.base, len(self.core.base)).T
            for wall in (self.floor, self.ceiling)
        )
        column_to_row = min_differences(self.core.slack().T, to_ceiling).T
        table = min_differences(np.ascontiguousarray(column_to_row), to_floor)
        np.fill_diagonal(table, 0.0)
        return table


def require_assignment_memory(m: int, n: int) -> None:
    """Refuse rows whose m x m tables would not fit: the gains, and the transport's own."""
    require_tables(5 * m * m, m, n)


def solve_assignment(X: Floats, weights: Floats, start: Floats) -> AssignmentPolytrope:
    """Solve the Fermat-Weber problem as a transport between rows, from the point `start`."""
    X, (m, n) = frozen(X), X.shape
    gain, tops, bottoms, lowest = gains(X, start)
    flow = balance(gain, weights, start[lowest], demand=weights)
    z, each = flow.point, np.arange(m)
    senders, takers = resting_places(flow.pieces)
    floor = Wall(X, senders, tops[senders], z[takers] - gain[senders, takers], takers, FLOOR)
    ceiling = Wall(X, each, bottoms, z, each, CEILING)
    base = columns_limits(ceiling, np.zeros(n), np.full(n, np.inf), np.zeros(m), -np.inf)
    base[np.isinf(base)] = 0.0  # a column that no row has is free
    return AssignmentPolytrope(base, TablePolytrope(z, flow.edges), floor, ceiling)
