"""The trees most like a suspect one. What they share with it is a cluster's mark, not a fault."""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, Singles
from sktrop._support.threads import row_blocks
from sktrop.diagnostics._outliers.pairs import pair_columns
from sktrop.diagnostics._outliers.removal import Misfits

_SHARE = 0.08  # of the reference trees; a group of over half as many decides the median
_LEAST_NEAREST = 3
_LEAST_PAIRS = 256
_LEAST_GAPS = 4
_TIE = 0.01


def _sample_pairs(n_taxa: int) -> tuple[Integers, Integers]:
    """Return the two taxa of a few hundred pairs or more, in which each taxon is as common."""
    n_gaps = min(max(_LEAST_PAIRS // n_taxa, _LEAST_GAPS), n_taxa // 2)
    gaps = np.linspace(1, n_taxa // 2, n_gaps).astype(np.int64)
    first = np.tile(np.arange(n_taxa), n_gaps)
    return first, (first + np.repeat(gaps, n_taxa)) % n_taxa


def n_nearest(n_trees: int | Integers) -> Integers:
    """Return how many of so many trees count as the nearest to one."""
    return np.maximum(_SHARE * n_trees, _LEAST_NEAREST).astype(np.int64)


def _median_of_nearest(distances: Singles, scores: Floats) -> Floats:
    counts = n_nearest(np.isfinite(distances).sum(axis=1))
    nearest = np.argpartition(distances, counts.max() - 1, axis=1)[:, : counts.max()]
    nearest = np.take_along_axis(nearest, np.take_along_axis(distances, nearest, 1).argsort(), 1)
    is_counted = np.arange(nearest.shape[1]) < counts[:, np.newaxis]
    ordered = np.sort(np.where(is_counted, np.take_along_axis(scores, nearest, 1), np.inf))
    return ordered[np.arange(len(ordered)), (counts - 1) // 2]


class NearestTrees:
    """The reference trees, which are the `rows` of the sample, with their residuals and scores."""

    def __init__(self, rows: Integers, residuals: Singles, scores: Misfits, least: float) -> None:
        n_taxa = scores.tips.shape[1]
        self._rows, self._least = rows, least
        self._scores = np.vstack([scores.tips.T, scores.trees[:, 0]])
        self._first, self._second = _sample_pairs(n_taxa)
        self._columns = pair_columns(self._first, self._second, n_taxa)
        self._values = np.nan_to_num(residuals[:, self._columns], posinf=0)  # a gap: the centre
        # Among equal trees, neither the order of the file nor rounding may choose the nearest.
        self._tie_breaks = _TIE * np.random.RandomState(0).rand(len(rows)).astype(np.float32)

    def discount(self, rows: Integers, residuals: Singles, scores: Misfits) -> Floats:
        """Divide each score by the median of its tree's nearest trees, where that is over 1.

        The result has a column for each taxon, and a last one for the rest of the tree. Scores
        that are not over `least` become 0.
        """
        table = np.hstack([scores.last, scores.trees[:, 1:]])
        sampled, n_taxa = residuals[:, self._columns], scores.tips.shape[1]

        def divide(trees: Integers, taxa: Integers, ignored: NDArray[np.bool_]) -> None:
            for block in row_blocks(len(trees), len(self._rows) + len(self._columns)):
                tree, taxon = trees[block], taxa[block]
                is_ignored = ignored[block][:, self._first] | ignored[block][:, self._second]
                values = np.where(is_ignored, np.inf, sampled[tree])
                table[tree, taxon] /= np.maximum(self._usual(rows[tree], values, taxon), 1)

        # A tip's nearest trees are chosen without it, so that a taxon which is often bad makes no
        # cluster. A tree's are chosen without its bad tips.
        trees, taxa = np.nonzero(table[:, :-1] > self._least)
        divide(trees, taxa, taxa[:, np.newaxis] == np.arange(n_taxa))
        trees = np.flatnonzero(table[:, -1] > self._least)
        divide(trees, np.full(len(trees), n_taxa), table[trees] > self._least)
        return np.where(table > self._least, table, 0)

    def _usual(self, rows: Integers, values: Singles, taxa: Integers) -> Floats:
        """Return the median score of each of `taxa` in the trees nearest to its row of `values`."""
        is_used = np.isfinite(values)
        # Squared distances over the used pairs, less the suspect's own sum of squares.
        distances = is_used.astype(np.float32) @ np.square(self._values).T
        distances -= (2 * np.where(is_used, values, 0)) @ self._values.T
        distances += self._tie_breaks
        scores = self._scores[taxa]
        is_candidate = np.isfinite(scores) & (self._rows != rows[:, np.newaxis])
        return _median_of_nearest(np.where(is_candidate, distances, np.inf), scores)
