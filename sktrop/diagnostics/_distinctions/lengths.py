"""The branches that are longer or shorter in a group of trees, and its rate."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats
from sktrop.diagnostics._distinctions.record import Contrast
from sktrop.diagnostics._distinctions.shares import Shares

_LEAST_SEPARATION = 0.3  # as for two normal curves whose means are 0.8 deviations apart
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

    The branch that is most in excess is left out, or one long tip would make the others short.
    """
    is_known, known = ~np.isnan(lengths), np.nan_to_num(lengths)
    shares = np.nan_to_num(_divide(known, known.sum(axis=1, keepdims=True)))
    usual = is_known * shares.sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    is_used = np.arange(lengths.shape[1]) != (shares - usual).argmax(axis=1, keepdims=True)
    rates = _divide(known.sum(axis=1, where=is_used), usual.sum(axis=1, where=is_used))
    return _divide(rates, _medians(rates[:, np.newaxis]))


def _separations(values: Floats, inside: Flags, n_tests: int) -> tuple[Floats, Shares, Floats]:
    """Return the columns' medians inside and outside, their counts, and how well they part the two.

    That is the difference between the shares of trees above a cut between the medians, or 0 if it
    is small or may be chance.
    """
    medians = np.array([_medians(values[inside]), _medians(values[~inside])])
    counts = Shares.count(values > np.sqrt(medians).mean(axis=0) ** 2, ~np.isnan(values), inside)
    separations = counts.difference * np.sign(np.nan_to_num(medians[0] - medians[1]))
    is_real = counts.beyond_chance(n_tests) & (separations >= _LEAST_SEPARATION)
    return medians, counts, separations * is_real


def compare_lengths(
    sides: Flags, lengths: Floats, inside: Flags, taxa: tuple[str, ...], n_groups: int
) -> Lengths:
    """Compare the branches `sides`, whose `lengths` have a row for each tree."""
    rates, n_tests = _rates(lengths)[:, np.newaxis], n_groups * (len(sides) + 1)
    median_rates, _, rate_separation = _separations(rates, inside, n_tests)
    rate = float(_divide(*median_rates)[0])
    medians, counts, separations = _separations(_divide(lengths, rates), inside, n_tests)

    # By square roots, neither a tiny branch that doubles nor a huge one that wavers comes first.
    gaps = np.nan_to_num(np.abs(np.sqrt(medians[0]) - np.sqrt(medians[1]))) * separations
    order = np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps)]
    branches = tuple(
        Contrast(
            tuple(compress(taxa, sides[k])), *medians[:, k].tolist(), *counts.able[:, k].tolist()
        )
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
