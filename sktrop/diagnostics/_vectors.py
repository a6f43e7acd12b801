"""Trees as the rows of `make_tree_pipeline`, from their lengths or else from their edges."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sktrop._support.arrays import Floats
from sktrop._support.warn import warn
from sktrop.trees._path_lengths import MissingLengthError, has_any_length, path_lengths
from sktrop.trees._pipeline import POWER, SCALE
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._vectorizer import rescale


class Prepared(NamedTuple):
    """The rows, before imputing."""

    X: Floats
    mean_paths: Floats
    has_lengths: bool


def by_edges(sets: TaxonSets, taxa: Sequence[str]) -> Prepared:
    """Count the edges on each path of the unrooted trees."""
    X = path_lengths(sets.trees, taxa, branch_lengths=False, rooted=False, sets=sets)
    return Prepared(X, rescale(X, SCALE, POWER), has_lengths=False)


def by_lengths_or_edges(
    sets: TaxonSets, taxa: Sequence[str], explain: Callable[[MissingLengthError], str]
) -> Prepared:
    """Count edges if any length is missing. If others are there, warn in the words of `explain`."""
    try:
        X = path_lengths(sets.trees, taxa, branch_lengths=True, sets=sets)
    except MissingLengthError as error:
        if any(map(has_any_length, sets.trees)):
            warn(explain(error))
    else:
        return Prepared(X, rescale(X, SCALE, POWER), has_lengths=True)
    return by_edges(sets, taxa)  # outside the handler, whose traceback holds the first array
