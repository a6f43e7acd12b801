"""How far runs may differ: the customary limits, and the allowance for chance."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from sktrop._support.arrays import Floats

LEAST_FREQUENCY = 0.1  # of a split that counts, as in MrBayes
GOOD_ASDSF, MAX_ASDSF = 0.01, 0.05
GOOD_DIFFERENCE, MAX_DIFFERENCE = 0.1, 0.3  # of a clade's frequency: PhyloBayes' maxdiff
MAX_SHIFT = 0.3  # of a mean, in standard deviations: PhyloBayes' rel_diff
MAX_SEPARATION = 1.05
MIN_ESS = 200

_LEVEL = 0.002  # for each of the five figures, so 1% in all
# Chains that are stuck apart have so low an ESS that it would excuse any difference.
_LEAST_CREDITED = 25


def credited(ess: ArrayLike, n_trees: ArrayLike) -> Floats:
    """Return the sample size by which a difference is judged."""
    return np.minimum(np.maximum(ess, _LEAST_CREDITED), n_trees).astype(float)


def chance_limit(n_runs: int, n_tests: int = 1) -> float:
    """Return the chi-square between runs that any of `n_tests` seldom passes by chance."""
    return float(chdtri(n_runs - 1, _LEVEL / max(n_tests, 1)))
