"""Rows in the form that the kernels take, and subgradient descent on them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sktrop._strategies.best_fit.kernels import Descent, evaluate, fill_tiles, take_step, take_steps
from sktrop._support.arrays import Floats, Integers, Singles, frozen
from sktrop._support.restarts import stop_if_abandoned
from sktrop._support.threads import row_blocks, run_all, slices

CENTRE = -1  # in place of a row number: the Fermat-Weber point

_LANES = 32  # tiles are a multiple of this, so that no loop has a scalar remainder
_TILE_ENTRIES = 1 << 16  # a step reads each tile twice, so it should stay in the cache
_TILE_ROWS = (128, 512)
_WORK_BETWEEN_INTERRUPTS = 1 << 28
_THREADED_ENTRIES = 1 << 22  # from here, a step takes long enough to start threads for it
_BLOCKS = 8
_NOTHING = np.empty((0, 0))

Rates = tuple[float, float]  # the first and the last of a descent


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
        cls,
        X: Floats,
        point: Floats,
        scale: float,
        weights: Floats | None = None,
        rows: Integers | None = None,
        columns: Integers | None = None,
    ) -> "TiledRows":
        """Lay out some or all rows and columns of `X`, as seen from `point` in units of `scale`."""
        rows = np.arange(len(X)) if rows is None else rows
        columns = np.arange(X.shape[1]) if columns is None else columns
        m, n = len(rows), len(columns)
        n_tiles = -(-m // int(np.clip(_TILE_ENTRIES // n, *_TILE_ROWS)))
        size = -(-m // (n_tiles * _LANES)) * _LANES
        n_tiles = -(-m // size)
        tiles = np.zeros((n_tiles, n, size), np.float32)
        X, point = frozen(X), frozen(point[columns])

        def fill(some: slice) -> None:
            fill_tiles(
                X, rows[some.start * size : some.stop * size], columns, point, scale, tiles[some]
            )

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

    def _sums_on_threads(self, V: Singles, keep_centre: bool) -> list[Any]:
        """Return the residual, gradient, shares and counts of `evaluate`, summed over blocks."""

        def of_block(some: slice) -> tuple[float, Floats, Floats, Floats]:
            weights = self.weights[some]
            sums = np.zeros(V.shape), np.zeros((3 * keep_centre, V.shape[1])), np.zeros((3, 3))
            return evaluate(self.tiles[some], weights, V, np.empty_like(weights), *sums), *sums

        parts = run_all(of_block, slices(len(self.tiles), -(-len(self.tiles) // _BLOCKS)))
        return [sum(terms) for terms in zip(*parts, strict=True)]

    def descend(
        self,
        V: Singles,
        n_steps: int,
        rates: Rates,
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
        is_large = self.tiles.size >= _THREADED_ENTRIES
        at_once = 1 if is_large else _WORK_BETWEEN_INTERRUPTS // (self.tiles.size * len(V)) + 1
        for start in range(0, n_steps, at_once):
            stop_if_abandoned()
            if is_large:
                residual, gradient, shares, above = self._sums_on_threads(state.V, keep_centre)
                take_step(
                    state, residual, gradient, shares, above, total_weight, schedule[start], start
                )
            else:
                some = schedule[start : start + at_once]
                take_steps(self.tiles, self.weights, total_weight, state, some, start, keep_centre)
        centred, best = (Fit(float(state.best_scores[k]), state.best[k]) for k in range(2))
        return Outcome(best, centred if centred.score < np.inf else None, state.multipliers)
