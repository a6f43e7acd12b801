"""The table ``gain[i, k] = max_j (x_ij - x_kj)`` of the wide solver, over the shared columns."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._support.threads import row_blocks, slices
from sktrop.geometry._max_plus import min_differences


class Gains(NamedTuple):
    """``table[i, k] = max_j ((x_ij - tops[i]) - (x_kj - bottoms[k]))``; -inf with no such j.

    Constants of the rows do not change the best transport. Taking off a row's highest or lowest
    cell first keeps a huge cell from rounding the other row's cells away.
    """

    table: Floats
    tops: Floats
    bottoms: Floats


def _extreme_cells(X: Floats, centre: Floats) -> tuple[Floats, Floats]:
    """Return each row's cells that lie farthest above and below `centre`; 0 if it has none."""
    tops, bottoms = np.empty(len(X)), np.empty(len(X))
    for rows in row_blocks(*X.shape):
        block = X[rows]
        offsets, each = block - centre, np.arange(len(block))
        tops[rows] = block[each, np.fmax(offsets, -np.inf).argmax(axis=1)]
        bottoms[rows] = block[each, np.fmin(offsets, np.inf).argmin(axis=1)]
    return np.nan_to_num(tops), np.nan_to_num(bottoms)


def gains(X: Floats, centre: Floats) -> Gains:
    """Return the gains between all rows. `centre` is any point amid them."""
    tops, bottoms = _extreme_cells(X, centre)
    table = np.full((len(X), len(X)), -np.inf)
    for columns in slices(X.shape[1], 2048):
        high = np.fmax(X[:, columns] - tops[:, np.newaxis], -np.inf)
        low = np.fmin(X[:, columns] - bottoms[:, np.newaxis], np.inf)
        np.maximum(table, -min_differences(low, high).T, out=table)
    np.fill_diagonal(table, bottoms - tops)  # a row with no cell keeps its own weight
    return Gains(table, tops, bottoms)
