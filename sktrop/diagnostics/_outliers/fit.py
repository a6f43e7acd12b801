"""Learn what is usual from a bounded sample of the trees."""

import numpy as np

from sktrop._support.arrays import Integers, Singles
from sktrop._support.warn import warn
from sktrop.diagnostics._outliers.first_look import first_look
from sktrop.diagnostics._outliers.measures import EDGES, LENGTHS, MIN_TREES, longest_branches
from sktrop.diagnostics._outliers.model import MIN_TAXA, OutlierModel
from sktrop.diagnostics._outliers.pairs import drop_tips
from sktrop.diagnostics._outliers.recurring import recurring_faults
from sktrop.diagnostics._outliers.scorer import Scorer, choose_reference
from sktrop.diagnostics._outliers.second_places import with_second_places
from sktrop.diagnostics._outliers.stability import Stability, is_mostly_long
from sktrop.trees._forest import Forest
from sktrop.trees._taxon_sets import locate_row

THRESHOLD = 4.0


def _fit_places(forest: Forest, rows: Integers, least: float) -> tuple[Scorer, Stability, Singles]:
    """Return the scorer, how the taxa move, and the usual number of edges on each path."""
    reference = choose_reference(EDGES, forest, rows)
    look = first_look(EDGES, reference.X, len(forest.taxa))
    edges = np.exp(look.centre + np.median(EDGES.scales(reference.X, look.centre)[:, 1]))
    look = with_second_places(look, reference.X)
    drop_tips(reference.X, recurring_faults(EDGES, reference, look, edges))
    return Scorer(EDGES, reference, look.centre, least), Stability.of(look), edges


def _fit_lengths(
    forest: Forest, rows: Integers, least: float, edges: Singles
) -> tuple[Scorer | None, float, tuple[int, ...]]:
    """Return the fields of the model for lengths. Paths that are all 0 have no lengths."""
    reference = choose_reference(LENGTHS, forest, rows)
    look = first_look(LENGTHS, reference.X, len(forest.taxa))
    if not (look.centre > 0).any():
        return None, 0.0, ()
    drop_tips(reference.X, recurring_faults(LENGTHS, reference, look, edges))
    scorer = Scorer(LENGTHS, reference, look.centre, least)
    rates = LENGTHS.scales(reference.X, scorer.centre)[:, 0] ** 2
    typical_path = float(np.median(rates * longest_branches(reference.trees)))
    return scorer, typical_path, tuple(np.flatnonzero(is_mostly_long(look)).tolist())


def fit_outliers(forest: Forest, threshold: float = THRESHOLD) -> OutlierModel:
    """Return the model that searches the blocks of `forest`. It does not hold the forest."""
    usable = np.flatnonzero(forest.presence.sum(axis=1) >= MIN_TAXA)
    if len(usable) < MIN_TREES:
        return OutlierModel(threshold, Stability.unknown(len(forest.taxa)))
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
    places, stability, edges = _fit_places(forest, usable, least)
    if len(measured) < MIN_TREES:
        return OutlierModel(threshold, stability, places)
    return OutlierModel(threshold, stability, places, *_fit_lengths(forest, measured, least, edges))
