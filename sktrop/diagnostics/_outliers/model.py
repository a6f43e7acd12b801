"""What is usual in a sample of trees, and the search of any block of them for what is not."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.warn import warn
from sktrop.diagnostics._outliers.blame import blame
from sktrop.diagnostics._outliers.records import LONG_BRANCH, MISPLACED, WHOLE_TREE, Outlier
from sktrop.diagnostics._outliers.residuals import MIN_TREES
from sktrop.diagnostics._outliers.scores import LengthScorer, PlacementScorer
from sktrop.trees._forest import Forest
from sktrop.trees._taxon_sets import locate_row

THRESHOLD = 4.0
MIN_TAXA = 4


class BlockFindings(NamedTuple):
    """What one block of trees adds to the results."""

    outliers: list[Outlier]
    movement: Floats  # (n_taxa,): the sum of each taxon's misfit in place


@dataclass(frozen=True)
class OutlierModel:
    """The usual places and lengths. Either is None if too few trees show it."""

    threshold: float
    is_checked: Flags
    placement: PlacementScorer | None = None
    lengths: LengthScorer | None = None

    def search(self, block: Forest, rows: Integers) -> BlockFindings:
        """Search a block of trees, which are the `rows` of the forest that was fitted."""
        n_taxa, n_tips = len(block.taxa), block.presence.sum(axis=1)
        if not (self.placement and (is_usable := n_tips >= MIN_TAXA).any()):
            return BlockFindings([], np.zeros(n_taxa))
        if not is_usable.all():
            block, rows, n_tips = block[is_usable], rows[is_usable], n_tips[is_usable]
        moved, is_doubtful, movement = self.placement.score(block, rows)
        is_moved = moved[:, :-1] > 0
        far, is_own = np.zeros_like(moved), np.zeros((len(rows), n_taxa), bool)
        if self.lengths and (can := block.has_all_lengths()).any():
            far[can], is_own[can] = self.lengths.score(block[can], rows[can], is_moved[can])
        scores, is_long = blame(moved, is_doubtful, far, is_own, n_tips)
        found = []
        for tree, k in np.argwhere(scores > self.threshold).tolist():
            taxon, kind = None, WHOLE_TREE
            if k < n_taxa:
                taxon, kind = block.taxa[k], LONG_BRANCH if is_long[tree, k] else MISPLACED
            found.append(Outlier(int(rows[tree]), taxon, kind, float(scores[tree, k])))
        return BlockFindings(found, movement)


def fit_outliers(forest: Forest, threshold: float = THRESHOLD) -> OutlierModel:
    """Learn what is usual from a bounded sample of the trees."""
    is_usable = forest.presence.sum(axis=1) >= MIN_TAXA
    is_checked = forest.presence.sum(axis=0, where=is_usable[:, np.newaxis]) >= MIN_TREES
    if len(usable := np.flatnonzero(is_usable)) < MIN_TREES:
        return OutlierModel(threshold, is_checked)
    has_lengths = forest.has_all_lengths()
    measured = usable[has_lengths[usable]]
    if 0 < len(measured) < len(usable):
        first = locate_row(forest.trees, usable[has_lengths[usable].argmin()])
        warn(
            f"Branch lengths are missing in {len(usable) - len(measured):,} of the trees, first "
            f"in {first}. Those trees are searched for misplaced tips alone."
        )
    # A higher threshold only shortens the list: a bad tip under it must not blame its tree.
    least = min(threshold, THRESHOLD)
    lengths = LengthScorer(forest, measured, least) if len(measured) >= MIN_TREES else None
    return OutlierModel(threshold, is_checked, PlacementScorer(forest, usable, least), lengths)
