"""The trees of an exploration as vectors, and the median trees of its clusters."""

from collections.abc import Collection

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._support.limits import require_memory
from sktrop.trees import _choose_taxa
from sktrop.trees._forest import Forest
from sktrop.trees._median import median_of_vectors
from sktrop.trees._taxon_sets import TaxonSets

COPIES = 2.5  # of the vectors, in memory at the peak
_LEAST_TAXA = 3


def taxa_to_explore(sets: TaxonSets, wish: str | Collection[str]) -> list[str]:
    """Choose the taxa, refuse what cannot be mapped, and warn of what must be guessed."""
    if sets.share_no_name():
        raise ValueError(_choose_taxa.no_shared_names(sets))
    taxa = _choose_taxa.choose_taxa(sets, wish, allows_gaps=False, for_gaps=None)
    if (most := sets.presence(taxa).sum(axis=1).max()) < _LEAST_TAXA:
        raise ValueError(f"A map needs at least {_LEAST_TAXA} taxa, and no tree has over {most}.")
    require_memory(
        COPIES * 4 * len(sets.trees) * len(taxa) * (len(taxa) - 1),
        f"Exploring {len(sets.trees):,} trees of {len(taxa):,} taxa",
        "Keep fewer trees with thin, or fewer taxa with taxa=[...].",
        "Keep fewer trees with --thin, or fewer taxa with --taxa A,B,C.",
    )
    _choose_taxa.warn_of_unmet_taxa(sets, taxa)
    _choose_taxa.warn_of_small_trees(sets, taxa)
    return taxa


def relative_rates(mean_paths: Floats) -> Floats:
    """Return each mean path over the typical one."""
    positive = mean_paths[mean_paths > 0]
    return mean_paths / (np.median(positive) if len(positive) else 1.0)


def median_trees(forest: Forest, labels: Integers, *, has_lengths: bool) -> tuple[str, list[str]]:
    """Return the median of all trees and of each cluster, from paths in the input's units."""

    def median(rows: Integers) -> str | None:
        in_use = forest.presence[rows]
        if in_use.sum(axis=1).max() < 2:
            return None
        part = forest[rows].on_taxa(in_use.sum(axis=0) > 0)
        return median_of_vectors(
            part.paths("lengths" if has_lengths else "edges"), part.taxa
        ).newick

    whole = median(np.arange(len(labels))) or ";"
    if not labels.any():
        return whole, [whole]
    # Trees without a single path were put at the centre.
    return whole, [median(np.flatnonzero(labels == k)) or whole for k in range(labels.max() + 1)]
