"""The test of whether a branch's two alternatives are unequal."""

import numpy as np
from scipy.special import bdtr

from sktrop._support.arrays import Floats, Integers


def _twice_the_tail(larger: Integers, smaller: Integers) -> Floats:
    """Return the two-sided p-value of a fair coin, or 1 if `larger` is not the larger."""
    return np.minimum(2 * bdtr(smaller, larger + smaller, 0.5), 1)


def p_values(alternatives: Integers, leanings: Integers) -> Floats:
    """Return the weaker evidence of two counts, each with the commoner alternative's first.

    Lineage sorting makes the alternatives equally common only for single taxa: a large subtree is
    less often whole. The leanings, of one taxon from each subtree, are free of that.
    """
    return np.maximum(_twice_the_tail(*alternatives.T), _twice_the_tail(*leanings.T))
