"""The path lengths of runs, in bounded memory, and what is read from them."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sktrop._fermat_weber import fermat_weber_point
from sktrop._support.arrays import Floats, Integers
from sktrop._support.sampling import evenly_spaced
from sktrop.geometry._max_plus import distance_table, distances_to
from sktrop.trees._forest import Forest
from sktrop.trees._prepared import ROUNDING, prepared_rows

_MOST_ENTRIES = 1 << 25  # 256 MB. Past that, a sample of the pairs of taxa stands for all.
_LEAST_PAIRS = 32
_MOST_COMPARED = 2_000  # trees of all runs, in the table of distances
_MOST_WORK = 4e9  # entries of that table, times columns
_LEAST_PER_RUN = 20
_ENTRIES_FOR_THE_CENTRE = 1 << 22
_ROWS_FOR_THE_CENTRE = 250  # at least
_ROWS_FOR_AXES = 400


def _some_columns(has_lengths: bool, columns: Integers, block: Forest) -> Floats:
    return prepared_rows(block, has_lengths)[0][:, columns]


def bounded_rows(forest: Forest, has_lengths: bool) -> Floats:
    """Return each tree's prepared paths, for all pairs of taxa or a fixed random sample."""
    n_pairs = max(_MOST_ENTRIES // len(forest), _LEAST_PAIRS)
    if n_pairs >= forest.n_pairs:
        return prepared_rows(forest, has_lengths)[0]
    columns = np.sort(np.random.RandomState(0).permutation(forest.n_pairs)[:n_pairs])
    X = np.empty((len(forest), n_pairs))
    found = forest.map_blocks(partial(_some_columns, has_lengths, columns))
    for rows, values in zip(forest.blocks(), found, strict=True):
        X[rows] = values
    return X


def separation(X: Floats, parts: Sequence[range]) -> float:
    """Return the mean distance between parts over that within them. Each part weighs the same."""
    n_compared = min(_MOST_COMPARED, math.isqrt(int(2 * _MOST_WORK / X.shape[1])))
    most = max(n_compared // len(parts), _LEAST_PER_RUN)
    samples = [X[part.start + evenly_spaced(len(part), most)] for part in parts]
    between = np.mean(
        [distance_table(A, B).mean() for k, A in enumerate(samples) for B in samples[:k]]
    )
    spreads = [distance_table(A, A).sum() / (len(A) * (len(A) - 1)) for A in samples if len(A) > 1]
    within = np.mean(spreads or 0.0)
    if within <= ROUNDING:
        return 1.0 if between <= ROUNDING else math.inf
    return float(between / within)


def distances_to_centre(X: Floats, kept: Integers) -> Floats:
    """Return each row's distance to the Fermat-Weber point of a sample of the `kept` rows."""
    most = max(_ENTRIES_FOR_THE_CENTRE // X.shape[1], _ROWS_FOR_THE_CENTRE)
    rows = kept[evenly_spaced(len(kept), most)]
    return distances_to(X, fermat_weber_point(X if len(rows) == len(X) else X[rows]))


def principal_places(X: Floats, kept: Integers) -> Floats:
    """Return each row's place along the first two principal axes of the `kept` rows."""
    sample = X[kept[evenly_spaced(len(kept), _ROWS_FOR_AXES)]]
    mean = sample.mean(axis=0)
    sample -= mean
    variances, weights = np.linalg.eigh(sample @ sample.T)
    axes = np.zeros((X.shape[1], 2))
    for k, variance in enumerate(variances[:-3:-1]):
        if variance > ROUNDING:
            axis = weights[:, -1 - k] @ sample / math.sqrt(variance)
            axes[:, k] = axis * np.sign(axis[np.abs(axis).argmax()])  # either sign would do
    return X @ axes - mean @ axes
