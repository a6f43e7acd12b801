"""Bounded samples of rows. Their sizes follow the data, never the machine."""

import numpy as np

from sktrop._support.arrays import Flags, Integers


def evenly_spaced(length: int, most: int) -> Integers:
    """Return ``range(length)``, or the middles of `most` equal parts of it."""
    count = min(length, most)
    return (2 * np.arange(count) + 1) * length // max(2 * count, 1)


def sample_covering(
    presence: Flags, rows: Integers, size: int, per_column: int, *, most: int | None = None
) -> Integers:
    """Return, sorted, a fixed random sample of `rows`, with some for each rare column too.

    Past `most` rows in all, rare columns go without.
    """
    shuffled = np.random.RandomState(0).permutation(rows)  # NumPy never changes this stream
    chosen = [shuffled[:size]]
    for column in np.flatnonzero(presence[chosen[0]].sum(axis=0) < per_column):
        chosen.append(shuffled[presence[shuffled, column]][:per_column])
    return np.sort(list(dict.fromkeys(np.concatenate(chosen).tolist()))[:most]).astype(np.int64)
