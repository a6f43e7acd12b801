"""The taxa that go wrong in most trees, which leaves nothing usual to flag them against."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import squareform

from sktrop._support.arrays import Flags, Floats
from sktrop.diagnostics._outliers.blame import most_bad_tips
from sktrop.diagnostics._outliers.first_look import FirstLook
from sktrop.diagnostics._outliers.robust import quantile, row_means

# In most of its trees, a rogue is this many times as far from its place as the median taxon is,
# and farther than an exchange with a neighbour would take it.
_ROGUE_RATIO = 1.75
_LEAST_ROGUE_MOVE = 0.2
# A taxon is mostly long if, in this share of its trees, its paths are under a third of its usual.
_SHORT_SHARE = 0.1
_SHORT_RATIO = 1 / 3


def rogue_move(look: FirstLook, ratio: float = _ROGUE_RATIO) -> float:
    """Return the median scatter of its log edge counts above which a taxon has no usual place."""
    typical = quantile(quantile(look.misfits.T, 0.5)[np.newaxis], 0.5)[0] * look.spread
    return float(np.fmax(ratio * typical, _LEAST_ROGUE_MOVE))


class Stability(NamedTuple):
    """An entry for each taxon. One that has no usual place has NaN."""

    instability: Floats
    is_rogue: Flags

    @classmethod
    def unknown(cls, n_taxa: int) -> "Stability":
        """Return the answer for too few trees."""
        return cls(np.full(n_taxa, np.nan), np.zeros(n_taxa, bool))

    @classmethod
    def of(cls, look: FirstLook) -> "Stability":
        """Return the answer from a first look at the counts of edges."""
        moves = look.misfits.T * look.spread
        n_known = np.count_nonzero(~np.isnan(moves), axis=1)
        means = np.nansum(moves, axis=1) / np.where(n_known, n_known, np.nan)
        return cls(means, quantile(moves, 0.5) > rogue_move(look))


def is_mostly_long(look: FirstLook) -> Flags:
    """Tell, from a first look at the roots of lengths, which taxa are at times far shorter."""
    table = squareform(look.centre, checks=False)
    np.fill_diagonal(table, np.nan)
    usual = row_means(table)[:, 0]
    is_short = usual + look.spread * look.misfits < np.sqrt(_SHORT_RATIO) * usual
    is_known = ~np.isnan(look.misfits)
    is_short[is_short.sum(axis=1) > most_bad_tips(is_known.sum(axis=1))] = False  # a flat tree
    return np.asarray(is_short.sum(axis=0) > np.maximum(_SHORT_SHARE * is_known.sum(axis=0), 2))
