"""The two scores of a tip: for its place, and for its length.

Each learns what is usual from a bounded sample of the trees, and then scores any block of them.
"""

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers, Singles
from sktrop._support.sampling import sample_covering
from sktrop.diagnostics._outliers.neighbours import NearestTrees, pair_columns
from sktrop.diagnostics._outliers.residuals import Lengths, Topology, row_means
from sktrop.trees._forest import Forest
from sktrop.trees._vectorizer import rescale

_MOST_REFERENCE_TREES = 1_000
_LEAST_REFERENCE_TREES = 100
_MOST_REFERENCE_CELLS = 15_000_000
_TREES_PER_RARE_TAXON = 20
_DOUBTFUL_SCORE = 2.0
# However alike the trees are, a long branch must add this share to a tip's usual paths. Inner
# branches vary with a gene's true history, so more is asked of them.
_LEAST_GAIN_BY_TIP = 0.5
_LEAST_GAIN_BY_STEM = 1.0
# In a gene with hardly any changes, one more is far too long for its tree, and yet harmless.
_LEAST_EXCESS = 0.05  # of a typical tree's mean path


def choose_reference(forest: Forest, rows: Integers) -> Integers:
    """Return a bounded random sample of `rows`, with some trees for each rare taxon too."""
    n_pairs = forest.n_pairs
    size = np.clip(_MOST_REFERENCE_CELLS // n_pairs, _LEAST_REFERENCE_TREES, _MOST_REFERENCE_TREES)
    return sample_covering(forest.presence, rows, int(size), _TREES_PER_RARE_TAXON)


class PlacementScorer:
    """Finds tips that are out of place. `rows` are the trees that it may learn from."""

    def __init__(self, forest: Forest, rows: Integers, least: float) -> None:
        self._taxa = forest.taxa
        reference = choose_reference(forest, rows)
        X = self._vectors(forest[reference])
        self._model = Topology(X, len(self._taxa), least)
        self._nearest = NearestTrees(reference, *self._model.measure(X), least)

    def _vectors(self, block: Forest) -> Singles:
        X = block.paths("edges")
        return np.log(X, dtype=np.float32)

    def score(self, block: Forest, rows: Integers) -> tuple[Floats, Flags, Floats]:
        """Return the scores of `NearestTrees.discount`, the tips at all out of place, and sums."""
        residuals, scores = self._model.measure(self._vectors(block))
        movement = np.maximum(scores.tips, 0).sum(axis=0)
        moved = self._nearest.discount(rows, residuals, scores)
        return moved, scores.tips > _DOUBTFUL_SCORE, movement


def _paths_from(X: Singles, trees: Integers, tips: Integers, n_taxa: int) -> Singles:
    """Return the paths from each tip to all taxa, given their roots. NaN stands for the tip."""
    others, tips = np.arange(n_taxa), tips[:, np.newaxis]
    roots = X[trees[:, np.newaxis], pair_columns(tips, others, n_taxa) % X.shape[1]]
    return np.where(tips == others, np.nan, roots * np.abs(roots))


def _tip_branches(X: Singles, trees: Integers, tips: Integers, n_taxa: int) -> Singles:
    """Return the branch of each tip i: the least (d_ij + d_ik - d_jk) / 2, with j its nearest."""
    paths = _paths_from(X, trees, tips, n_taxa)
    nearest = np.fmin(paths, np.inf).argmin(axis=1)
    detours = paths - _paths_from(X, trees, nearest, n_taxa)
    return np.fmax((np.fmin.reduce(paths, axis=1) + np.fmin.reduce(detours, axis=1)) / 2, 0)


class LengthScorer:
    """Finds tips that are too far from the others. `rows` are the trees that have lengths."""

    def __init__(self, forest: Forest, rows: Integers, least: float) -> None:
        self._taxa = forest.taxa
        reference = choose_reference(forest, rows)
        X, mean_paths = self._vectors(forest[reference])
        self._least_excess = _LEAST_EXCESS * np.median(mean_paths)
        self._model = Lengths(X, len(self._taxa), least)
        self._nearest = NearestTrees(reference, *self._model.measure(X), least)

    def _vectors(self, block: Forest) -> tuple[Singles, Floats]:
        X = block.paths("lengths")
        mean_paths = rescale(X, "mean", 1.0)
        singles = X.astype(np.float32)
        return np.copysign(np.sqrt(np.abs(singles)), singles), mean_paths

    def score(self, block: Forest, rows: Integers, is_moved: Flags) -> tuple[Floats, Flags]:
        """Return the scores of `NearestTrees.discount`, and the tips whose own branch is at fault.

        The tips that are known to have moved do not count against their tree.
        """
        X, mean_paths = self._vectors(block)
        scores = self._nearest.discount(rows, *self._model.measure(X))
        if (again := (scores[:, -1] > 0) & is_moved.any(axis=1)).any():
            first, second = np.triu_indices(len(self._taxa), 1)
            gone = is_moved[again]
            rest = np.where(gone[:, first] | gone[:, second], np.nan, X[again])
            scores[again, -1] = self._nearest.discount(rows[again], *self._model.measure(rest))[
                :, -1
            ]
        trees, tips = np.nonzero(scores[:, :-1])
        usual, excess, on_branch = self._excess(X, trees, tips)
        is_own = np.zeros((len(rows), len(self._taxa)), bool)
        is_own[trees, tips] = on_branch >= excess / 2
        least_gain = np.where(is_own[trees, tips], _LEAST_GAIN_BY_TIP, _LEAST_GAIN_BY_STEM)
        scores[trees, tips] *= excess >= least_gain * usual
        scores[trees, tips] *= excess * mean_paths[trees] >= self._least_excess
        return scores, is_own

    def _excess(self, X: Singles, trees: Integers, tips: Integers) -> tuple[Singles, ...]:
        """Return each tip's usual mean path, the excess over it, and that on its own branch."""
        suspects, suspect = np.unique(trees, return_inverse=True)
        rates = self._model.levels(X[suspects])[suspect, 0] ** 2
        here = X, trees, tips, len(self._taxa)
        centre = self._model.centre[np.newaxis], np.zeros_like(trees), tips, len(self._taxa)
        paths, usual_paths = _paths_from(*here), _paths_from(*centre)
        usual = rates * row_means(np.where(np.isnan(paths), np.nan, usual_paths))[:, 0]
        excess = row_means(paths - rates[:, np.newaxis] * usual_paths)[:, 0]
        return usual, excess, _tip_branches(*here) - rates * _tip_branches(*centre)
