"""Rows in the form that the kernels take, and subgradient descent on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sktrop._strategies.best_fit.kernels import Descent, evaluate, take_steps
from sktrop._support.arrays import Floats, Integers, Singles
from sktrop._support.restarts import stop_if_abandoned
from sktrop._support.threads import row_blocks, run_all

CENTRE = -1  # in place of a row number: the Fermat-Weber point

_LANES = 32  # tiles are a multiple of this, so that no loop has a scalar remainder
_LARGEST_TILE = 512
_GRID = 2.0**20  # rounding to it hides the last bits, so rescaled data takes the same path
_LARGEST_ENTRY = 1e15
_WORK_BETWEEN_INTERRUPTS = 1 << 28
_NOTHING = np.empty((0, 0))


class Fit(NamedTuple):
    """Vertices ``-V``, and their residual on the rows of a `TiledRows`."""

    score: float
    V: Singles


class Outcome(NamedTuple):
    """The best iterates of a descent."""

    best: Fit  # by residual, with a penalty for missing the centre
    centred: Fit | None  # the best that kept the centre, if any did
    multipliers: Floats  # where a later descent with the constraint should start


@dataclass(frozen=True)
class TiledRows:
    """Weighted rows, seen from the Fermat-Weber point, in units of their median distance."""

    tiles: Singles  # [tile, column, row]; the padding has weight 0
    weights: Singles  # [tile, row]
    n_rows: int

    @classmethod
    def of(
        cls, X: Floats, point: Floats, scale: float, weights: Floats | None = None
    ) -> "TiledRows":
        """Lay out the rows `X` as seen from `point`, in units of `scale`."""
        m, n = X.shape
        n_tiles = -(-m // _LARGEST_TILE)
        size = -(-m // (n_tiles * _LANES)) * _LANES
        tiles = np.zeros((n_tiles, n, size), np.float32)

        def fill(some: slice) -> None:
            for t in range(some.start, some.stop):
                rows = X[t * size : (t + 1) * size] - point
                rows -= rows.max(axis=1, keepdims=True)
                np.maximum(rows, -_LARGEST_ENTRY * scale, out=rows)
                rows /= scale / _GRID
                tiles[t, :, : len(rows)] = np.rint(rows, out=rows).T / _GRID

        run_all(fill, row_blocks(n_tiles, n * size))
        padded = np.zeros(n_tiles * size, np.float32)
        padded[:m] = 1.0 if weights is None else weights
        return cls(tiles, padded.reshape(n_tiles, size), m)

    def vertices_at(self, rows: Integers) -> Singles:
        """Return the V whose vertices are the given rows, or the point itself for `CENTRE`."""
        tile, place = np.divmod(rows, self.tiles.shape[2])
        V = 0.0 - self.tiles[tile, :, place]
        V[rows == CENTRE] = 0.0
        return V

    def residuals(self, V: Singles) -> tuple[float, Singles]:
        """Return the total residual, and each row's weighted share."""
        stop_if_abandoned()
        each = np.empty_like(self.weights)
        total = evaluate(self.tiles, self.weights, V, each, _NOTHING, _NOTHING, _NOTHING)
        return total, (each * self.weights).ravel()

    def descend(
        self,
        V: Singles,
        n_steps: int,
        rates: tuple[float, float],
        *,
        keep_centre: bool = False,
        multipliers: Floats | None = None,
    ) -> Outcome:
        """Run Adam from `V`, at a rate that falls geometrically between the two `rates`."""
        state = Descent(
            V=V.copy(),
            mean=np.zeros(V.shape),
            variance=np.zeros(V.shape),
            multipliers=np.zeros((2, 3)) if multipliers is None else multipliers.copy(),
            best=np.array([V, V]),
            best_scores=np.full(2, np.inf),
        )
        first, last = rates
        schedule = first * (last / first) ** (np.arange(n_steps) / n_steps)
        total_weight = float(self.weights.sum(dtype=np.float64))
        at_once = _WORK_BETWEEN_INTERRUPTS // (self.tiles.size * len(V)) + 1
        for start in range(0, n_steps, at_once):
            stop_if_abandoned()
            some = schedule[start : start + at_once]
            take_steps(self.tiles, self.weights, total_weight, state, some, start, keep_centre)
        centred, best = (Fit(float(state.best_scores[k]), state.best[k]) for k in range(2))
        return Outcome(best, centred if centred.score < np.inf else None, state.multipliers)
