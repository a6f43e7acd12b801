"""One start of the search. Each is a function of its seed alone, so it can run anywhere."""

from typing import NamedTuple

import numpy as np

from sktrop._strategies.best_fit.descent import CENTRE, Fit, Outcome, TiledRows
from sktrop._support.arrays import Integers, Singles

# First and last learning rates, in median distances to the Fermat-Weber point.
_EXPLORING = (0.08, 0.01)
SETTLING = (0.03, 0.001)
POLISHING = (0.01, 0.0002)

_SWAPS_PER_VERTEX = 20
_STEPS_PER_HOP = 30


class Start(NamedTuple):
    """Where a start began and ended."""

    seed_rows: Integers
    outcome: Outcome


def _draw_row(shares: Singles, rng: np.random.Generator) -> int:
    """Draw a row with probability in proportion to its share; row 0 if none has any."""
    running = np.cumsum(shares, dtype=np.float64)
    return int(np.searchsorted(running, rng.random() * running[-1]))


def swap_rows(tiled: TiledRows, rows: Integers, n_swaps: int, rng: np.random.Generator) -> Integers:
    """Starting with `rows` as vertices, keep each swap for another that lowers the residual."""
    n_vertices = len(rows)
    score, shares = tiled.residuals(tiled.vertices_at(rows))
    for swap in range(n_swaps):
        trial = rows.copy()
        # Rows that fit badly find the corners. Later, any row may be a slightly better one.
        is_late = swap >= _SWAPS_PER_VERTEX * n_vertices and rng.random() < 0.5
        row = rng.integers(tiled.n_rows) if is_late else _draw_row(shares, rng)
        trial[swap % n_vertices] = row
        trial_score, trial_shares = tiled.residuals(tiled.vertices_at(trial))
        if trial_score < score:
            rows, score, shares = trial, trial_score, trial_shares
    return rows


def sample_start(tiled: TiledRows, n_vertices: int, n_swaps: int, seed: int) -> Integers:
    """Search among the rows alone."""
    rng = np.random.default_rng(seed)
    return swap_rows(tiled, rng.integers(tiled.n_rows, size=n_vertices), n_swaps, rng)


def hop(tiled: TiledRows, V: Singles, n_steps: int, rng: np.random.Generator) -> Fit:
    """Descend, then hop between local minima for about `n_steps` steps, and return the best.

    A hop moves one vertex to a row that fits badly and descends briefly. Hops ignore the
    constraint, which costs little residual but hides which minimum is deeper.
    """
    fit = tiled.descend(V, 2 * _STEPS_PER_HOP, _EXPLORING).best
    for count in range(n_steps // _STEPS_PER_HOP):
        row = _draw_row(tiled.residuals(fit.V)[1], rng)
        V = fit.V.copy()
        V[count % len(V)] = tiled.vertices_at(np.array([row]))[0]
        trial = tiled.descend(V, _STEPS_PER_HOP, _EXPLORING).best
        fit = trial if trial.score < fit.score else fit
    return fit


def free_start(
    tiled: TiledRows, n_vertices: int, max_iter: int, keep_centre: bool, seed: int
) -> Start:
    """Seed with rows, hop between local minima, and settle in the best."""
    rng = np.random.default_rng(seed)
    # In very noisy data the hull of any few rows fits worse than the point alone.
    rows = rng.integers(tiled.n_rows, size=n_vertices) if seed % 2 else np.full(n_vertices, CENTRE)
    rows = swap_rows(tiled, rows, _SWAPS_PER_VERTEX * n_vertices, rng)
    fit = hop(tiled, tiled.vertices_at(rows), 2 * max_iter, rng)
    return Start(rows, tiled.descend(fit.V, max_iter, SETTLING, keep_centre=keep_centre))
