"""The tree of the consensus section, and how the trees vote on its branches."""

from typing import Any

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.diagnostics import Branch, Exploration
from sktrop.plot._report.script_data import TaxonNumbers, encode
from sktrop.trees._tree import Tree

_MOST_LISTED = 5


def summary_word(exploration: Exploration) -> str:
    """Return what the summary trees are. Those that release 0.2 stored are no consensus."""
    return "consensus" if exploration.concordance is not None else "tropical median"


def reference_newick(exploration: Exploration) -> str:
    """Return the tree to draw and to offer, with the concordance factors as its labels."""
    return exploration.concordance.to_newick() if exploration.concordance else exploration.median


def _rooting(exploration: Exploration, reference: Tree) -> str | None:
    """Return where the root comes from. None leaves the choice to the script."""
    if exploration.options.get("outgroup"):
        return "Rooted on the outgroup."
    has_root = np.count_nonzero(np.frombuffer(reference._parents, np.intc) == 0) == 2
    is_given = "species_tree" in exploration.options
    return "Rooted as it was given." if is_given and has_root else None


def _share_against(branch: Branch) -> float:
    """One more tree on each side keeps a branch with a single vote from leading."""
    told = branch.decisive - branch.unresolved
    return (told - branch.concordant + 1) / (told + 2)


def _describe_branch(branch: Branch, numbers: TaxonNumbers, is_tested: bool) -> dict[str, Any]:
    return {
        "number": branch.number,
        "counts": [branch.concordant, *branch.alternatives, branch.other, branch.unresolved],
        # A, B and C; D is the rest. At a polytomy there is only the clade.
        "parts": list(map(numbers.of, branch.subtrees[:3] or [branch.clade])),
        "q": float(f"{branch.q_value:.2g}") if is_tested and branch.is_unequal else None,
    }


def describe_consensus(
    exploration: Exploration, reference: Tree, numbers: TaxonNumbers, embedded: Integers
) -> dict[str, Any]:
    """Return the branches, the short lists of them, and the votes of the `embedded` trees."""
    concordance = exploration.concordance
    branches = concordance.branches if concordance else []
    # The samples of a chain are not genes, so lineage sorting predicts nothing for them.
    is_tested = all(finding.topic != "Runs" for finding in exploration.findings)
    disputed = [b for b in branches if b.decisive > b.concordant + b.unresolved]
    disputed.sort(key=_share_against, reverse=True)
    unequal = sorted((b for b in branches if b.is_unequal and is_tested), key=lambda b: b.p_value)
    lengths = np.frombuffer(reference._lengths)[1:]
    return {
        "rooting": _rooting(exploration, reference),
        "hasLengths": bool(exploration.has_lengths and not np.isnan(lengths).any()),
        "branches": [_describe_branch(branch, numbers, is_tested) for branch in branches],
        "disputed": [branch.number for branch in disputed[:_MOST_LISTED]],
        "unequal": [branch.number for branch in unequal[:_MOST_LISTED]],
        "nUnequal": len(unequal),
        "votes": encode(concordance.votes[embedded].T if concordance else [], "u1"),
    }
