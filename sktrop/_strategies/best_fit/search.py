"""The whole search: restarts on a sample, a finish on all rows, and an exact choice."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.best_fit.descent import CENTRE, Outcome, TiledRows
from sktrop._strategies.best_fit.finish import repair, tighten, vertices_of
from sktrop._strategies.best_fit.rebalance import rebalanced
from sktrop._strategies.best_fit.starts import POLISHING, SETTLING, free_start, sample_start
from sktrop._strategies.cover import covering_polytope
from sktrop._strategies.result import FittedPolytope
from sktrop._support.arrays import Floats, Integers
from sktrop._support.restarts import Budget, run_starts
from sktrop.geometry._max_plus import distances_to, min_differences, normalized, residuals

_SAMPLE_ENTRIES = 500_000
_SAMPLE_ROWS = (256, 2048)  # the least and the most
_SAMPLE_GROWTH = 8
_POLISHING_ROUNDS = 3
_SWAPS_PER_ITERATION = 3
_COSTLY_REPAIR = 1.02  # times the residual before it
_REBALANCING_ROWS = 10_000  # the rows times the candidates tried


class _Sampler:
    """Draws growing samples in which far rows, which carry most residual, are likelier."""

    def __init__(self, X: Floats, optimum: Optimum, random_state: np.random.RandomState) -> None:
        self.X, self.optimum, self.random_state = X, optimum, random_state
        self.size = int(np.clip(_SAMPLE_ENTRIES // X.shape[1], *_SAMPLE_ROWS))

    def draw(self) -> tuple[Integers, TiledRows]:
        """Return the next sample's rows and tiled. In the end that is all rows."""
        m, size = len(self.X), self.size
        point, scale = self.optimum.point, self.optimum.scale
        self.size *= _SAMPLE_GROWTH
        if m <= 2 * size:
            return np.arange(m), TiledRows.of(self.X, point, scale)
        distances = distances_to(self.X, point)
        chances = np.minimum(size * (distances / distances.sum() + 1 / m) / 2, 1.0)
        rows = np.flatnonzero(self.random_state.random_sample(m) < chances)
        return rows, TiledRows.of(self.X[rows], point, scale, 1 / chances[rows])


def _residual(X: Floats, vertices: Floats) -> float:
    return float(residuals(X, vertices, min_differences(X, vertices)).sum())


def _least_residual(X: Floats, candidates: Iterable[Floats], optimum: Optimum) -> Floats:
    """Return the best vertices; among those that differ by rounding alone, the first."""
    best, least = np.empty(0), np.inf
    for vertices in candidates:
        residual = _residual(X, vertices)
        if residual < least - len(X) * optimum.tolerance:
            best, least = vertices, residual
    return best


def _best_that_keeps_centre(X: Floats, candidates: list[Floats], optimum: Optimum) -> Floats:
    """Repair the candidates. Where that spoils their fit, try to rebalance them first."""
    best = _least_residual(X, (repair(X, V, optimum) for V in candidates), optimum)
    before = np.array([_residual(X, vertices_of(V, optimum)) for V in candidates])
    if _residual(X, best) <= _COSTLY_REPAIR * before.min() + len(X) * optimum.tolerance:
        return best
    order = np.argsort(before, kind="stable")[: _REBALANCING_ROWS // len(X) + 1]
    balanced = (V for k in sorted(order) for V in rebalanced(X, candidates[k], optimum))
    return _least_residual(X, [best, *(repair(X, V, optimum) for V in balanced)], optimum)


def _iterates(outcomes: list[Outcome], optimum: Optimum) -> list[Floats]:
    fits = [fit for outcome in outcomes for fit in (outcome.centred, outcome.best) if fit]
    return [fit.V.astype(np.float64) * optimum.scale for fit in fits]


def fit_free_vertices(
    X: Floats, optimum: Optimum, n_vertices: int, budget: Budget, *, keep_centre: bool
) -> FittedPolytope:
    """Return the best polytope found; with `keep_centre`, a triangle that keeps the point."""
    if X.shape[1] <= n_vertices:
        return covering_polytope(X, optimum.point, n_vertices)
    if not optimum.scale:
        return FittedPolytope(np.tile(optimum.point, (n_vertices, 1)), optimum.point, n_iter=1)

    sampler = _Sampler(X, optimum, budget.random_state)
    sample, tiled = sampler.draw()
    starts = run_starts(
        partial(free_start, tiled, n_vertices, budget.max_iter, keep_centre), budget
    )
    outcomes = [start.outcome for start in starts]
    n_steps = budget.max_iter

    def resume(outcome: Outcome, rates: tuple[float, float]) -> Outcome:
        return tiled.descend(
            outcome.best.V, n_steps, rates, keep_centre=keep_centre, multipliers=outcome.multipliers
        )

    if len(sample) == len(X):
        for _ in range(_POLISHING_ROUNDS):
            leader = min(outcomes, key=lambda outcome: outcome.best.score)
            outcomes.append(resume(leader, POLISHING))
            n_steps += 1  # another schedule, should the leader be the same
    while tiled.n_rows < len(X):
        _, tiled = sampler.draw()
        leader = min(outcomes, key=lambda outcome: tiled.residuals(outcome.best.V)[0])
        outcomes = [resume(leader, SETTLING if len(outcomes) > 1 else POLISHING)]
        n_steps = n_steps // 2 + 1

    # The rows themselves, free of rounding, are the answer when their hull holds the data.
    seeds = (
        np.where((rows == CENTRE)[:, np.newaxis], optimum.point, X[sample[rows]])
        for rows, _ in starts
    )
    offsets = optimum.point - _least_residual(X[sample], seeds, optimum)
    candidates = [offsets - offsets.min(axis=1, keepdims=True), *_iterates(outcomes, optimum)]
    tight = [tighten(X, V, optimum) for V in candidates]
    if keep_centre:
        vertices = _best_that_keeps_centre(X, tight, optimum)
    else:
        vertices = _least_residual(X, (vertices_of(V, optimum) for V in tight), optimum)
    return FittedPolytope(vertices, optimum.point, budget.max_iter)


def fit_sample_vertices(
    X: Floats, optimum: Optimum, n_vertices: int, budget: Budget
) -> FittedPolytope:
    """Return the best polytope found whose vertices are rows of `X`."""
    if len(X) <= n_vertices or not optimum.scale:
        return FittedPolytope(
            normalized(X[np.arange(n_vertices) % len(X)]), optimum.point, n_iter=1
        )
    sample, tiled = _Sampler(X, optimum, budget.random_state).draw()
    n_swaps = _SWAPS_PER_ITERATION * budget.max_iter
    choices = run_starts(partial(sample_start, tiled, n_vertices, n_swaps), budget)
    candidates = (normalized(X[sample[rows]]) for rows in choices)
    return FittedPolytope(_least_residual(X, candidates, optimum), optimum.point, budget.max_iter)
