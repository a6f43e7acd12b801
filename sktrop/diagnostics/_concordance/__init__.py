"""Count the trees that have each branch of a reference, and its rivals."""

from collections.abc import Iterable
from typing import Any

from sktrop._support import parameters
from sktrop.diagnostics._concordance.count import count_concordance
from sktrop.diagnostics._concordance.record import Branch, Concordance
from sktrop.diagnostics._concordance.reference import as_reference
from sktrop.trees._branches import MIN_SUPPORT, warn_if_no_supports
from sktrop.trees._choose_taxa import choose_taxa
from sktrop.trees._consensus import checked_consensus
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._taxon_sets import TaxonSets

__all__ = ["Branch", "Concordance", "concordance", "count_concordance"]


def concordance(
    trees: Iterable[Any], reference: Any = None, *, min_support: float | None = None
) -> Concordance:
    """Count the trees that have each inner branch of a reference, and each of its alternatives.

    These are the gene concordance counts of IQ-TREE (Minh, Hahn and Lanfear 2020). Each tree is
    compared with the reference on its own taxa. Roots and lengths play no part.

    Lineage sorting alone favours neither alternative of a branch, so each branch is tested for an
    excess of one. The test takes the trees as independent: linked windows of a genome overstate
    its evidence, and for samples of one posterior it means nothing.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        The trees. They may lack taxa, and have polytomies.
    reference : Tree, str or dendropy.Tree, default=None
        The species tree; by default the consensus of `trees`. Taxa that only it or only the trees
        have are left out, with a warning.
    min_support : float, default=None
        The trees' branches with less support abstain; one without a support votes. A number above
        1 is a percentage, so 0.7 and 70 are the same, whatever the scale of the trees.

    Returns
    -------
    Concordance
        The counts for each branch, and each tree's vote on it.

    See Also
    --------
    sktrop.trees.consensus_tree : The default reference.

    Examples
    --------
    >>> from sktrop.diagnostics import concordance
    >>> genes = 5 * ["((A,B),C,D);"] + 2 * ["((A,C),B,D);"] + ["(A,B,C);"]
    >>> (branch,) = concordance(genes).branches
    >>> branch.clade, branch.decisive, branch.concordant, branch.alternatives
    (('A', 'B'), 7, 5, (2, 0))
    >>> branch.rivals
    (('A', 'C'), ('A', 'D'))
    """
    parameters.check_arguments("concordance", min_support=(min_support, MIN_SUPPORT))
    given = None if reference is None else as_reference(reference)
    sets = TaxonSets(as_trees(trees))
    forest = Forest(sets, choose_taxa(sets, "all", allows_gaps=False, for_gaps=None))
    warn_if_no_supports(forest, min_support)
    tree = given or checked_consensus(sets, forest, min_support)
    return count_concordance(forest, tree, min_support)
