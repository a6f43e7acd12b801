"""Kernels of the descent, in single precision. Exactness is restored afterwards.

Rows d are seen from the Fermat-Weber point, and vertex k is ``-V[k]`` with ``min V[k] = 0``:

    mu_k(d) = min_j (d_j + V[k, j])                  lambda_k of the row, less that of the point
    residual(d) = max_j min_k (d_j + V[k, j] - mu_k)

Rows come in tiles of shape (columns, rows), so that the inner loops run across rows. Each
loop takes several columns, since its stores cost more than its arithmetic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, Singles
from sktrop._support.jit import fmax, fmin, helper, kernel, summing_kernel

Columns = NDArray[np.int32]

LARGEST_ENTRY = 1e15

_GRID = 2.0**20  # rounding to it hides the last bits, so rescaled data takes the same path
_MOMENTUM = 0.9
_VARIANCE_MOMENTUM = 0.99
_PENALTY = 1.0
_MULTIPLIER_RATE = 0.1


class Descent(NamedTuple):
    """The state of Adam, and of the multipliers of the six slopes that must not be negative."""

    V: Singles
    mean: Floats
    variance: Floats
    multipliers: Floats  # [0, k] for raising mu_k's origin, [1, k] for lowering it
    best: Singles  # [0]: the iterate of least residual that kept the centre; [1]: of least merit
    best_scores: Floats


@kernel
def fill_tiles(
    X: Floats, rows: Integers, columns: Integers, point: Floats, scale: float, tiles: Singles
) -> None:
    """Store ``(X[rows, columns] - point) / scale`` in `tiles`, with 0 as each row's maximum."""
    d = np.empty(len(columns))
    for place, row in enumerate(rows):
        t, i = divmod(place, tiles.shape[2])
        top = -np.inf
        for j in range(len(d)):
            d[j] = X[row, columns[j]] - point[j]
            top = fmax(top, d[j])
        for j in range(len(d)):
            tiles[t, j, i] = np.rint(fmax((d[j] - top) / scale, -LARGEST_ENTRY) * _GRID) / _GRID


@helper
def _four_columns(first: int, n: int) -> tuple[np.int32, np.int32, np.int32, np.int32]:
    """Return the columns from `first`. Taking the last one twice changes neither min nor max."""
    last = n - 1
    return (
        np.int32(first),
        np.int32(min(first + 1, last)),
        np.int32(min(first + 2, last)),
        np.int32(min(first + 3, last)),
    )


@helper
def _lower(a: float, at_a: np.int32, b: float, at_b: np.int32) -> tuple[float, np.int32]:
    return fmin(a, b), at_b if b < a else at_a


@helper
def _higher(a: float, at_a: np.int32, b: float, at_b: np.int32) -> tuple[float, np.int32]:
    return fmax(a, b), at_b if b > a else at_a


@helper
def _nearest_columns(tile: Singles, V: Singles, mu: Singles, columns: Columns) -> None:
    """Set mu[k, i] = min_j (tile[j, i] + V[k, j]), and `columns` to the j that attains it."""
    for k in range(len(V)):
        for i in range(tile.shape[1]):
            mu[k, i] = np.inf
    for first in range(0, len(tile), 4):
        a, b, c, d = _four_columns(first, len(tile))
        for k in range(len(V)):
            va, vb, vc, vd = V[k, a], V[k, b], V[k, c], V[k, d]
            for i in range(tile.shape[1]):
                left, at_left = _lower(tile[a, i] + va, a, tile[b, i] + vb, b)
                right, at_right = _lower(tile[c, i] + vc, c, tile[d, i] + vd, d)
                least, at = _lower(left, at_left, right, at_right)
                mu[k, i], columns[k, i] = _lower(mu[k, i], columns[k, i], least, at)


@helper
def _worst_columns(
    tile: Singles, V: Singles, mu: Singles, scratch: Singles, residual: Singles, columns: Columns
) -> None:
    """Set each row's residual, and `columns` to the j that attains it."""
    last = len(V) - 1
    p, q, r = 0, min(1, last), min(2, last)
    for i in range(tile.shape[1]):
        residual[i], scratch[0, i], scratch[1, i] = -np.inf, np.inf, np.inf
    for first in range(0, len(tile), 2):
        a, b, _, _ = _four_columns(first, len(tile))
        for k in range(3, last + 1):  # the first three vertices are taken in the loop below
            ka, kb = V[k, a], V[k, b]
            for i in range(tile.shape[1]):
                scratch[0, i] = ka - mu[k, i] if k == 3 else fmin(ka - mu[k, i], scratch[0, i])
                scratch[1, i] = kb - mu[k, i] if k == 3 else fmin(kb - mu[k, i], scratch[1, i])
        pa, qa, ra, pb, qb, rb = V[p, a], V[q, a], V[r, a], V[p, b], V[q, b], V[r, b]
        for i in range(tile.shape[1]):
            mp, mq, mr = mu[p, i], mu[q, i], mu[r, i]
            va = tile[a, i] + fmin(fmin(pa - mp, qa - mq), fmin(ra - mr, scratch[0, i]))
            vb = tile[b, i] + fmin(fmin(pb - mp, qb - mq), fmin(rb - mr, scratch[1, i]))
            value, at = _higher(va, a, vb, b)
            residual[i], columns[i] = _higher(residual[i], columns[i], value, at)


