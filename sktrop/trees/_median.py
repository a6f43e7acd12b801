"""The tree at the Fermat-Weber point of a sample."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sktrop._support.advice import advice_of
from sktrop.trees._agglomerate import neighbour_joining, single_linkage
from sktrop.trees._path_lengths import path_lengths
from sktrop.trees._vectorizer import TreeVectorizer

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


def _all_ultrametric(X: NDArray[np.float64], n_taxa: int) -> bool:
    # The leaves of a tree are equally far from its midpoint exactly when each has a leaf as far
    # away as the longest path.
    first, second = np.triu_indices(n_taxa, 1)
    longest = X.max(axis=1)
    least = longest - _ROUNDING * np.maximum(longest, np.median(longest))
    return all(
        (X[:, (first == taxon) | (second == taxon)].max(axis=1) >= least).all()
        for taxon in range(n_taxa)
    )


def _cost(X: NDArray[np.float64], point: NDArray[np.float64]) -> float:
    n_blocks = min(X.size // (1 << 20) + 1, len(X))
    return float(sum(np.ptp(rows - point, axis=1).sum() for rows in np.array_split(X, n_blocks)))


def median_of_vectors(X: ArrayLike, taxa: Iterable[str]) -> Median:
    """Return the median of rows of path lengths between `taxa`, as `TreeVectorizer` gives them."""
    from sktrop._fermat_weber import fermat_weber_point  # loads Numba, which reading does not need

    X, names = np.asarray(X, dtype=np.float64), tuple(taxa)
    if X.ndim != 2 or X.shape[1] != len(names) * (len(names) - 1) // 2:
        raise ValueError(f"Expected a column for each pair of {len(names)} taxa, got {X.shape}.")
    point = fermat_weber_point(X) if len(names) > 2 else np.zeros(1)

    # The point is fixed only up to an added constant, which sets the length of the tips.
    if ultrametric := _all_ultrametric(X, len(names)):
        tree = single_linkage(point, names, height=float(np.median(X.max(axis=1))) / 2)
    else:
        tree = neighbour_joining(point - point.mean() + np.median(X.mean(axis=1)), names)

    cost = _cost(X, path_lengths([tree], names, branch_lengths=True)[0])
    optimal_cost = _cost(X, point)
    noise = 64 * np.finfo(np.float64).eps * np.abs(X.max(axis=1)).sum()
    exact = bool(cost - optimal_cost <= _EXACT * optimal_cost + noise)
    return Median(tree.to_newick(), exact, cost, optimal_cost, ultrametric)


def median_tree(trees: Iterable[Any]) -> str:
    """Return the tropical median of trees on the same taxa.

    The median is a Fermat-Weber point of the trees' path lengths: it has the least sum of
    tropical distances to them, so a few wild trees hardly move it.

    If all the trees are ultrametric, the result is a rooted ultrametric tree whose path lengths
    are exactly such a point, up to the rounding of the input's branch lengths. Otherwise it is
    the unrooted neighbour-joining tree of the point, which approximates it. Either way it is at
    the scale of the input and has no negative branch.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        Trees with branch lengths, all on the same taxa.

    Returns
    -------
    newick : str
        The median tree.

    Examples
    --------
    >>> from sktrop.trees import median_tree
    >>> median_tree(["((A:1,B:1):1,C:2);", "((A:1,B:1):1,C:2);", "((A:1,C:1):8,B:9);"])
    '((A:1.0,B:1.0):1.0,C:2.0);'
    """
    vectorizer = TreeVectorizer().set_output(transform="default")
    try:
        X = vectorizer.fit_transform(trees)
    except ValueError as error:  # its remedy names parameters that this function lacks
        raise ValueError(
            f"{advice_of(error).problem} "
            "Give median_tree trees with branch lengths, pruned to the same taxa."
        ) from None
    return median_of_vectors(X, vectorizer.taxa_).newick
