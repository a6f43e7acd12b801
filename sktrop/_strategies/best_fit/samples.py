"""The rows and columns on which a search works, before it works on all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sktrop._fermat_weber.optimum import Optimum
from sktrop._strategies.best_fit.descent import TiledRows
from sktrop._support.arrays import Floats, Integers
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._max_plus import distances_to

_ROWS = (256, 2048)  # the least and the most in a first sample
_GROWTH = 8
_PARTNERS = 3  # the rows with which each row is compared, besides the point


class Sample(NamedTuple):
    """Some rows, each with the number of rows that it stands for."""

    rows: Integers
    weights: Floats | None = None  # None for all rows

    def tiled(self, X: Floats, optimum: Optimum, columns: Integers | None = None) -> TiledRows:
        """Lay the rows out for the kernels, in the given columns or in all."""
        return TiledRows.of(X, optimum.point, optimum.scale, self.weights, self.rows, columns)


def growing_samples(
    X: Floats, point: Floats, entries: int, random_state: np.random.RandomState
) -> Iterator[Sample]:
    """Yield a sample of about `entries`, larger ones, and in the end all rows.

    Far rows, which carry most residual, are likelier.
    """
    m, size = len(X), int(np.clip(entries // X.shape[1], *_ROWS))
    if m > 2 * size:
        distances = distances_to(X, point)
        shares = (distances / distances.sum() + 1 / m) / 2
        while m > 2 * size:
            chances = np.minimum(size * shares, 1.0)
            rows = np.flatnonzero(random_state.random_sample(m) < chances)
            yield Sample(rows, 1 / chances[rows])
            size *= _GROWTH
    yield Sample(np.arange(m))


def telling_columns(
    X: Floats, point: Floats, sample: Sample, count: int, random_state: np.random.RandomState
) -> Integers:
    """Return at most `count` columns: those that set most distance among the rows of `sample`.

    The distance between two rows is set by the two columns where their difference is extreme.
    """
    rows = sample.rows
    weights = np.ones(len(rows)) if sample.weights is None else sample.weights
    partners = np.array([random_state.permutation(rows) for _ in range(_PARTNERS)])

    def extremes(block: slice) -> tuple[Integers, Floats]:
        own, columns, votes = X[rows[block]], [], []
        for other in (point, *X[partners[:, block]]):
            differences = own - other
            columns += [differences.argmin(axis=1), differences.argmax(axis=1)]
            votes += [weights[block] * np.ptp(differences, axis=1)] * 2
        return np.ravel(columns), np.ravel(votes)

    parts = run_all(extremes, row_blocks(len(rows), X.shape[1]))
    columns, votes = map(np.concatenate, zip(*parts, strict=True))
    voted = random_state.permutation(np.unique(columns))  # so that ties favour no taxon
    return np.sort(voted[np.argsort(-np.bincount(columns, votes)[voted], kind="stable")[:count]])