@summing_kernel
def _weigh_above(mu: Singles, weights: Singles, above: Floats) -> None:
    """above[k, l] += the weight of the rows with mu_k > mu_l."""
    for k in range(3):
        for other in range(3):
            total = np.float32(0)
            for i in range(len(weights)):
                total += weights[i] if mu[k, i] > mu[other, i] else np.float32(0)
            above[k, other] += total


@kernel
def evaluate(
    tiles: Singles,
    weights: Singles,
    V: Singles,
    residuals: Singles,
    gradient: Floats,
    shares: Floats,
    above: Floats,
) -> float:
    """Return the weighted residual, and set each row's own.

    Unless `gradient` is empty, add the subgradient to it. Unless `shares` is empty, add to it
    the gradient of the sum of each mu_k, and to `above` the counts of the three-column test.
    """
    n_vertices, size = len(V), tiles.shape[2]
    mu, scratch = np.empty((n_vertices, size), np.float32), np.empty((2, size), np.float32)
    nearest, worst = np.empty((n_vertices, size), np.int32), np.empty(size, np.int32)
    total = 0.0
    for t in range(len(tiles)):
        _nearest_columns(tiles[t], V, mu, nearest)
        _worst_columns(tiles[t], V, mu, scratch, residuals[t], worst)
        for i in range(size):
            total += weights[t, i] * residuals[t, i]
        if len(gradient):
            for i in range(size):
                j, vertex, least = worst[i], 0, np.float32(np.inf)
                for k in range(n_vertices):
                    value = V[k, j] - mu[k, i]
                    vertex = k if value < least else vertex
                    least = fmin(value, least)
                gradient[vertex, j] += weights[t, i]
                gradient[vertex, nearest[vertex, i]] -= weights[t, i]
        if len(shares):
            _weigh_above(mu, weights[t], above)
            for i in range(size):
                for k in range(3):
                    shares[k, nearest[k, i]] += weights[t, i]
    return total


@helper
def _add_constraint_forces(
    state: Descent, above: Floats, shares: Floats, total_weight: float, gradient: Floats
) -> float:
    """Add the augmented Lagrangian's pull on each mean mu_k; return the steepest descent."""
    forces, steepest = np.zeros(3), 0.0
    for k in range(3):
        a, b = (k + 1) % 3, (k + 2) % 3
        for side in range(2):
            ahead = above[k, a] + above[k, b] if side == 0 else above[a, k] + above[b, k]
            descent = ahead / total_weight - 1.0
            steepest = fmax(steepest, descent)
            multiplier = fmax(state.multipliers[side, k] + _MULTIPLIER_RATE * descent, 0.0)
            state.multipliers[side, k] = multiplier
            forces[k] += (1 - 2 * side) * fmax(multiplier + _PENALTY * descent, 0.0)
    for k in range(3):
        force = forces[k] - (forces[0] + forces[1] + forces[2]) / 3
        lowest = 0
        for j in range(gradient.shape[1]):
            gradient[k, j] += force * shares[k, j]
            lowest = j if state.V[k, j] == 0 else lowest
        gradient[k, lowest] -= force * total_weight
    return steepest


@helper
def _record(state: Descent, residual: float, steepest: float) -> None:
    """Keep the iterate if it is the best so far: of those that keep the centre, or of all."""
    score = residual * (1.0 + steepest)
    for slot in range(2):
        if score < state.best_scores[slot] and (slot == 1 or steepest <= 1e-9):
            state.best_scores[slot] = score
            for k in range(len(state.V)):
                for j in range(state.V.shape[1]):
                    state.best[slot, k, j] = state.V[k, j]


@kernel
def take_step(
    state: Descent,
    residual: float,
    gradient: Floats,
    shares: Floats,
    above: Floats,
    total_weight: float,
    rate: float,
    step: int,
) -> None:
    """Record the iterate that `evaluate` gave these sums for, and take one step of Adam."""
    steepest = 0.0
    if len(shares):
        steepest = _add_constraint_forces(state, above, shares, total_weight, gradient)
    _record(state, residual, steepest)

    V, mean, variance = state.V, state.mean, state.variance
    age = float(step + 1)
    rate = rate * np.sqrt(1 - _VARIANCE_MOMENTUM**age) / (1 - _MOMENTUM**age)
    for k in range(len(V)):
        least = np.float32(np.inf)
        for j in range(V.shape[1]):
            slope = gradient[k, j] / total_weight
            mean[k, j] += (1 - _MOMENTUM) * (slope - mean[k, j])
            variance[k, j] += (1 - _VARIANCE_MOMENTUM) * (slope * slope - variance[k, j])
            V[k, j] -= rate * mean[k, j] / (np.sqrt(variance[k, j]) + 1e-9)
            least = fmin(least, V[k, j])
        for j in range(V.shape[1]):
            V[k, j] -= least


@kernel
def take_steps(
    tiles: Singles,
    weights: Singles,
    total_weight: float,
    state: Descent,
    rates: Floats,
    first_step: int,
    keep_centre: bool,
) -> None:
    """Evaluate and take a step for each of `rates`, without a return to Python."""
    n_vertices, n = state.V.shape
    residuals = np.empty(weights.shape, np.float32)
    for step in range(len(rates)):
        gradient, above = np.zeros((n_vertices, n)), np.zeros((3, 3))
        shares = np.zeros((3 if keep_centre else 0, n))
        residual = evaluate(tiles, weights, state.V, residuals, gradient, shares, above)
        take_step(
            state, residual, gradient, shares, above, total_weight, rates[step], first_step + step
        )
