"""The rows of `make_tree_pipeline` for a forest: from its lengths, or else from its edges."""

from collections.abc import Callable

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._support.warn import warn
from sktrop.trees._forest import Forest
from sktrop.trees._path_lengths import MissingLengthError
from sktrop.trees._pipeline import POWER, SCALE
from sktrop.trees._vectorizer import rescale

ROUNDING = 1e-9  # the rows' entries are near 1, so smaller differences are not real


def has_usable_lengths(
    forest: Forest, explain: Callable[[MissingLengthError], str] | None = None
) -> bool:
    """Tell whether every path has a length. Lengths that are all 0 are none.

    If only some are missing, warn in the words of `explain`.
    """
    is_branch = forest.parents >= 0
    if not (is_branch & ((forest.lengths > 0) | (forest.lengths < 0))).any():
        return False
    # A branch without a length may lie on no path between the chosen taxa.
    doubtful = np.flatnonzero(~forest.has_all_lengths())
    for block in forest.blocks():
        if not len(rows := doubtful[block]):
            break
        try:
            forest[rows].paths("lengths")
        except MissingLengthError as error:
            lacking = MissingLengthError(int(rows[error.row]), error.node)
            usual = f"{lacking.describe(forest.trees)} So edges are counted in all the trees."
            warn(explain(lacking) if explain else usual)
            return False
    return True


def prepared_rows(forest: Forest, has_lengths: bool) -> tuple[Floats, Floats]:
    """Return the rows before imputing, and the mean path by which each was divided."""
    X = forest.paths("lengths" if has_lengths else "edges")
    return X, rescale(X, SCALE, POWER)
