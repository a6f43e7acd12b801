"""Rows with gaps (NaN), measured over their observed cells."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from sktrop._support.arrays import Floats, frozen
from sktrop._support.jit import fmax, fmin, kernel
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._max_plus import require_shape

_ALL_BUT_SIGN = (1 << 63) - 1
_INFINITY = 0x7FF << 52


def _observed_or() -> Callable[[Any, Any], Any]:
    if numba.config.DISABLE_JIT:
        return lambda cell, default: default if np.isnan(cell) else cell

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        cell, default = (builder.bitcast(argument, word) for argument in arguments)
        size = builder.and_(cell, word(_ALL_BUT_SIGN))
        is_gap = builder.icmp_signed(">", size, word(_INFINITY))
        return builder.bitcast(builder.select(is_gap, default, cell), ir.DoubleType())

    def typed(typing_context: Any, cell: Any, default: Any) -> Any:
        return numba.float64(numba.float64, numba.float64), emit

    return intrinsic(typed)


# observed_or(cell, default) is the cell, or the default in place of NaN. Kernels may do no
# arithmetic on NaN, so it reads the bits, and a cell must pass through it before any other use.
observed_or = _observed_or()


@kernel
def _observed_extremes(X: Floats, point: Floats, low: Floats, high: Floats) -> None:
    for i in range(X.shape[0]):
        largest, smallest = -np.inf, np.inf
        for j in range(X.shape[1]):
            largest = fmax(largest, observed_or(X[i, j], -np.inf) - point[j])
            smallest = fmin(smallest, observed_or(X[i, j], np.inf) - point[j])
        low[i], high[i] = smallest, largest


def observed_extremes(X: Floats, point: Floats) -> tuple[Floats, Floats]:
    """Return the least and the greatest observed ``x - point`` of each row; 0 if it has none."""
    require_shape(point, X.shape[1])
    low, high = np.empty(len(X)), np.empty(len(X))

    def fill(rows: slice) -> None:
        _observed_extremes(frozen(X[rows]), frozen(point), low[rows], high[rows])

    run_all(fill, row_blocks(*X.shape))
    is_empty = low > high
    low[is_empty] = high[is_empty] = 0.0
    return low, high


def observed_distances(X: Floats, point: Floats) -> Floats:
    """Return the tropical distance from each row to one point, over the row's observed cells."""
    low, high = observed_extremes(X, point)
    return high - low


def observed_means(X: Floats, weights: Floats) -> Floats:
    """Return each column's weighted mean. A column with no cell gets the mean of the others."""

    def of_block(rows: slice) -> Floats:
        is_observed = ~np.isnan(X[rows])
        cells = np.where(is_observed, X[rows], 0.0)
        return np.array([np.einsum("i,ij->j", weights[rows], A) for A in (cells, is_observed)])

    sums, counts = np.add.reduce(run_all(of_block, summing_blocks(X)))
    has_cells = counts > 0
    means = sums[has_cells] / counts[has_cells]
    sums[:] = means.mean() if len(means) else 0.0
    sums[has_cells] = means
    return sums


def summing_blocks(X: Floats) -> list[slice]:
    """Cut the rows into blocks whose column sums, all held at once, are small beside `X`."""
    return row_blocks(len(X), min(X.shape[1], 1 << 13))
