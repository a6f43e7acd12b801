"""The consensus of trees: a topology from their mean distances, and lengths typical of them."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from sktrop._support import parameters
from sktrop._support.arrays import Integers
from sktrop.trees import _choose_taxa
from sktrop.trees._branches import MIN_SUPPORT, support_share, warn_if_no_supports
from sktrop.trees._consensus.assemble import assemble
from sktrop.trees._consensus.distances import PathSums, sum_paths
from sktrop.trees._consensus.outgroup import OUTGROUP, outgroup_among, root_or_warn
from sktrop.trees._consensus.sample import fingerprints_of, orderless_sample
from sktrop.trees._consensus.weights import Weighing, chance_support
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._rooting import root_on
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._tree import Tree


def consensus_by_group(
    forest: Forest,
    labels: Integers,
    *,
    outgroup: Sequence[str] | None = None,
    min_support: float | None = None,
) -> tuple[Tree, list[Tree]]:
    """Return the consensus of all the trees, and that of each group from 0 up.

    A tree with a negative label is in no group. Each consensus is on the taxa that its trees have,
    and is rooted on as much of the outgroup as it has. Nothing is warned of.
    """
    labels, fingerprints = np.maximum(labels, -1), fingerprints_of(forest)
    weighing = Weighing(support_share(min_support), chance_support(forest))

    def finish(sums: PathSums, rows: Integers) -> Tree:
        tree = assemble(sums, orderless_sample(forest, rows, fingerprints), weighing)
        return root_on(tree, outgroup or ())[0]

    total, groups = None, []
    for label in range(min(labels.min(), 0), labels.max() + 1):
        if not len(rows := np.flatnonzero(labels == label)):
            raise ValueError(f"Group {label} has no tree, so it has no consensus.")
        sums = sum_paths(forest, rows, weighing)
        total = sums if total is None else total.plus(sums)
        if label >= 0:
            groups.append(finish(sums, rows))
    assert total is not None
    return finish(total, np.arange(len(forest))) if labels.any() else groups[0], groups


def consensus_of(
    forest: Forest, *, outgroup: Sequence[str] | None = None, min_support: float | None = None
) -> Tree:
    """Return the consensus on the taxa that the trees have. Nothing is warned of."""
    labels = np.zeros(len(forest), np.int64)
    return consensus_by_group(forest, labels, outgroup=outgroup, min_support=min_support)[0]


def checked_consensus(sets: TaxonSets, forest: Forest, min_support: float | None) -> Tree:
    """Return the consensus, unless nothing relates the taxa. Warn of those that never meet."""
    if sets.share_no_name():
        raise ValueError(_choose_taxa.no_shared_names(sets))
    if forest.presence.sum(axis=1).max() < 2:
        raise ValueError("No tree has two of the taxa, so there is no path to measure.")
    _choose_taxa.warn_of_unmet_taxa(sets, forest.taxa)
    return consensus_of(forest, min_support=min_support)


def consensus_tree(
    trees: Iterable[Any],
    *,
    taxa: str | Collection[str] = "all",
    outgroup: str | Collection[str] | None = None,
    min_support: float | None = None,
) -> str:
    """Return a quick estimate of the species tree of gene trees.

    The topology is the neighbour-joining tree of the mean number of branches between each two
    taxa, where an inner branch counts by its support. Quartets then decide the close calls. This
    is a quick distance method, after NJst and weighted ASTRID. For a species tree to publish, use
    ASTRAL or the like.

    The trees may lack taxa, lengths and supports, and may have polytomies. Their order does not
    matter. Taxa that never occur together get a warning.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        The trees.
    taxa : {"all", "shared"} or list of str, default="all"
        The taxa of the consensus: those in any tree, those in every tree, or those named.
    outgroup : str or list of str, default=None
        The taxa on which to root the result. A warning tells if they are not a clade of it.
    min_support : float, default=None
        Branches with less support are contracted first; one without a support stays. A number
        above 1 is a percentage, so 0.7 and 70 are the same, whatever the scale of the trees.

    Returns
    -------
    newick : str
        The consensus. Its lengths are typical of the trees that have the branch, in their units;
        it has none if they have none. Dated trees give a rooted, dated tree. Otherwise it has a
        root only if `outgroup` is given, or most of the trees have theirs on one branch.

    See Also
    --------
    sktrop.diagnostics.concordance : Count the trees that have each branch.
    median_tree : The tropical median, which is the centre of the map.

    Examples
    --------
    >>> from sktrop.trees import consensus_tree
    >>> genes = ["((A,B),C,(D,E));", "((A,C),B,(D,E));", "((A,B),C,E);"]
    >>> consensus_tree(genes, outgroup="E")
    '(E,(D,(C,(A,B))));'
    """
    parameters.check_arguments(
        "consensus_tree",
        taxa=(taxa, _choose_taxa.TAXA),
        outgroup=(outgroup, OUTGROUP),
        min_support=(min_support, MIN_SUPPORT),
    )
    sets = TaxonSets(as_trees(trees))
    names = _choose_taxa.choose_taxa(sets, taxa, allows_gaps=False, for_gaps=None)
    outgroup, forest = outgroup_among(names, outgroup), Forest(sets, names)
    warn_if_no_supports(forest, min_support)
    return root_or_warn(checked_consensus(sets, forest, min_support), outgroup).to_newick()
