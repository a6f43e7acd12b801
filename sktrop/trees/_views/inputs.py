"""The checked forests that `TreeEmbedding` and `TreeClustering` learn from and apply to."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sktrop._support.advice import Advice
from sktrop.trees import _choose_taxa
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._path_lengths import MissingLengthError
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._taxon_sets import TaxonSets, locate_row


def _require_lengths(forest: Forest, remedy: str) -> None:
    """Refuse the first tree that lacks a length on a path between the forest's taxa."""
    for row in np.flatnonzero(~forest.has_all_lengths()).tolist():
        try:
            forest[row : row + 1].paths("lengths")
        except MissingLengthError as error:
            problem = MissingLengthError(row, error.node).describe(forest.trees)
            raise ValueError(Advice(problem, remedy)) from None


def training_forest(trees: Iterable[Any], view: str) -> tuple[Forest, bool]:
    """Return the forest on all the trees' taxa, and whether `view` will use its lengths."""
    sets = TaxonSets(as_trees(trees))
    if sets.share_no_name():
        raise ValueError(_choose_taxa.no_shared_names(sets))
    taxa = _choose_taxa.choose_taxa(sets, "all", allows_gaps=True)
    _choose_taxa.warn_of_unmet_taxa(sets, taxa)
    _choose_taxa.warn_of_small_trees(sets, taxa)
    forest, remedy = Forest(sets, taxa), 'Use view="topology".'
    if view == "lengths":
        _require_lengths(forest, remedy)
    has_lengths = view != "topology" and has_usable_lengths(forest)
    if view == "lengths" and not has_lengths:
        raise ValueError(Advice("All branch lengths are 0.", remedy))
    return forest, has_lengths


def new_forest(trees: Iterable[Any], taxa: Sequence[str], *, needs_lengths: bool) -> Forest:
    """Return the forest of more trees, on the taxa that were fitted."""
    sets = TaxonSets(as_trees(trees))
    forest = Forest(sets, taxa)
    if not (is_known := forest.presence.any(axis=1)).all():
        where = locate_row(sets.trees, int(is_known.argmin()))
        raise ValueError(f"{where} has none of the taxa that fit saw, such as {taxa[0]!r}.")
    _choose_taxa.check_new_taxa(sets, taxa, allows_gaps=True)
    _choose_taxa.warn_of_small_trees(sets, taxa)
    if needs_lengths:
        _require_lengths(forest, 'The fitted view uses lengths. Fit again with view="topology".')
    return forest


def tags_for_trees(tags: Any) -> Any:
    """Tell scikit-learn that an estimator takes a list of trees."""
    tags.input_tags.one_d_array = tags.input_tags.string = True
    tags.input_tags.two_d_array = False
    return tags
