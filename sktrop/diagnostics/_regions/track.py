"""A value for each tree, to draw along the chromosomes."""

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.threads import row_blocks
from sktrop.diagnostics._regions.stretches import chromosome_ends

_POINTS = 400  # neighbourhoods side by side, about as many as a figure can show
_LEAST_REACH = 2
_LEAST_USUAL = 0.01  # of the variance of all trees, for when those outside the regions are equal


def reach_for(n_trees: int, widths: list[int]) -> int:
    """Return how many trees on each side make a neighbourhood that blurs none of `widths` away."""
    return max(min([n_trees // _POINTS, *widths]) // 2, _LEAST_REACH)


def unusualness(
    sums: Floats, chromosomes: Integers, centre: Floats, is_outside: Flags, reach: int
) -> Floats:
    """Return the distance of each neighbourhood's mean from `centre`, over the usual distance.

    A neighbourhood that the end of a chromosome cuts short is noisier, and is discounted for it.
    """
    walls = chromosome_ends(chromosomes)
    middles = np.arange(len(chromosomes))
    starts = np.maximum(middles - reach, walls[chromosomes])
    stops = np.minimum(middles + reach + 1, walls[chromosomes + 1])
    squares = np.empty(len(middles))
    for rows in row_blocks(len(middles), sums.shape[1]):
        widths = stops[rows] - starts[rows]
        excess = sums[stops[rows]] - sums[starts[rows]] - np.outer(widths, centre)
        squares[rows] = np.einsum("ij,ij->i", excess, excess) / widths
    return np.sqrt(squares / max(squares[is_outside].mean(), _LEAST_USUAL))
