"""The exact choice among the polytopes that a search found."""

from collections.abc import Iterable

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.best_fit.finish import repair, vertices_of
from sktrop._strategies.best_fit.passes import total_residual
from sktrop._strategies.best_fit.rebalance import rebalanced
from sktrop._support.arrays import Floats, Integers

_COSTLY_REPAIR = 1.02  # times the residual before it
_REBALANCING_ROWS = 10_000  # the rows times the candidates tried


class Leader:
    """The vertices of least residual so far; among those that differ by rounding, the first."""

    def __init__(self, X: Floats, optimum: Optimum, rows: Integers | None = None) -> None:
        self.X, self.rows = X, rows
        self.rounding = len(X if rows is None else rows) * optimum.tolerance
        self.vertices, self.residual = np.empty(0), np.inf

    def among(self, candidates: Iterable[Floats]) -> Floats:
        """Take more vertices into account, and return the best of all."""
        for vertices in candidates:
            residual = total_residual(self.X, vertices, self.rows)
            if residual < self.residual - self.rounding:
                self.vertices, self.residual = vertices, residual
        return self.vertices


def best_that_keeps_centre(X: Floats, candidates: list[Floats], optimum: Optimum) -> Floats:
    """Repair the candidates that can win. Where that spoils their fit, try to rebalance them."""
    before = np.array([total_residual(X, vertices_of(V, optimum)) for V in candidates])
    leader = Leader(X, optimum)
    near = _COSTLY_REPAIR * before.min() + leader.rounding
    leader.among(repair(X, candidates[k], optimum) for k in np.flatnonzero(before <= near))
    if leader.residual <= near:
        return leader.vertices
    leader.among(repair(X, candidates[k], optimum) for k in np.flatnonzero(before > near))
    if leader.residual <= near:
        return leader.vertices
    order = np.argsort(before, kind="stable")[: _REBALANCING_ROWS // len(X) + 1]
    balanced = (V for k in sorted(order) for V in rebalanced(X, candidates[k], optimum))
    return leader.among(repair(X, V, optimum) for V in balanced)
