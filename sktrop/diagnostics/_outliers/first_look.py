"""Suspect a taxon's bad tips before they can widen the spread that they will be measured by.

A first look uses only medians, and one spread for all pairs, so it stands up to a large minority.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Singles
from sktrop.diagnostics._outliers.measures import Measure
from sktrop.diagnostics._outliers.removal import remove_worst
from sktrop.diagnostics._outliers.robust import Norm, quantile

APART = 4.0  # deviations between a taxon's usual tips and its bad ones

_SPREAD_PAIRS = 2000
_MOST_ROUNDS = 10


class FirstLook(NamedTuple):
    """Each tip's misfit in units of one spread for all pairs, with NaN for absent tips."""

    centre: Singles
    spread: float
    misfits: Floats  # (n_trees, n_taxa)
    norm: Norm  # of all the tips
    is_suspect: Flags  # (n_trees, n_taxa): far from the majority of the taxon's tips


def _beyond_the_majority(misfits: Floats, norm: Norm) -> Flags:
    """Start from each taxon's better half, and let in the tips that fit it until no more do."""
    is_out = misfits > quantile(misfits.T, 0.5)
    for _ in range(_MOST_ROUNDS):
        own_norm = norm.widened_by_column(np.where(is_out, np.nan, misfits))
        before, is_out = is_out, is_out & (own_norm.score(misfits) > APART)
        if np.array_equal(before, is_out):
            break
    return is_out


def first_look(measure: Measure, X: Singles, n_taxa: int) -> FirstLook:
    """Return the misfits of the tips against the medians of `X`."""
    Z = measure.residuals(X, centre := measure.centre(X))
    spreads = measure.spreads(Z[:, :: max(Z.shape[1] // _SPREAD_PAIRS, 1)])
    spread = float(np.fmax(quantile(spreads[np.newaxis], 0.5)[0], measure.least_spread))
    cutoffs = np.full(n_taxa, spread * measure.least_tip_norm.cutoff(APART))
    misfits = remove_worst(Z, cutoffs, by_mean=measure.by_mean).last / spread
    misfits[np.isinf(misfits)] = np.nan
    norm = Norm.of(misfits, measure.least_tip_norm)
    return FirstLook(centre, spread, misfits, norm, _beyond_the_majority(misfits, norm))
