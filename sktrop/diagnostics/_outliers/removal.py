"""Share out a tree's residuals among its taxa, taking the worst taxon away each time.

A bad sequence spoils one row and one column of the matrix of residuals, so it has a cell in the
row of every other taxon. Once it is gone, they no longer share its blame.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Singles
from sktrop._support.jit import helper, kernel, summing_kernel

_GAP = np.float32(np.inf)  # kernels cannot test for NaN
_UNSCORED = -np.inf
_LEAST_PATHS = 3  # a tip with fewer is in a tree without an inner branch


class Misfits(NamedTuple):
    """How badly tips and trees fit. An absent tip has minus infinity."""

    tips: Floats  # (n_trees, n_taxa): with all taxa in the tree
    last: Floats  # the same at each tip's removal, or at the end for those that stay
    trees: Floats  # (n_trees, 2): the root mean square residual, before and after the removals


@helper
def _misfit(count: float, total: float, squares: float, by_mean: bool) -> float:
    """Return the mean or the standard deviation of a row, from its sums."""
    if count < _LEAST_PATHS:
        return _UNSCORED
    mean = total / count
    return mean if by_mean else np.sqrt(max(squares / count - mean * mean, 0.0))


@summing_kernel
def _sum_rows(pairs: Singles, sums: Floats) -> None:
    """Write each row's count, sum and sum of squares."""
    n_taxa, start = sums.shape[1], 0
    for i in range(n_taxa):
        sums[0, i] = sums[1, i] = sums[2, i] = 0.0
    for i in range(n_taxa):
        row = pairs[start : start + n_taxa - i - 1]  # slices from 0, so that the loop vectorizes
        counts, totals, squares = sums[0, i:], sums[1, i:], sums[2, i:]
        count = total = square = 0.0
        for j in range(len(row)):
            known = 1.0 if row[j] != _GAP else 0.0
            z = np.float64(row[j]) if row[j] != _GAP else 0.0
            count, total, square = count + known, total + z, square + z * z
            counts[j + 1] += known
            totals[j + 1] += z
            squares[j + 1] += z * z
        counts[0] += count
        totals[0] += total
        squares[0] += square
        start += len(row)


@helper
def _remove(taxon: int, pairs: Singles, sums: Floats) -> None:
    n_taxa = sums.shape[1]
    sums[0, taxon] = 0.0
    for other in range(n_taxa):
        if sums[0, other] == 0:
            continue
        i, j = min(taxon, other), max(taxon, other)
        z = np.float64(pairs[(i * (2 * n_taxa - i - 3) >> 1) + j - 1])
        if z != _GAP:
            sums[0, other] -= 1
            sums[1, other] -= z
            sums[2, other] -= z * z


@helper
def _root_mean_square(sums: Floats) -> float:
    count = squares = 0.0
    for taxon in range(sums.shape[1]):
        if sums[0, taxon] > 0:
            count, squares = count + sums[0, taxon], squares + sums[2, taxon]
    return np.sqrt(max(squares, 0.0) / count) if count > _LEAST_PATHS else _UNSCORED


@kernel
def _remove_worst(
    Z: Singles,
    by_mean: bool,
    cutoffs: Floats,
    sums: Floats,
    tips: Floats,
    last: Floats,
    trees: Floats,
) -> None:
    n_taxa = sums.shape[1]
    for tree in range(len(Z)):
        _sum_rows(Z[tree], sums)
        trees[tree, 0] = _root_mean_square(sums)
        for k in range(n_taxa):
            tips[tree, k] = _misfit(sums[0, k], sums[1, k], sums[2, k], by_mean)
        while True:
            worst, largest = -1, _UNSCORED
            for k in range(n_taxa):
                misfit = _misfit(sums[0, k], sums[1, k], sums[2, k], by_mean)
                if misfit > _UNSCORED:
                    last[tree, k] = misfit
                if misfit > max(largest, cutoffs[k]):
                    worst, largest = k, misfit
            if worst < 0:
                break
            _remove(worst, Z[tree], sums)
        trees[tree, 1] = _root_mean_square(sums)


def remove_worst(Z: Singles, cutoffs: Floats, *, by_mean: bool) -> Misfits:
    """Remove the worst tip that is over its taxon's cutoff, until none is.

    `Z` has a column for each pair of taxa. A tip's misfit is the mean of its residuals, or else
    their standard deviation. The NaN in `Z` are overwritten.
    """
    shape = (len(Z), len(cutoffs))
    misfits = Misfits(np.empty(shape), np.full(shape, _UNSCORED), np.empty((len(Z), 2)))
    _remove_worst(np.fmin(Z, _GAP, out=Z), by_mean, cutoffs, np.empty((3, len(cutoffs))), *misfits)
    return misfits
