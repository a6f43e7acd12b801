"""The branches that are longer or shorter in a group of trees, and its rate."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats
from sktrop.diagnostics._distinctions.clades import Clades
from sktrop.diagnostics._distinctions.record import MOST_LISTED, Contrast
from sktrop.diagnostics._distinctions.shares import Shares

_LEAST_SEPARATION = 0.3  # as for two normal curves whose means are 0.8 deviations apart
_LEAST_RATIO = 1.25  # posterior samples are so alike that far less would part them
_LONG = 3  # times the usual length


class Lengths(NamedTuple):
    """How lengths differ. A separation is as `_separations` gives it."""

    branches: tuple[Contrast, ...] = ()
    separation: float = 0.0
    rate: float | None = None
    rate_separation: float = 0.0
    long_tip: str | None = None


def _medians(values: Floats) -> Floats:
    """Return each column's median without its NaNs, and NaN for a column that has nothing else."""
    ordered, n = np.sort(values, axis=0), np.count_nonzero(~np.isnan(values), axis=0)
    return np.take_along_axis(ordered, np.array([(n - 1) // 2, n // 2]), axis=0).mean(axis=0)


def _divide(a: Floats, b: Floats) -> Floats:
    return a / np.where(b > 0, b, np.nan)


def _rates(lengths: Floats) -> Floats:
    """Return each tree's length over the usual length of the same branches, with median 1.

    The most unusual branch is left out, or one long tip would make the others short.
    """
    is_known, known = ~np.isnan(lengths), np.nan_to_num(lengths)
    shares = np.nan_to_num(_divide(known, known.sum(axis=1, keepdims=True)))
    usual = is_known * shares.sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    is_used = np.arange(lengths.shape[1]) != np.abs(shares - usual).argmax(axis=1, keepdims=True)
    rates = _divide(known.sum(axis=1, where=is_used), usual.sum(axis=1, where=is_used))
    return _divide(rates, _medians(np.where(rates > 0, rates, np.nan)[:, np.newaxis]))


def _separations(values: Floats, inside: Flags, n_tests: int) -> tuple[Floats, Shares, Floats]:
    """Return the columns' medians inside and outside, their counts, and how well they part the two.

    That is the difference between the shares of trees above a cut between the medians, or 0 if it
    is small or may be chance.
    """
    medians = np.array([_medians(values[inside]), _medians(values[~inside])])
    counts = Shares.of(values > np.sqrt(medians).mean(axis=0) ** 2, ~np.isnan(values), inside)
    separations = counts.difference * np.sign(np.nan_to_num(medians[0] - medians[1]))
    is_real = counts.beyond_chance(n_tests) & (separations >= _LEAST_SEPARATION)
    is_large = medians.max(axis=0) >= _LEAST_RATIO * medians.min(axis=0)
    return medians, counts, separations * (is_real & is_large)


def compare_lengths(clades: Clades, lengths: Floats, inside: Flags, n_groups: int) -> Lengths:
    """Compare the shared branches. `lengths` is a table of trees by clades."""
    shared = np.flatnonzero(clades.is_shared)
    lengths = lengths[:, shared]
    rates, n_tests = _rates(lengths)[:, np.newaxis], n_groups * (len(shared) + 1)
    median_rates, _, rate_separation = _separations(rates, inside, n_tests)
    if median_rates[1] == 0 and not np.isnan(median_rates[0]):  # mostly trees without a change
        median_rates = np.array([np.nanmean(rates[part], axis=0) for part in (inside, ~inside)])
    rate = float(_divide(*median_rates)[0])
    medians, counts, separations = _separations(_divide(lengths, rates), inside, n_tests)

    # By square roots, neither a tiny branch that doubles nor a huge one that wavers comes first.
    gaps = np.nan_to_num(np.abs(np.sqrt(medians[0]) - np.sqrt(medians[1]))) * separations
    order = np.argsort(-gaps, kind="stable")[: min(np.count_nonzero(gaps), MOST_LISTED)]
    branches = tuple(
        Contrast(clades.names(shared[k]), *medians[:, k].tolist(), *counts.able[:, k].tolist())
        for k in order
    )
    long_tip = None
    if branches and len((first := branches[0]).taxa) == 1:
        stands_alone = gaps[order[0]] >= 2 * gaps[order[1:]].max(initial=0)
        if stands_alone and first.inside >= _LONG * max(first.outside, np.nanmean(medians[1]) / 2):
            long_tip = first.taxa[0]
    separation = float(separations.max(initial=0))
    rate_or_none = None if np.isnan(rate) else rate
    return Lengths(branches, separation, rate_or_none, float(rate_separation[0]), long_tip)
