"""Join what the blocks found into the list of outliers and the table of taxa."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sktrop.diagnostics._outliers.model import BlockFindings, OutlierModel
from sktrop.diagnostics._outliers.records import LONG_BRANCH, MISPLACED, Outlier, TaxonSummary
from sktrop.trees._forest import Forest


class OutlierResults(NamedTuple):
    """All that the search found, as plain data."""

    outliers: list[Outlier]  # worst first
    taxa: list[TaxonSummary]  # in the forest's order
    copies: list[list[int]]  # the rows of each set of trees that are exact copies


def finish_outliers(
    forest: Forest, model: OutlierModel, blocks: Iterable[BlockFindings]
) -> OutlierResults:
    """Return the results for `forest`, given what `model` found in each of its blocks."""
    outliers, movement = [], np.zeros(len(forest.taxa))
    for block in blocks:
        outliers += block.outliers
        movement += block.movement
    outliers.sort(key=lambda outlier: -outlier.score)
    flags = Counter((outlier.taxon, outlier.kind) for outlier in outliers)
    n_trees = forest.presence.sum(axis=0)
    movement = np.where(model.is_checked, movement / np.maximum(n_trees, 1), np.nan)
    if model.is_checked.any():
        movement /= np.nanmedian(movement) or 1.0
    taxa = [
        TaxonSummary(
            taxon, int(n_trees[k]), bool(model.is_checked[k]), flags[taxon, LONG_BRANCH],
            flags[taxon, MISPLACED], float(movement[k]), False,
        )
        for k, taxon in enumerate(forest.taxa)
    ]  # fmt: skip
    return OutlierResults(outliers, taxa, [])
