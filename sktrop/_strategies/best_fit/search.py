"""The whole search: restarts on a sample, a finish on all rows, and an exact choice."""

from functools import partial

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.best_fit.choice import Leader, best_that_keeps_centre
from sktrop._strategies.best_fit.descent import CENTRE, Outcome, Rates, TiledRows
from sktrop._strategies.best_fit.finish import tighten, vertices_of
from sktrop._strategies.best_fit.samples import Sample, growing_samples, telling_columns
from sktrop._strategies.best_fit.starts import (
    POLISHING,
    SETTLING,
    Start,
    free_start,
    hop,
    sample_start,
)
from sktrop._strategies.best_fit.working_set import descend_widening, in_all_columns
from sktrop._strategies.cover import covering_polytope
from sktrop._strategies.result import FittedPolytope
from sktrop._support.arrays import Floats, Integers
from sktrop._support.restarts import Budget, run_starts
from sktrop.geometry._max_plus import normalized

_START_ENTRIES = 100_000  # of the sample on which the starts run, if it has all columns
_SWAP_ENTRIES = 500_000  # the same where vertices are rows, since no later stage improves them
_WIDE_START_ENTRIES = 32_768
_WIDE_START_COLUMNS = 128  # at least
_COLUMNS_PER_VERTEX = 32
_POLISHING_ROUNDS = 3
_SWAPS_PER_ITERATION = 3
_SHORTENING = 4  # of the descent, from each sample to the next


class _Search:
    """Descents on growing samples. `outcomes` are in `columns`, or in all if that is None."""

    def __init__(self, X: Floats, optimum: Optimum, budget: Budget, keep_centre: bool) -> None:
        self.X, self.optimum, self.budget, self.keep_centre = X, optimum, budget, keep_centre
        self.columns: Integers | None = None
        self.outcomes: list[Outcome] = []

    def run(self, n_vertices: int) -> list[Floats]:
        """Return the V of the best seed and of the best iterates, in the data's units."""
        X, optimum, budget = self.X, self.optimum, self.budget
        n_columns = max(
            _WIDE_START_COLUMNS, _COLUMNS_PER_VERTEX * n_vertices, _WIDE_START_ENTRIES // len(X)
        )
        is_wide = X.shape[1] > 2 * n_columns
        entries = _WIDE_START_ENTRIES if is_wide else _START_ENTRIES
        first, *larger = growing_samples(X, optimum.point, entries, budget.random_state)
        if is_wide:
            self.columns = telling_columns(X, optimum.point, first, n_columns, budget.random_state)
        tiled = first.tiled(X, optimum, self.columns)
        start = partial(free_start, tiled, n_vertices, budget.max_iter, self.keep_centre)
        starts = run_starts(start, budget)
        self.outcomes = [start.outcome for start in starts]
        if larger or is_wide:
            self._grow(larger or [first])
        else:
            self._polish(tiled)
        fits = [fit for outcome in self.outcomes for fit in (outcome.centred, outcome.best) if fit]
        iterates = [in_all_columns(fit.V, self.columns, optimum) for fit in fits]
        return [_best_seed(X, optimum, first, starts), *iterates]

    def _resume(self, tiled: TiledRows, outcome: Outcome, n_steps: int, rates: Rates) -> Outcome:
        V, multipliers = outcome.best.V, outcome.multipliers
        return tiled.descend(
            V, n_steps, rates, keep_centre=self.keep_centre, multipliers=multipliers
        )

    def _polish(self, tiled: TiledRows) -> None:
        """Go on from the best outcome a few times, where the starts saw all the data."""
        for extra in range(_POLISHING_ROUNDS):  # another schedule, should the leader be the same
            leader = min(self.outcomes, key=lambda outcome: outcome.best.score)
            self.outcomes.append(
                self._resume(tiled, leader, self.budget.max_iter + extra, POLISHING)
            )

    def _grow(self, samples: list[Sample]) -> None:
        """Take the outcome that is best on the first sample through all, in ever fewer steps."""
        X, optimum = self.X, self.optimum
        tiled = samples[0].tiled(X, optimum, self.columns)
        leader = min(self.outcomes, key=lambda outcome: tiled.residuals(outcome.best.V)[0])
        n_steps, rates = self.budget.max_iter, SETTLING
        if self.columns is not None:  # few rows ranked the minima, and more are cheap here
            rng = np.random.default_rng(self.budget.random_state.randint(2**31 - 1))
            leader = leader._replace(best=hop(tiled, leader.best.V, 2 * n_steps, rng))
        for sample in samples:
            if self.columns is None:
                if sample is not samples[0]:
                    tiled = sample.tiled(X, optimum)
                leader = self._resume(tiled, leader, n_steps, rates)
            else:
                leader, self.columns = descend_widening(
                    X, optimum, sample, self.columns, leader, n_steps, rates, self.keep_centre
                )
            n_steps, rates = n_steps // _SHORTENING + 1, POLISHING
        self.outcomes = [leader]


def _best_seed(X: Floats, optimum: Optimum, sample: Sample, starts: list[Start]) -> Floats:
    """Return the V of the best seed. Rows, free of rounding, are best if their hull holds all."""
    seeds = (
        np.where((rows == CENTRE)[:, np.newaxis], optimum.point, X[sample.rows[rows]])
        for rows, _ in starts
    )
    offsets = optimum.point - Leader(X, optimum, sample.rows).among(seeds)
    return offsets - offsets.min(axis=1, keepdims=True)


def fit_free_vertices(
    X: Floats, optimum: Optimum, n_vertices: int, budget: Budget, *, keep_centre: bool
) -> FittedPolytope:
    """Return the best polytope found; with `keep_centre`, a triangle that keeps the point."""
    if X.shape[1] <= n_vertices:
        return covering_polytope(X, optimum.point, n_vertices)
    if not optimum.scale:
        return FittedPolytope(np.tile(optimum.point, (n_vertices, 1)), optimum.point, n_iter=1)

    candidates = _Search(X, optimum, budget, keep_centre).run(n_vertices)
    tight = [tighten(X, V, optimum) for V in candidates]
    if keep_centre:
        vertices = best_that_keeps_centre(X, tight, optimum)
    else:
        vertices = Leader(X, optimum).among(vertices_of(V, optimum) for V in tight)
    return FittedPolytope(vertices, optimum.point, budget.max_iter)


def fit_sample_vertices(
    X: Floats, optimum: Optimum, n_vertices: int, budget: Budget
) -> FittedPolytope:
    """Return the best polytope found whose vertices are rows of `X`."""
    if len(X) <= n_vertices or not optimum.scale:
        return FittedPolytope(
            normalized(X[np.arange(n_vertices) % len(X)]), optimum.point, n_iter=1
        )
    sample = next(growing_samples(X, optimum.point, _SWAP_ENTRIES, budget.random_state))
    n_swaps = _SWAPS_PER_ITERATION * budget.max_iter
    start = partial(sample_start, sample.tiled(X, optimum), n_vertices, n_swaps)
    candidates = (normalized(X[sample.rows[rows]]) for rows in run_starts(start, budget))
    return FittedPolytope(Leader(X, optimum).among(candidates), optimum.point, budget.max_iter)
