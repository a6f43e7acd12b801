"""A first tree from a table of distances that may have gaps."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.trees._agglomerate import join_neighbours
from sktrop.trees._consensus.shape import Shape, arrange


def _guessed(distances: Floats) -> Floats:
    """Give each pair that never met its shortest way through a third taxon, less that one's tip."""
    known = np.where(np.isnan(distances), np.inf, distances)
    guesses = known.copy()
    for taxon in np.flatnonzero(np.isinf(known).any(axis=1)):
        unmet, met = np.isinf(known[taxon]), np.isfinite(known[taxon])
        guesses[taxon, unmet] = (known[np.ix_(unmet, met)] + known[taxon, met]).min(axis=1) - 2
    return np.where(np.isinf(guesses), np.nanmax(distances) + 1, guesses)


def first_tree(distances: Floats) -> Shape:
    """Return the neighbour-joining tree of mean numbers of branches, with NaN where unknown."""
    n_taxa = len(distances)
    joins, lengths = join_neighbours(_guessed(distances))
    parents, places = np.full(len(lengths), -1), np.arange(len(lengths))
    for fork, children in enumerate(joins, n_taxa):
        parents[children], places[fork] = fork, -1
    return arrange(parents, places, lengths)
