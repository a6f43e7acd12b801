"""Decide whether a tree's misfit is the fault of some tips, or of the tree as a whole."""

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers

_MOST_BAD_SHARE = 0.25  # of a tree's tips; with more, the tree is at fault
_MOST_BAD_TIPS = 3  # in a small tree


def blame(
    moved: Floats, is_doubtful: Flags, far: Floats, is_own: Flags, n_tips: Integers
) -> tuple[Floats, Flags]:
    """Join the two kinds of score. Return them, and which tips have a long branch.

    The scores have a column for each taxon and a last one for the tree, with 0 for no finding.
    """
    scores = np.maximum(moved, far)
    tips, whole = scores[:, :-1], scores[:, -1]
    # Tips that are far, though not by their own branches, hang from a long inner one. It takes
    # the blame, unless they are strangers to each other, as paralogues are.
    is_carried = (far[:, :-1] > 0) & ~is_own
    n_carried, n_strangers = is_carried.sum(axis=1), (is_carried & is_doubtful).sum(axis=1)
    is_clade = (n_carried > 1) & (2 * n_strangers <= n_carried)
    on_stem = is_carried & is_clade[:, np.newaxis] & (moved[:, :-1] == 0)
    stems = np.where(on_stem, tips, 0).max(axis=1)
    tips[on_stem] = 0

    is_riddled = (tips > 0).sum(axis=1) > np.maximum(_MOST_BAD_SHARE * n_tips, _MOST_BAD_TIPS)
    is_lost = is_riddled | (whole > 0)
    whole[is_lost] = scores[is_lost].max(axis=1)
    tips[is_lost] = 0
    np.maximum(whole, stems, out=whole)
    return scores, is_own & (far[:, :-1] > 0)
