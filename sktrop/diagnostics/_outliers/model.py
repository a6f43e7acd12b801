"""What is usual in a sample of trees, and the search of any block of them for what is not."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers, Singles
from sktrop.diagnostics._outliers.blame import blame, most_bad_tips
from sktrop.diagnostics._outliers.copies import NO_CODE, Codes, fingerprints
from sktrop.diagnostics._outliers.long_branches import trace_long_branches
from sktrop.diagnostics._outliers.measures import EDGES, LENGTHS, longest_branches
from sktrop.diagnostics._outliers.pairs import drop_tips
from sktrop.diagnostics._outliers.polytomies import has_polytomy, negligible_length, resolve_towards
from sktrop.diagnostics._outliers.records import LONG_BRANCH, MISPLACED, WHOLE_TREE, Outlier
from sktrop.diagnostics._outliers.scorer import Scorer
from sktrop.diagnostics._outliers.stability import Stability
from sktrop.trees._forest import Forest

MIN_TAXA = 4

_DOUBTFUL_SCORE = 2.0  # a far tip that is this much out of place has moved there
# The kindest reading of a tree also drops its ordinary noise, so less is asked of a tip there.
_STANDING_SCORE = 1.0


class BlockFindings(NamedTuple):
    """What one block of trees adds to the results."""

    outliers: list[Outlier]
    rows: Integers
    codes: Codes  # equal for exact copies


class _Far(NamedTuple):
    """The findings from lengths, as `blame` takes them, and as `LongBranches` has them."""

    scores: Floats
    stems: Floats
    is_own: Flags


@dataclass(frozen=True)
class OutlierModel:
    """The usual places and lengths. Either is None if too few trees show it."""

    threshold: float
    stability: Stability
    places: Scorer | None = None
    lengths: Scorer | None = None
    typical_path: float = 0.0  # the mean path of the median tree
    mostly_long: tuple[int, ...] = ()  # taxa whose usual length is itself suspect

    def search(self, block: Forest, rows: Integers) -> BlockFindings:
        """Search a block of trees, which are the `rows` of the forest that was fitted."""
        codes, roots = np.full(len(rows), NO_CODE), np.empty((0, block.n_pairs), np.float32)
        is_usable = block.presence.sum(axis=1) >= MIN_TAXA
        if (is_measured := is_usable & block.has_all_lengths()).any():
            roots = LENGTHS.rows(measured := _chosen(block, is_measured))
            codes[is_measured] = fingerprints(roots, longest_branches(measured))
        if not (self.places and is_usable.any()):
            return BlockFindings([], rows, codes)
        outliers = self._outliers(self.places, _chosen(block, is_usable), rows[is_usable], roots)
        return BlockFindings(outliers, rows, codes)

    def _outliers(
        self, places: Scorer, trees: Forest, rows: Integers, roots: Singles
    ) -> list[Outlier]:
        edges = EDGES.rows(trees)
        moved, doubt = places.score(edges, rows)
        far = self._far(trees, rows, roots, moved[:, :-1] > 0)
        is_suspect = moved.any(axis=1) | ((far.scores[:, :-1] > 0) & ~far.is_own).any(axis=1)
        negligible = negligible_length(self.typical_path) if self.typical_path else -np.inf
        if len(again := np.flatnonzero(is_suspect)):
            again = again[has_polytomy(trees[again], negligible)]
        if len(again):
            kindest = resolve_towards(places.centre, edges[again], trees[again], negligible)
            second_moved, second_doubt = places.score(kindest, rows[again])
            stands = np.hstack([second_doubt > _STANDING_SCORE, second_moved[:, -1:] > 0])
            moved[again] *= stands
            doubt[again] = np.where(stands[:, :-1], doubt[again], 0)
        scores = blame(moved, far.scores, far.stems, trees.presence.sum(axis=1))
        is_long = far.is_own | ((far.scores[:, :-1] > 0) & (doubt <= _DOUBTFUL_SCORE))
        found = []
        for tree, k in np.argwhere(scores > self.threshold).tolist():
            taxon, kind = None, WHOLE_TREE
            if k < len(trees.taxa):
                taxon, kind = trees.taxa[k], LONG_BRANCH if is_long[tree, k] else MISPLACED
            found.append(Outlier(int(rows[tree]), taxon, kind, float(scores[tree, k])))
        return found

    def _far(self, trees: Forest, rows: Integers, roots: Singles, is_moved: Flags) -> _Far:
        """Score the trees that have lengths, whose paths have these `roots`."""
        n_trees, n_taxa = is_moved.shape
        far = _Far(np.zeros((n_trees, n_taxa + 1)), np.zeros(n_trees), np.zeros_like(is_moved))
        if not (self.lengths and len(roots)):
            return far
        measured = np.flatnonzero(trees.has_all_lengths())
        scores, _ = self.lengths.score(roots, rows[measured])
        # The tips that are known to have moved do not count against their tree.
        if (again := (scores[:, -1] > 0) & is_moved[measured].any(axis=1)).any():
            drop_tips(rest := roots[again], is_moved[measured[again]])
            scores[again, -1] = self.lengths.score(rest, rows[measured[again]])[0][:, -1]
        far.scores[measured, -1] = scores[:, -1]
        if (has_far := scores[:, :-1].any(axis=1)).any():
            suspects = measured[has_far]
            typical = self.typical_path / longest_branches(trees)[suspects]
            most = most_bad_tips(trees.presence[suspects].sum(axis=1))
            far.scores[suspects, :-1], far.is_own[suspects], far.stems[suspects] = (
                trace_long_branches(
                    scores[has_far, :-1], roots[has_far], self.lengths.centre, typical, most
                )
            )
        return far


def _chosen(trees: Forest, is_chosen: Flags) -> Forest:
    return trees if is_chosen.all() else trees[is_chosen]
