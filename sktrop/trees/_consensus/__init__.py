"""The consensus of trees: a topology from their mean distances, and lengths typical of them."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from sktrop._support import parameters
from sktrop._support.arrays import Integers
from sktrop.trees import _choose_taxa
from sktrop.trees._consensus.assemble import assemble
from sktrop.trees._consensus.branches import MIN_SUPPORT, support_share, warn_if_no_supports
from sktrop.trees._consensus.distances import sum_paths
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._tree import Tree


def consensus_of(
    forest: Forest, *, outgroup: Collection[str] | None = None, min_support: float | None = None
) -> Tree:
    """Return the consensus on the taxa that the trees have. It warns of nothing."""
    return assemble(forest, sum_paths(forest, support_share(min_support)), outgroup)


def consensus_by_group(
    forest: Forest,
    labels: Integers,
    *,
    outgroup: Collection[str] | None = None,
    min_support: float | None = None,
) -> tuple[Tree, list[Tree]]:
    """Return the consensus of all the trees, and of those with each label from 0 up."""
    whole = consensus_of(forest, outgroup=outgroup, min_support=min_support)
    return whole, [
        consensus_of(forest[labels == label], outgroup=outgroup, min_support=min_support)
        for label in range(np.max(labels) + 1)
    ]


def forest_to_summarize(trees: Iterable[Any], taxa: str | Collection[str] = "all") -> Forest:
    """Return the forest of trees that a caller passed, if anything relates them."""
    sets = TaxonSets(as_trees(trees))
    names = _choose_taxa.choose_taxa(sets, taxa, allows_gaps=False, for_gaps=None)
    if sets.share_no_name():
        raise ValueError(_choose_taxa.no_shared_names(sets))
    if sets.presence(names).sum(axis=1).max() < 2:
        raise ValueError("No tree has two of the taxa, so there is no path to measure.")
    _choose_taxa.warn_of_unmet_taxa(sets, names)
    return Forest(sets, names)


def consensus_tree(
    trees: Iterable[Any],
    *,
    taxa: str | Collection[str] = "all",
    outgroup: str | Collection[str] | None = None,
    min_support: float | None = None,
) -> str:
    """Return a quick estimate of the species tree."""
    parameters.check_arguments(
        "consensus_tree", taxa=(taxa, _choose_taxa.TAXA), min_support=(min_support, MIN_SUPPORT)
    )
    forest = forest_to_summarize(trees, taxa)
    warn_if_no_supports(forest, min_support)
    return consensus_of(forest, outgroup=outgroup, min_support=min_support).to_newick()
