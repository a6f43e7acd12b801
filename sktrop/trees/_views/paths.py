"""Paths made fit to compare: without the gene's rate, and without gaps."""

from typing import NamedTuple, Self

import numpy as np

from sktrop._support.arrays import Floats, Singles
from sktrop.geometry._gaps import observed_means

_ROUNDS_OF_FILLING = 2


def _scaled_roots(paths: Floats, usual: Floats) -> tuple[Floats, Floats]:
    """Return the square roots of the paths, 0 at gaps, and a table of 1 for each known path.

    A row is first scaled to the sum that its own pairs usually have, whichever taxa it lacks.
    """
    known, rows = (~np.isnan(paths)).astype(np.float64), np.fmax(paths, 0)
    sums = rows.sum(axis=1)
    rows /= np.where(sums > 0, sums, 1)[:, np.newaxis]
    rows *= (known @ usual)[:, np.newaxis]
    return np.sqrt(rows, out=rows), known


def _guesses(offsets: Floats, known: Floats, donors: Floats, *, are_donors: bool = False) -> Floats:
    """Return for each row a mean of the donors, in which the nearest on its known paths lead."""
    squares = known @ (donors**2).T - 2 * offsets @ donors.T
    squares += np.einsum("ij,ij->i", offsets, offsets)[:, np.newaxis]
    squares = squares.clip(0) + 1e-9
    if are_donors and len(donors) > 1:
        np.fill_diagonal(squares, np.inf)
    # The nearest is as far again as the third: else one close donor would take all the weight.
    rank = min(2, max(len(donors) - 2, 0))
    squares += 0.3 * np.partition(squares, rank, axis=1)[:, rank : rank + 1]
    weights = (squares.min(axis=1, keepdims=True) / squares) ** 5
    return weights / weights.sum(axis=1, keepdims=True) @ donors


class PathModel(NamedTuple):
    """What the landmarks say of one kind of path."""

    usual: Floats  # the mean of each path, with every tree scaled to a mean of 1
    means: Floats  # the mean of each square root
    donors: Singles  # the landmarks' square roots less those means, filled

    @classmethod
    def of(cls, paths: Floats) -> Self:
        """Learn from the landmarks' paths."""

        def column_means(rows: Floats) -> Floats:
            return observed_means(np.where(np.isnan(paths), np.nan, rows), np.ones(len(paths)))

        usual = column_means(_scaled_roots(paths, np.ones(paths.shape[1]))[0] ** 2)
        roots, known = _scaled_roots(paths, usual)
        means = column_means(roots)
        donors = offsets = (roots - means) * known
        for _ in range(_ROUNDS_OF_FILLING * (not known.all())):
            donors = offsets + (1 - known) * _guesses(offsets, known, donors, are_donors=True)
        return cls(usual, means, donors.astype(np.float32))

    def prepare(self, paths: Floats) -> Singles:
        """Return rows without gaps, each about its own mean."""
        rows, known = _scaled_roots(paths, self.usual)
        rows -= self.means
        if len(gappy := np.flatnonzero(~known.all(axis=1))):
            known = known[gappy]
            offsets = rows[gappy] * known
            guesses = _guesses(offsets, known, self.donors.astype(np.float64))
            rows[gappy] = offsets + (1 - known) * guesses
        rows -= rows.mean(axis=1, keepdims=True)
        return rows.astype(np.float32)
