"""Passes over whole rows, in double precision. They read chosen rows in place, and each once.

A vertex may be -inf in columns where it is not yet known.
"""

import numpy as np

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, helper, kernel
from sktrop._support.threads import row_blocks, run_all, slices

_MOST_BLOCKS = 16  # where each block returns whole vertices


@helper
def _lambda(x: Floats, vertex: Floats) -> float:
    least = np.inf
    for j in range(len(x)):
        least = fmin(least, x[j] - vertex[j])
    return least


@kernel
def _lower_ceilings(X: Floats, rows: Integers, vertices: Floats, ceilings: Floats) -> None:
    """ceilings[k, j] = min(ceilings[k, j], min_i (X[i, j] - lambda_k(X[i])))."""
    for i in rows:
        for k in range(len(vertices)):
            lambda_k = _lambda(X[i], vertices[k])
            for j in range(X.shape[1]):
                ceilings[k, j] = fmin(ceilings[k, j], X[i, j] - lambda_k)


@kernel
def _shortfalls(
    X: Floats, rows: Integers, vertices: Floats, out: Floats, columns: Integers
) -> None:
    """out = max_j min_k (x_j - vertices[k, j] - lambda_k(x)); `columns`, unless empty, that j."""
    shortfall = np.empty(X.shape[1])
    for place, i in enumerate(rows):
        for k in range(len(vertices)):
            lambda_k = _lambda(X[i], vertices[k])
            for j in range(X.shape[1]):
                value = X[i, j] - vertices[k, j] - lambda_k
                shortfall[j] = fmin(shortfall[j], value) if k else value
        largest = -np.inf
        for j in range(X.shape[1]):
            largest = fmax(largest, shortfall[j])
        out[place] = largest
        if len(columns):
            j = 0
            while j < X.shape[1] - 1 and shortfall[j] < largest:
                j += 1
            columns[place] = j


def _operands(
    X: Floats, rows: Integers | None, vertices: Floats
) -> tuple[Floats, Integers, Floats]:
    if vertices.shape[1:] != X.shape[1:]:
        raise ValueError(f"Vertices of shape {vertices.shape} do not fit rows of shape {X.shape}.")
    return frozen(X), np.arange(len(X)) if rows is None else rows, frozen(vertices)


def highest_vertices(X: Floats, vertices: Floats, rows: Integers | None = None) -> Floats:
    """Return ``min_i (x_i - lambda_k(x_i))``: the highest vertices with the same lambdas."""
    X, rows, vertices = _operands(X, rows, vertices)

    def of_block(block: slice) -> Floats:
        ceilings = np.full(vertices.shape, np.inf)
        _lower_ceilings(X, rows[block], vertices, ceilings)
        return ceilings

    step = max(row_blocks(len(rows), X.shape[1])[0].stop, -(-len(rows) // _MOST_BLOCKS))
    return np.minimum.reduce(run_all(of_block, slices(len(rows), step)))


def _measure(X: Floats, vertices: Floats, rows: Integers | None, columns: Integers) -> Floats:
    X, rows, vertices = _operands(X, rows, vertices)
    out = np.empty(len(rows))
    run_all(
        lambda block: _shortfalls(X, rows[block], vertices, out[block], columns[block]),
        row_blocks(len(rows), X.shape[1]),
    )
    return out


def total_residual(X: Floats, vertices: Floats, rows: Integers | None = None) -> float:
    """Return the sum of the distances from the rows to their projections."""
    return float(_measure(X, vertices, rows, np.empty(0, np.int64)).sum())


def worst_columns(X: Floats, vertices: Floats, rows: Integers) -> Integers:
    """Return the column in which each row is farthest above its projection."""
    _measure(X, vertices, rows, columns := np.empty(len(rows), np.int64))
    return columns
