"""Allow for the number of tests that were made."""

import numpy as np

from sktrop._support.arrays import Floats


def q_values(p: Floats) -> Floats:
    """Return the adjusted p-values of Benjamini and Hochberg (1995)."""
    order, q = np.argsort(-p), np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q
