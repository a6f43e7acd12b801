"""The supports of branches, from the labels of inner nodes."""

from collections.abc import Sequence

import numpy as np

from sktrop._support.arrays import Singles
from sktrop.trees._tree import Tree


def read_supports(trees: Sequence[Tree], n_nodes: int) -> Singles:
    """Return the support of the branch above each node, from 0 to 1, or NaN."""
    return np.full(n_nodes, np.nan, np.float32)
