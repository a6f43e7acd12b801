"""Decide whether a tree's misfit is the fault of some tips, or of the tree as a whole."""

import numpy as np

from sktrop._support.arrays import Floats, Integers

_MOST_BAD_SHARE = 0.25  # of a tree's tips; with more, the tree is at fault
_MOST_BAD_TIPS = 3  # in a small tree


def most_bad_tips(n_tips: Integers) -> Floats:
    """Return how many tips can take the blame in trees of these sizes. They are a minority."""
    return np.minimum(np.maximum(_MOST_BAD_SHARE * n_tips, _MOST_BAD_TIPS), (n_tips - 1) // 2)


def blame(moved: Floats, far: Floats, stems: Floats, n_tips: Integers) -> Floats:
    """Join the scores for place and for length.

    They have a column for each taxon and a last one for the tree, with 0 for no finding. `stems`
    has the scores of long inner branches whose tips are not blamed.
    """
    scores, most = np.maximum(moved, far), most_bad_tips(n_tips)
    tips, whole = scores[:, :-1], scores[:, -1]
    is_lost = (np.count_nonzero(tips, axis=1) > most) | (whole > 0)
    whole[is_lost] = scores[is_lost].max(axis=1)
    # Where all is out of place, no tip is. But a long branch is still long.
    are_few = np.count_nonzero(far[:, :-1], axis=1, keepdims=True) <= most[:, np.newaxis]
    tips[is_lost] = (far[:, :-1] * are_few)[is_lost]
    np.maximum(whole, stems, out=whole)
    return scores
