"""Trace the excess in the paths of a far tip to a branch: its own, or one that it shares."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers, Singles
from sktrop.diagnostics._outliers.measures import LENGTHS
from sktrop.diagnostics._outliers.pairs import paths_from
from sktrop.diagnostics._outliers.robust import row_means

# However alike the trees are, a long branch must add this share to a tip's usual paths. Inner
# branches vary with a gene's true history, so more is asked of them.
_LEAST_GAIN_BY_TIP = 0.5
_LEAST_GAIN_BY_STEM = 1.0
# Deep coalescence alone often doubles a clade's paths. To have its tips pruned, an inner branch
# must add this much to them, and be this long in mean paths of a typical tree.
_LEAST_GAIN_TO_NAME = 3.0
_LEAST_STEM_TO_NAME = 2.0
# In a gene with hardly any changes, one more is far too long for its tree, and yet harmless.
_LEAST_EXCESS = 0.05  # of a typical tree's mean path
_FEW_TIPS = 10  # a long branch to more is the tree's fault, however large the tree


class LongBranches(NamedTuple):
    """The tips that are far from the others, by tree and taxon, with 0 for no finding."""

    scores: Floats  # for the tips that are to blame
    is_own: Flags  # whether the tip's own branch is the long one
    stems: Floats  # (n_trees,): for a long branch to too many tips to blame them


def _tip_branches(X: Singles, trees: Integers, tips: Integers, n_taxa: int) -> Singles:
    """Return the branch of each tip i: the least (d_ij + d_ik - d_jk) / 2, with j its nearest."""
    paths = paths_from(X, trees, tips, n_taxa) ** 2
    nearest = np.fmin(paths, np.inf).argmin(axis=1)
    detours = paths - paths_from(X, trees, nearest, n_taxa) ** 2
    return np.fmax((np.fmin.reduce(paths, axis=1) + np.fmin.reduce(detours, axis=1)) / 2, 0)


class _Excess(NamedTuple):
    """How much longer than usual the paths of some tips are, in their trees' units."""

    usual: Singles  # the mean path
    mean: Singles
    own: Singles  # on the tip's own branch
    by_taxon: Singles  # the whole path, where a taxon has no usual one

    @classmethod
    def of(
        cls, X: Singles, centre: Singles, rates: Singles, trees: Integers, tips: Integers, n: int
    ) -> "_Excess":
        here, there = (X, trees, tips, n), (centre[np.newaxis], np.zeros_like(trees), tips, n)
        paths = paths_from(*here) ** 2
        usual = rates[trees] * paths_from(*there) ** 2 + 0 * paths
        own = _tip_branches(*here) - rates[trees, 0] * _tip_branches(*there)
        mean = row_means(paths - usual)[:, 0]
        return cls(row_means(usual)[:, 0], mean, own, paths - np.nan_to_num(usual))


def trace_long_branches(
    far: Floats, X: Singles, centre: Singles, typical: Floats, most_tips: Floats
) -> LongBranches:
    """Keep those of the scores `far` that a long branch explains.

    `X` has the roots of the paths, `typical` a typical tree's mean path in each row's units,
    and `most_tips` how many tips of each tree can be blamed.
    """
    n_taxa, rates = far.shape[1], LENGTHS.scales(X, centre) ** 2
    found = LongBranches(np.zeros_like(far), np.zeros(far.shape, bool), np.zeros(len(far)))
    trees, tips = np.nonzero(far)
    excess = _Excess.of(X, centre, rates, trees, tips, n_taxa)
    is_own = excess.own >= excess.mean / 2
    least_gain = np.where(is_own, _LEAST_GAIN_BY_TIP, _LEAST_GAIN_BY_STEM)
    is_long = excess.mean >= np.maximum(least_gain * excess.usual, _LEAST_EXCESS * typical[trees])
    scores = far[trees, tips] * is_long
    found.scores[trees, tips], found.is_own[trees, tips] = scores * is_own, is_long & is_own

    # Behind a long inner branch are the taxa that are no farther than usual from the suspect,
    # and yet as far as it is from the rest. To prune the branch, all of them must go.
    on_stem = is_long & ~is_own
    trees, tips, scores = trees[on_stem], tips[on_stem], scores[on_stem]
    half_stems = (excess.mean - np.maximum(excess.own, 0))[on_stem] / 2
    is_behind = excess.by_taxon[on_stem] < half_stems[:, np.newaxis]
    suspect, mates = np.nonzero(is_behind)
    cells, cell = np.unique(trees[suspect] * n_taxa + mates, return_inverse=True)
    of_mates = _Excess.of(X, centre, rates, *np.divmod(cells, n_taxa), n_taxa)
    is_far = of_mates.mean[cell] >= half_stems[suspect]
    is_behind[suspect, mates] = is_far | (of_mates.usual[cell] == 0)
    is_behind[np.arange(len(tips)), tips] = True
    n_behind = is_behind.sum(axis=1)
    is_huge = excess.mean[on_stem] >= np.maximum(
        _LEAST_GAIN_TO_NAME * excess.usual[on_stem], _LEAST_STEM_TO_NAME * typical[trees]
    )
    is_few = (n_behind == 1) | (is_huge & (n_behind <= np.minimum(most_tips[trees], _FEW_TIPS)))
    np.maximum.at(found.scores, trees, is_behind * (scores * is_few)[:, np.newaxis])
    has_second = np.bincount(trees, minlength=len(far))[trees] > 1  # far tip, to show a clade
    np.maximum.at(found.stems, trees, scores * (~is_few & has_second))
    return found
