"""Simulated gene trees with known clusters."""

import copy
import math

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_random_state

from sktrop._support import parameters
from sktrop._support.limits import MAX_TAXA, require_memory
from sktrop.trees._tree import Tree, tree_from_joins

__all__ = ["make_gene_trees"]

_BLOCK = 1 << 16  # leaves simulated together
_MAX_DEPTH = 1e6  # far beyond it, waiting times are lost in rounding and coalescences tie
_MAX_SPREAD = 10.0  # of a logarithm: lengths stay far from overflow
_LONG_TIP = (3.0, 8.0)  # of the tree's height
_GAP_EVENNESS = 7.5  # the two parameters of the beta law of a tree's share sum to this
_FEWEST_TAXA = 4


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
) -> tuple[NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]:
    """Simulate a gene tree in each species tree ``splits[label]``: joins, lengths and height.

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
    return joins, lengths, heights[:, -1]


def _lengthen_tips(
    tips: NDArray[np.float64], heights: NDArray[np.float64], chance: float, rng: np.random.Generator
) -> None:
    rows = np.flatnonzero(rng.random(len(tips)) < chance)
    extra = heights[rows] * rng.uniform(*_LONG_TIP, len(rows))
    tips[rows, rng.integers(tips.shape[1], size=len(rows))] += extra


def _with_gaps(tree: Tree, mean_share: float, rng: np.random.Generator) -> Tree:
    n_taxa = len(tree.taxa)
    share = rng.beta(_GAP_EVENNESS * mean_share, _GAP_EVENNESS * (1 - mean_share))
    count = min(rng.binomial(n_taxa, share), max(n_taxa - _FEWEST_TAXA, 0))
    return tree.prune([tree.taxa[k] for k in rng.permutation(n_taxa)[:count]]) if count else tree


def make_gene_trees(
    n_trees: int = 100,
    *,
    n_taxa: int = 8,
    n_species_trees: int = 2,
    depth: float = 10.0,
    rate_spread: float = 0.0,
    branch_spread: float = 0.0,
    long_tips: float = 0.0,
    missing: float = 0.0,
    random_state: int | np.random.RandomState | None = None,
) -> tuple[list[Tree], NDArray[np.intp]]:
    """Simulate gene trees from several species trees under the multispecies coalescent.

    The species trees are Yule trees of the same depth, with different topologies as far as
    `n_taxa` allows. By default each gene tree has one gene from each species and is ultrametric,
    with branch lengths in coalescent units. Unequal rates, long tips and missing taxa are laid over
    those same trees.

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
    rate_spread : float, default=0.0
        Each gene has its own rate, whose logarithm is normal with this standard deviation.
        0.6 is like real genes.
    branch_spread : float, default=0.0
        The same for each branch of each gene. 0.5 is like real genes.
    long_tips : float, default=0.0
        The chance that a tree has one tip far too long, as a bad sequence makes it: longer by 3 to
        8 times the tree's height.
    missing : float, default=0.0
        The mean share of the taxa that a tree lacks. Trees differ widely in their own share, and
        each keeps at least four taxa.
    random_state : int, RandomState instance or None, default=None
        Pass an int for the same trees on every call.

    Returns
    -------
    trees : list of sktrop.trees.Tree
        The gene trees.
    labels : ndarray of int of shape (n_trees,)
        The species tree of each.

    See Also
    --------
    sktrop.trees.read_trees : Read real trees.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> trees, labels = make_gene_trees(6, n_taxa=4, n_species_trees=3, random_state=0)
    >>> trees[0].taxa
    ('t1', 't2', 't3', 't4')
    >>> sorted(labels.tolist())
    [0, 0, 1, 1, 2, 2]
    """
    spread = parameters.number(0, _MAX_SPREAD, "[]")
    parameters.check_arguments(
        "make_gene_trees",
        n_trees=(n_trees, parameters.POSITIVE_INTEGER),
        n_taxa=(n_taxa, parameters.integer(2, MAX_TAXA)),
        n_species_trees=(n_species_trees, parameters.POSITIVE_INTEGER),
        depth=(depth, parameters.number(0, _MAX_DEPTH, "[]")),
        rate_spread=(rate_spread, spread),
        branch_spread=(branch_spread, spread),
        long_tips=(long_tips, parameters.number(0, 1, "[]")),
        missing=(missing, parameters.number(0, 1)),
        random_state=(random_state, parameters.RANDOM_STATE),
    )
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

    # The faults draw from a stream of their own, so the trees under them stay the seed's trees.
    rate_noise, tip_noise, gap_noise = np.random.default_rng(
        copy.deepcopy(rng).randint(2**31 - 1)
    ).spawn(3)
    trees: list[Tree] = []
    step = _BLOCK // n_taxa
    for start in range(0, n_trees, step):
        joins, lengths, heights = _coalesce(splits, labels[start : start + step], rng)
        lengths *= np.exp(branch_spread * rate_noise.standard_normal(lengths.shape))
        _lengthen_tips(lengths[:, :n_taxa], heights, long_tips, tip_noise)
        lengths *= np.exp(rate_spread * rate_noise.standard_normal((len(lengths), 1)))
        for pairs, branches in zip(joins, lengths, strict=True):
            tree = tree_from_joins(taxa, pairs.tolist(), branches.tolist(), len(trees) + 1)
            trees.append(_with_gaps(tree, missing, gap_noise) if missing else tree)
    return trees, labels
