"""Each run as a chain of paths, topologies and sizes: its burn-in, and what it is worth."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sktrop._support.advice import Advice
from sktrop._support.arrays import Flags, Floats
from sktrop.diagnostics._runs.clades import Clades
from sktrop.diagnostics._runs.mixing import (
    effective_sample_size,
    find_burnin,
    find_burnin_of_size,
    find_moves,
)
from sktrop.diagnostics._runs.series import longest_stall, series_ess
from sktrop.diagnostics._runs.sizes import is_fixed

_STICKY = 10  # a run that changes its topology so many times less often than the others is stuck


def _rows(part: range) -> slice:
    return slice(part.start, part.stop)


def given_burnin(burnin: float, n_trees: int, run_number: int) -> int:
    """Return the count that a user's burn-in stands for."""
    count = math.floor(Fraction(str(burnin)) * n_trees) if 0 < burnin < 1 else int(burnin)
    if count >= n_trees:
        problem = (
            f"A burn-in of {count:,} leaves none of the {n_trees:,} trees of run {run_number}."
        )
        raise ValueError(Advice(problem, "Lower burnin.", "Lower --burnin."))
    return count


def is_frozen(ess: float, slowest: str) -> bool:
    """Tell whether `Chains.worth` found a chain that stays at one tree or topology."""
    return slowest.startswith("frozen") and ess < 2


class Chains:
    """What is traced along the trees of all runs, end to end. A `part` is a range of them."""

    def __init__(self, X: Floats, clades: Clades, sizes: dict[str, Floats]) -> None:
        self._X, self._clades, self._sizes = X, clades, sizes
        self.topologies = clades.topologies()
        self._changes = self.topologies[1:] != self.topologies[:-1]
        self._moves = find_moves(X) | self._changes
        for values in sizes.values():
            self._moves |= ~np.isclose(values[1:], values[:-1], rtol=1e-12, atol=0)

    @staticmethod
    def _within(flags: Flags, part: range) -> Flags:
        return flags[part.start : part.stop - 1]

    def _is_sticky(self, part: range, others: Sequence[range]) -> bool:
        """Tell whether a part changes its topology far less often than the others.

        Alone, one topology may as well be all that the data allow.
        """
        paces = [self._within(self._changes, other).mean() for other in others if len(other) > 1]
        expected = np.median(paces or 0.0) * (len(part) - 1)
        return bool(_STICKY * (self._within(self._changes, part).sum() + 1) <= expected)

    def _topology_stall(self, part: range, others: Sequence[range]) -> range:
        stall = longest_stall(self._within(self._changes, part))
        return stall if stall and self._is_sticky(part[_rows(stall)], others) else range(0)

    def burnin(self, run: range, others: Sequence[range]) -> int:
        """Return how many trees come before all of a run's traces have settled."""
        # A chain has not settled where it froze, so the trees before are judged by themselves,
        # and none is cut if they are the smaller part.
        ends = [other[len(other) // 2 :] for other in others]
        stalls = longest_stall(self._within(self._moves, run)), self._topology_stall(run, ends)
        n_moving = min([s.start for s in stalls if s.stop == len(run)], default=len(run))
        if 2 * n_moving < len(run):
            return 0
        run = run[:n_moving]
        cut = find_burnin(self._X[_rows(run)])
        for values in self._sizes.values():
            if not is_fixed(values[_rows(run)]):
                cut = find_burnin_of_size(values[_rows(run)], cut)
        return cut

    def worth(self, part: range, others: Sequence[range]) -> tuple[float, str]:
        """Return the least effective sample size among a part's traces, and that trace's name."""

        def at_most(stall: range) -> float:
            # One tree with a share w of the weight leaves at most 1 / w² samples (Kish).
            return float(len(part) ** 2 // len(stall) ** 2) if stall else math.inf

        rows, frozen = _rows(part), at_most(longest_stall(self._within(self._moves, part)))
        if frozen == 1:
            return 1.0, "frozen" if len(part) > 1 else "paths"
        _, topology = self._clades.effective_sizes(self._clades.common([part]), part)
        if self._is_sticky(part, others):
            topology = np.fmin(topology, self._within(self._changes, part).sum() + 1)
        found = {
            "frozen": frozen,
            "topology": np.fmin(topology, at_most(self._topology_stall(part, others))),
        }
        sizes = {name: all_[rows] for name, all_ in self._sizes.items()}
        found |= {name: series_ess(size) for name, size in sizes.items() if not is_fixed(size)}
        if find_moves(self._X[rows]).any():  # else only the scale or the root moves
            found["paths"] = effective_sample_size(self._X[rows])
        if found["topology"] == 1 and self._topology_stall(part, others):
            return 1.0, "frozen topology"
        slowest = min(found, key=found.__getitem__)
        return float(min(found[slowest], len(part))), slowest
