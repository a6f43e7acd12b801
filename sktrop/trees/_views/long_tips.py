"""Cut back a tip that is far longer than its taxon's usually is, as a bad sequence makes it.

The excess is judged on the taxon's paths. Its branch alone grows when its neighbours are missing.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from sktrop._support.arrays import Floats
from sktrop.trees._views.shapes import Ints, Shapes

_RARE = 0.95  # a quantile: a tip that is long in more of the trees may mark a group
_ALLOWANCE = 1.5  # times the excess at that quantile


def _quantiles(rows: Floats, share: float) -> Floats:
    """Return a quantile of each row's numbers, or NaN, as a column. NumPy's loops in Python."""
    ranks = share * (np.count_nonzero(~np.isnan(rows), axis=1, keepdims=True) - 1)
    return np.take_along_axis(np.sort(rows, axis=1), ranks.astype(np.intp), axis=1)


def _excesses(shapes: Shapes, pairs: Ints, usual: Floats) -> tuple[Floats, Floats]:
    """Return by how much each taxon's paths pass the usual ones, and the trees' rates."""
    rates = _quantiles(shapes.lengths / np.where(usual > 0, usual, np.nan), 0.5)
    rates[~(rates > 0)] = np.nan
    residuals = shapes.lengths / rates - usual
    is_known = ~np.isnan(residuals)
    cells = np.ones(pairs.size), pairs.ravel(), np.arange(0, pairs.size + 1, 2)
    has_taxon = csr_array(cells, shape=(len(pairs), shapes.tips.shape[1]))
    counts = is_known @ has_taxon
    means = np.where(is_known, residuals, 0) @ has_taxon / np.where(counts > 0, counts, np.nan)
    return means - _quantiles(means, 0.5), rates


class TipLimits(NamedTuple):
    """How long the tips may be."""

    usual: Floats  # the median of each path, in units of its tree's median path
    limits: Floats  # the greatest excess of each taxon; NaN for none

    @classmethod
    def of(cls, shapes: Shapes, pairs: Ints) -> Self:
        """Learn from the landmarks."""
        sizes = _quantiles(shapes.lengths, 0.5)
        usual = _quantiles((shapes.lengths / np.where(sizes > 0, sizes, np.nan)).T, 0.5)[:, 0]
        excesses, _ = _excesses(shapes, pairs, usual)
        return cls(usual, _ALLOWANCE * _quantiles(excesses.T, _RARE)[:, 0].clip(0))

    def capped_paths(self, shapes: Shapes, pairs: Ints) -> Floats:
        """Return the path lengths with each tip that passes its limit cut back to the usual."""
        excesses, rates = _excesses(shapes, pairs, self.usual)
        cuts = np.where(
            excesses > self.limits, np.minimum(excesses * rates, shapes.tips.clip(0)), 0
        )
        return shapes.lengths - cuts[:, pairs[:, 0]] - cuts[:, pairs[:, 1]]
