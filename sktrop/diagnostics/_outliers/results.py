"""Join what the blocks found into the list of outliers and the table of taxa."""

from collections import Counter
from collections.abc import Iterable
from math import isnan
from typing import NamedTuple

import numpy as np

from sktrop.diagnostics._outliers.copies import sets_of_copies
from sktrop.diagnostics._outliers.model import MIN_TAXA, BlockFindings, OutlierModel
from sktrop.diagnostics._outliers.records import LONG_BRANCH, MISPLACED, Outlier, TaxonSummary
from sktrop.trees._forest import Forest

_FLAGGED_MINORITY = 0.25  # with so many trees flagged, a restless taxon has a usual place after all


class OutlierResults(NamedTuple):
    """All that the search found, as plain data."""

    outliers: list[Outlier]  # worst first
    taxa: list[TaxonSummary]  # in the forest's order
    copies: list[list[int]]  # the rows of each set of trees that are exact copies
    mostly_long: list[str]  # taxa that are far longer in most trees than in the others
    n_small_trees: int  # which were not searched
    n_without_lengths: int  # of the others, which were searched for misplaced tips alone
    threshold: float


def finish_outliers(
    forest: Forest, model: OutlierModel, blocks: Iterable[BlockFindings]
) -> OutlierResults:
    """Return the results for `forest`, given what `model` found in each of its blocks."""
    outliers, codes = [], np.zeros(len(forest), np.uint64)
    for block in blocks:
        outliers += block.outliers
        codes[block.rows] = block.codes
    outliers.sort(key=lambda outlier: -outlier.score)
    flags = Counter((outlier.taxon, outlier.kind) for outlier in outliers)
    columns = forest.presence.sum(axis=0), *model.stability
    taxa = [
        TaxonSummary(
            taxon, n_trees, not isnan(instability), flags[taxon, LONG_BRANCH],
            flags[taxon, MISPLACED], instability,
            is_rogue and flags[taxon, MISPLACED] < _FLAGGED_MINORITY * n_trees,
        )
        for taxon, n_trees, instability, is_rogue in zip(
            forest.taxa, *(column.tolist() for column in columns), strict=True
        )
    ]  # fmt: skip
    is_usable = forest.presence.sum(axis=1) >= MIN_TAXA
    is_measured = forest.has_all_lengths() & (model.lengths is not None)
    return OutlierResults(
        outliers,
        taxa,
        sets_of_copies(codes),
        mostly_long=[forest.taxa[k] for k in model.mostly_long],
        n_small_trees=int(np.count_nonzero(~is_usable)),
        n_without_lengths=int(np.count_nonzero(is_usable & ~is_measured)),
        threshold=model.threshold,
    )
