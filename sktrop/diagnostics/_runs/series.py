"""Series of numbers along a chain: how much their means are worth, and where they stall."""

import math

import numpy as np

from sktrop._support.arrays import Flags, Floats

_SURPRISE = math.log(1e4)  # a chain that mixes stalls so long once in 10,000 runs


def autocovariances(series: Floats) -> Floats:
    """Return each column's covariance with itself at the lags 0, 1, 2 and so on."""
    n = len(series)
    spectrum = np.fft.rfft(series - series.mean(axis=0), 2 * n, axis=0)
    return np.fft.irfft(np.abs(spectrum) ** 2, 2 * n, axis=0)[:n] / n


def variance_of_mean(covariances: Floats) -> Floats:
    """Sum covariances in pairs of lags, while the pairs stay positive and never rise (Geyer)."""
    n = len(covariances)
    pairs = covariances[0 : n - 1 : 2] + covariances[1:n:2]
    total = np.minimum.accumulate(pairs, axis=0).clip(0).sum(axis=0)
    return np.maximum(2 * total - covariances[0], covariances[0]) / n


def series_ess(values: Floats) -> float:
    """Return the effective sample size of the ranks of `values`, which no outlier can sway."""
    ordered = np.sort(values)
    if ordered[0] == ordered[-1]:
        return 1.0
    ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
    covariances = autocovariances(ranks.astype(float))
    return max(float(covariances[0] / variance_of_mean(covariances)), 1.0)


def longest_stall(moves: Flags) -> range:
    """Return the longest stretch without a move, if the pace of the rest cannot explain it.

    ``moves[i]`` tells whether the chain moved from sample i to the next.
    """
    bounds = np.concatenate([[0], np.flatnonzero(moves) + 1, [len(moves) + 1]])
    longest = int(np.argmax(np.diff(bounds)))
    stall, n_moves = range(*bounds[longest : longest + 2]), len(bounds) - 2
    # The chance that one of the pieces is so long, if the moves fell anywhere at random.
    rest = 1 - (len(stall) - 1) / (len(moves) + 1)
    surprise = -n_moves * math.log(rest) - math.log(n_moves + 1)
    return stall if surprise > _SURPRISE or not n_moves else range(0)
