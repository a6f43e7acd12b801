"""Simulated gene trees with known clusters."""

import math
import numbers

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_random_state, check_scalar

from sktrop._support.limits import MAX_TAXA, require_memory
from sktrop.trees._tree import Tree, tree_from_joins

__all__ = ["make_gene_trees"]

_BLOCK = 1 << 16  # leaves simulated together
_MAX_DEPTH = 1e6  # far beyond it, waiting times are lost in rounding and coalescences tie


def _species_tree(
    n_taxa: int, depth: float, rng: np.random.RandomState
) -> tuple[NDArray[np.float64], frozenset[frozenset[int]]]:
    """Draw a Yule tree. Return the time at which each pair of species split, and its clades."""
    times = np.cumsum(rng.exponential(1 / np.arange(n_taxa, 1, -1)))
    splits = np.zeros((n_taxa, n_taxa))
    groups = [[taxon] for taxon in range(n_taxa)]
    clades = []
    for time in times / times[-1] * depth:
        first = groups.pop(rng.randint(len(groups)))
        second = groups.pop(rng.randint(len(groups)))
        splits[np.ix_(first, second)] = splits[np.ix_(second, first)] = time
        groups.append(first + second)
        clades.append(frozenset(groups[-1]))
    return splits, frozenset(clades)


def _species_trees(
    count: int, n_taxa: int, depth: float, rng: np.random.RandomState
) -> NDArray[np.float64]:
    """Draw species trees that repeat no topology until all have been used."""
    n_topologies = math.prod(range(1, 2 * n_taxa - 2, 2))
    drawn: list[NDArray[np.float64]] = []
    used: set[int] = set()
    while len(drawn) < count:
        if len(used) == n_topologies:
            used.clear()
        splits, clades = _species_tree(n_taxa, depth, rng)
        if hash(clades) not in used:
            used.add(hash(clades))
            drawn.append(splits)
    return np.array(drawn)


def _coalesce(
    splits: NDArray[np.float64], labels: NDArray[np.intp], rng: np.random.RandomState
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Simulate a gene tree in each species tree ``splits[label]``; return joins and lengths.

    Two lineages coalesce at rate 1 once their species have merged. Call each lineage after its
    lowest taxon. Then lineage j ends at the first of its clocks with a lower lineage that has not
    yet ended, which does not depend on the higher ones.
    """
    n_trees, n_taxa = len(labels), splits.shape[1]
    rows = np.arange(n_trees)
    ends = np.full((n_trees, n_taxa), np.inf)
    partners = np.zeros((n_trees, n_taxa), np.intp)
    for j in range(1, n_taxa):
        clocks = splits[labels, j, :j] + rng.exponential(size=(n_trees, j))
        clocks[clocks >= ends[:, :j]] = np.inf
        partners[:, j], ends[:, j] = clocks.argmin(axis=1), clocks.min(axis=1)

    top = np.tile(np.arange(n_taxa), (n_trees, 1))  # the latest node on each lineage
    joins = np.empty((n_trees, n_taxa - 1, 2), np.intp)
    heights, lengths = np.zeros((2, n_trees, 2 * n_taxa - 1))
    for step, ending in enumerate(ends.argsort(axis=1).T[:-1]):
        partner, node = partners[rows, ending], n_taxa + step
        heights[:, node] = ends[rows, ending]
        joins[:, step, 0], joins[:, step, 1] = top[rows, partner], top[rows, ending]
        for child in joins[:, step].T:
            lengths[rows, child] = heights[:, node] - heights[rows, child]
        top[rows, partner] = node
    return joins, lengths


def make_gene_trees(
    n_trees: int = 100,
    *,
    n_taxa: int = 8,
    n_species_trees: int = 2,
    depth: float = 10.0,
    random_state: int | np.random.RandomState | None = None,
) -> tuple[list[Tree], NDArray[np.intp]]:
    """Simulate gene trees from several species trees under the multispecies coalescent.

    The species trees are Yule trees of the same depth, with different topologies as far as
    `n_taxa` allows. Each gene tree has one gene from each species and is ultrametric, with branch
    lengths in coalescent units.

    Parameters
    ----------
    n_trees : int, default=100
        The number of gene trees. They are shared evenly among the species trees, and shuffled.
    n_taxa : int, default=8
        The number of species, at least 2.
    n_species_trees : int, default=2
        The number of clusters.
    depth : float, default=10.0
        The height of each species tree in coalescent units. In a deeper one the gene trees
        follow it more closely, so the clusters are easier to find.
    random_state : int, RandomState instance or None, default=None
        Pass an int for the same trees on every call.

    Returns
    -------
    trees : list of sktrop.trees.Tree
        The gene trees.
    labels : ndarray of int of shape (n_trees,)
        The species tree of each.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> trees, labels = make_gene_trees(6, n_taxa=4, n_species_trees=3, random_state=0)
    >>> trees[0].taxa
    ('t1', 't2', 't3', 't4')
    >>> sorted(labels.tolist())
    [0, 0, 1, 1, 2, 2]
    """
    check_scalar(n_trees, "n_trees", numbers.Integral, min_val=1)
    check_scalar(n_taxa, "n_taxa", numbers.Integral, min_val=2, max_val=MAX_TAXA)
    check_scalar(n_species_trees, "n_species_trees", numbers.Integral, min_val=1)
    check_scalar(depth, "depth", numbers.Real, min_val=0)
    if not depth <= _MAX_DEPTH:
        raise ValueError(f"depth == {depth}, must be <= {_MAX_DEPTH:g}.")
    n_trees, n_taxa = int(n_trees), int(n_taxa)
    n_used = min(int(n_species_trees), n_trees)
    require_memory(
        n_trees * (300 + 32 * n_taxa) + 16 * n_used * n_taxa**2,
        f"{n_trees:,} trees of {n_taxa:,} taxa",
        "Lower n_trees, n_taxa or n_species_trees.",
    )
    rng = check_random_state(random_state)
    splits = _species_trees(n_used, n_taxa, depth, rng)
    labels = rng.permutation(np.arange(n_trees) % n_used)
    taxa = tuple(f"t{k:0{len(str(n_taxa))}}" for k in range(1, n_taxa + 1))

    trees: list[Tree] = []
    step = _BLOCK // n_taxa
    for start in range(0, n_trees, step):
        joins, lengths = _coalesce(splits, labels[start : start + step], rng)
        for pairs, branches in zip(joins, lengths, strict=True):
            trees.append(tree_from_joins(taxa, pairs.tolist(), branches.tolist(), len(trees) + 1))
    return trees, labels
