"""Descend on wide rows through a growing set of their columns.

A row's residual depends on a few columns alone: one for each lambda, and the worst. So a descent
on some columns solves a relaxation. Between its rounds, the vertices are raised as far as they go
in all columns, which changes no lambda, and each row's worst column joins the set.
"""

from itertools import pairwise

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.best_fit.descent import Outcome, Rates
from sktrop._strategies.best_fit.finish import tighten
from sktrop._strategies.best_fit.kernels import LARGEST_ENTRY
from sktrop._strategies.best_fit.passes import worst_columns
from sktrop._strategies.best_fit.samples import Sample
from sktrop._support.arrays import Floats, Integers, Singles

_STEPS_PER_ROUND = 80


def in_all_columns(V: Singles, columns: Integers | None, optimum: Optimum) -> Floats:
    """Return an iterate in the data's units, with infinity in the columns that it lacks."""
    whole = np.full((len(V), len(optimum.point)), np.inf)
    whole[:, slice(None) if columns is None else columns] = V.astype(np.float64) * optimum.scale
    return whole


def in_single_precision(V: Floats, optimum: Optimum) -> Singles:
    """Return V in the units and the range of the kernels."""
    capped = np.minimum(V, LARGEST_ENTRY * optimum.scale)
    return np.ascontiguousarray(capped / optimum.scale, np.float32)


def descend_widening(
    X: Floats,
    optimum: Optimum,
    sample: Sample,
    columns: Integers,
    outcome: Outcome,
    n_steps: int,
    rates: Rates,
    keep_centre: bool,
) -> tuple[Outcome, Integers]:
    """Go on from `outcome`, which is in `columns`. Return the end, and its columns."""
    n_rounds = max(n_steps // _STEPS_PER_ROUND, 2)
    for first, last in pairwise(np.geomspace(*rates, n_rounds + 1)):
        V = tighten(X, in_all_columns(outcome.best.V, columns, optimum), optimum, sample.rows)
        columns = np.union1d(columns, worst_columns(X, optimum.point - V, sample.rows))
        outcome = sample.tiled(X, optimum, columns).descend(
            in_single_precision(V[:, columns], optimum),
            -(-n_steps // n_rounds),
            (first, last),
            keep_centre=keep_centre,
            multipliers=outcome.multipliers,
        )
    return outcome, columns
