"""Find taxa in rows that have a column for each pair of them, in the order of ``pdist``."""

import numpy as np

from sktrop._support.arrays import Flags, Integers, Singles


def pair_columns(first: Integers | int, second: Integers, n_taxa: int) -> Integers:
    """Return the column of each pair of different taxa."""
    i, j = np.minimum(first, second), np.maximum(first, second)
    return i * (2 * n_taxa - i - 3) // 2 + j - 1


def paths_from(X: Singles, trees: Integers, tips: Integers, n_taxa: int) -> Singles:
    """Return the entries between each tip and all taxa, in its tree. NaN stands for the tip."""
    others, tips = np.arange(n_taxa), tips[:, np.newaxis]
    entries = X[trees[:, np.newaxis], pair_columns(tips, others, n_taxa) % X.shape[1]]
    return np.where(tips == others, np.nan, entries)


def drop_tips(X: Singles, is_dropped: Flags) -> None:
    """Write NaN for all the pairs of some tips, which are marked by tree and taxon."""
    n_taxa = is_dropped.shape[1]
    for taxon in np.flatnonzero(is_dropped.any(axis=0)).tolist():
        columns = pair_columns(taxon, np.delete(np.arange(n_taxa), taxon), n_taxa)
        X[np.ix_(is_dropped[:, taxon], columns)] = np.nan
