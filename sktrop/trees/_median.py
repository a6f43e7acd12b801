"""The tree at the Fermat-Weber point of a sample."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sktrop._fermat_weber.optimum import solve
from sktrop._support import parameters
from sktrop._support.arrays import EPSILON, Floats, frozen
from sktrop._support.threads import row_blocks, run_all
from sktrop._support.validation import check_rows
from sktrop.geometry._gaps import observed_distances
from sktrop.trees import _choose_taxa
from sktrop.trees._agglomerate import neighbour_joining, single_linkage
from sktrop.trees._forest import Forest, forest_of
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._path_lengths import MissingLengthError
from sktrop.trees._taxon_sets import TaxonSets

_OMIT = 'missing="omit" to measure each tree on the taxa that it has'

# Lengths written with three decimals, as ms writes them, put the tips a few thousandths apart.
_ROUNDING = 0.01
_EXACT = 1e-9


class Median(NamedTuple):
    """A median tree, and how near its path lengths are to a Fermat-Weber point."""

    newick: str
    exact: bool  # `cost` is `optimal_cost`, up to floating point
    cost: float
    optimal_cost: float
    ultrametric: bool  # the sample, and so the tree, is; otherwise it is by neighbour joining


def _all_ultrametric(X: Floats, n_taxa: int) -> bool:
    # The leaves of a tree are equally far from its midpoint exactly when each has a leaf as far
    # away as the longest path. A comparison with NaN, of an absent taxon, is false.
    first, second = np.triu_indices(n_taxa, 1)
    longest = np.fmax.reduce(X, axis=1)
    least = longest - _ROUNDING * np.maximum(longest, np.nanmedian(longest))
    return not any(
        (np.fmax.reduce(X[:, (first == taxon) | (second == taxon)], axis=1) < least).any()
        for taxon in range(n_taxa)
    )


def _typical_shift(X: Floats, point: Floats, *, by_longest: bool) -> float:
    """Return what to add to `point` to give it the median row's longest or mean path."""

    def of_block(block: slice) -> Floats:
        rows = X[block][~np.isnan(X[block]).all(axis=1)]
        if not by_longest:
            return np.nanmean(rows - point, axis=1)
        return np.nanmax(rows, axis=1) - np.where(np.isnan(rows), -np.inf, point).max(axis=1)

    return float(np.median(np.concatenate(run_all(of_block, row_blocks(len(X), 4 * len(point))))))


def median_of_vectors(X: ArrayLike, taxa: Iterable[str]) -> Median:
    """Return the median of rows of path lengths between `taxa`, which may have gaps."""
    X, names = frozen(X), tuple(taxa)
    if X.ndim != 2 or X.shape[1] != len(names) * (len(names) - 1) // 2:
        raise ValueError(f"Expected a column for each pair of {len(names)} taxa, got {X.shape}.")
    point = np.zeros(1)
    if len(names) > 2:
        point = solve(check_rows(X, allow_nan=True), np.ones(len(X)), omit_nan=True)[1]

    # The point is fixed only up to an added constant, which sets the length of the tips.
    ultrametric = _all_ultrametric(X, len(names))
    shift = _typical_shift(X, point, by_longest=ultrametric)
    if ultrametric:
        tree = single_linkage(point, names, height=(point.max() + shift) / 2)
    else:
        tree = neighbour_joining(point + shift, names)

    own_paths = forest_of([tree], names).paths("lengths")[0]
    cost, optimal_cost = (float(observed_distances(X, y).sum()) for y in (own_paths, point))
    noise = 64 * EPSILON * np.nansum(np.abs(np.fmax.reduce(X, axis=1)))
    exact = bool(cost - optimal_cost <= _EXACT * optimal_cost + noise)
    return Median(tree.to_newick(), exact, cost, optimal_cost, ultrametric)


def median_tree(
    trees: Iterable[Any], *, taxa: str | Collection[str] = "all", missing: str = "raise"
) -> str:
    """Return the tropical median of trees.

    The median is a Fermat-Weber point of the trees' path lengths: it has the least sum of
    tropical distances to them, so a few wild trees hardly move it.

    With many taxa it is no estimate of the species tree. Each tree holds the point only at its
    most extreme pairs of taxa, so most paths are set by noise, and the median can break up a clade
    that nearly all the trees have. Use `consensus_tree` for the tree that genes agree on.

    If all the trees are ultrametric and complete, the result is a rooted ultrametric tree whose
    path lengths are exactly such a point, up to the rounding of the input's branch lengths. With
    missing taxa that tree approximates the point. For other trees, the result is the unrooted
    neighbour-joining tree of the point. It is at the scale of the input, with no negative branch.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        Trees with branch lengths.
    taxa : {"all", "shared"} or list of str, default="all"
        The taxa of the median: those in any tree, those in every tree, or those named.
    missing : {"raise", "omit"}, default="raise"
        What to do when a tree lacks one of these taxa. ``"omit"`` measures each tree on the paths
        that it has, and warns of taxa that never occur together.

    Returns
    -------
    newick : str
        The median tree.

    See Also
    --------
    consensus_tree : A quick estimate of the species tree.
    sktrop.fermat_weber_point : The point itself, for any vectors.

    Examples
    --------
    >>> from sktrop.trees import median_tree
    >>> median_tree(["((A:1,B:1):1,C:2);", "((A:1,B:1):1,C:2);", "((A:1,C:1):8,B:9);"])
    '((A:1.0,B:1.0):1.0,C:2.0);'
    """
    parameters.check_arguments(
        "median_tree",
        taxa=(taxa, _choose_taxa.TAXA),
        missing=(missing, parameters.one_of("raise", "omit")),
    )
    sets = TaxonSets(as_trees(trees))
    names = _choose_taxa.choose_taxa(sets, taxa, allows_gaps=False, for_gaps=_OMIT)
    if missing == "raise":
        _choose_taxa.refuse_gaps(sets, names, wish=taxa, for_gaps=_OMIT)
    elif sets.share_no_name():
        raise ValueError(_choose_taxa.no_shared_names(sets))
    elif sets.presence(names).sum(axis=1).max() < 2:
        raise ValueError("No tree has two of the taxa, so there is no path to measure.")
    else:
        _choose_taxa.warn_of_unmet_taxa(sets, names)
    try:
        X = Forest(sets, names).paths("lengths")
    except MissingLengthError as error:
        problem = error.describe(sets.trees)
        raise ValueError(f"{problem} Give median_tree trees with branch lengths.") from None
    return median_of_vectors(X, names).newick
