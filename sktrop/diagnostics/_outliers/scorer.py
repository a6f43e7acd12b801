"""What is usual in one measure: the centre, and the spread of paths and tips around it."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers, Singles
from sktrop._support.sampling import sample_covering
from sktrop._support.threads import row_blocks, run_all
from sktrop.diagnostics._outliers.measures import Measure
from sktrop.diagnostics._outliers.neighbours import NearestTrees
from sktrop.diagnostics._outliers.removal import Misfits, remove_worst
from sktrop.diagnostics._outliers.robust import Norm
from sktrop.trees._forest import Forest

_MOST_REFERENCE_TREES = 1_000
_LEAST_REFERENCE_TREES = 100
_MOST_REFERENCE_CELLS = 15_000_000
_TREES_PER_RARE_TAXON = 20


class Reference(NamedTuple):
    """The trees from which a scorer learns."""

    rows: Integers
    trees: Forest
    X: Singles


def choose_reference(measure: Measure, forest: Forest, rows: Integers) -> Reference:
    """Measure a bounded random sample of `rows`, with some trees for each rare taxon too."""
    n_pairs = forest.n_pairs
    size = min(max(_MOST_REFERENCE_CELLS // n_pairs, _LEAST_REFERENCE_TREES), _MOST_REFERENCE_TREES)
    rows = sample_covering(forest.presence, rows, size, _TREES_PER_RARE_TAXON, most=3 * size)
    trees, X = forest[rows], np.empty((len(rows), n_pairs), np.float32)
    run_all(lambda part: np.copyto(X[part], measure.rows(trees[part])), row_blocks(*X.shape))
    return Reference(rows, trees, X)


class Scorer:
    """Scores tips and trees in robust standard deviations. Scores up to `least` are no finding."""

    def __init__(self, measure: Measure, reference: Reference, rough: Singles, least: float):
        self._measure, n_taxa = measure, len(reference.trees.taxa)
        self.centre = measure.centre(reference.X, rough) + 0 * rough
        Z = measure.residuals(reference.X, self.centre)
        self._spreads = measure.spreads(Z)
        Z /= self._spreads
        tips = remove_worst(Z, np.full(n_taxa, np.inf), by_mean=measure.by_mean).tips
        self._tip_norm = Norm.of(tips, measure.least_tip_norm).widened_by_column(tips)
        self._cutoffs = self._tip_norm.cutoff(least)
        misfits = remove_worst(Z, self._cutoffs, by_mean=measure.by_mean)
        self._tree_norm = Norm.of(misfits.trees[:, 1:], measure.least_tree_norm)
        self._nearest = NearestTrees(reference.rows, Z, self._in_deviations(misfits), least)

    def _in_deviations(self, misfits: Misfits) -> Misfits:
        score = self._tip_norm.score
        return Misfits(
            score(misfits.tips), score(misfits.last), self._tree_norm.score(misfits.trees)
        )

    def score(self, X: Singles, rows: Integers) -> tuple[Floats, Floats]:
        """Return the findings of `NearestTrees.discount`, and each tip's score before that."""
        Z = self._measure.residuals(X, self.centre)
        Z /= self._spreads
        scores = self._in_deviations(remove_worst(Z, self._cutoffs, by_mean=self._measure.by_mean))
        return self._nearest.discount(rows, Z, scores), scores.last
