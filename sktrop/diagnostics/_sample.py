"""The vectors that the diagnostics measure, and bounded samples of them."""

from collections.abc import Sequence

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._support.warn import warn
from sktrop.trees._path_lengths import (
    MissingLengthError,
    has_any_length,
    name_branch,
    path_lengths,
)
from sktrop.trees._taxon_sets import TaxonSets, locate_row
from sktrop.trees._vectorizer import rescale

ROUNDING = 1e-9  # the vectors' entries are near 1, so smaller differences are not real


def evenly_spaced(length: int, most: int) -> Integers:
    """Return ``range(length)``, or the middles of `most` equal parts of it."""
    count = min(length, most)
    return (2 * np.arange(count) + 1) * length // max(2 * count, 1)


def tree_vectors(sets: TaxonSets, taxa: Sequence[str]) -> Floats:
    """Return the rows of `make_tree_pipeline`, from counts of edges if lengths are missing."""
    try:
        X = path_lengths(sets.trees, taxa, branch_lengths=True, sets=sets)
    except MissingLengthError as error:
        if any(map(has_any_length, sets.trees)):
            warn(
                f"{locate_row(sets.trees, error.row)}: "
                f"{name_branch(sets.trees[error.row], error.node)} has no length, "
                "so all trees are compared by their topology alone."
            )
        X = path_lengths(sets.trees, taxa, branch_lengths=False, rooted=False, sets=sets)
    rescale(X, "mean", 0.5)
    return X
