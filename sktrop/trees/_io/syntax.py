"""Refuse the Newick that DendroPy would misread in silence, or spend too much on."""

import re

import numpy as np

from sktrop._support.limits import MAX_TAXA
from sktrop.trees._io.statements import unmask
from sktrop.trees._io.text import excerpt

MAX_DEPTH = 10_000
MAX_NODES = 200_000  # only nodes with one child can take MAX_TAXA leaves past this
MEND = "Mend or remove that tree."

_SLICE = 1 << 20
_FAULTS = {  # each begins with one literal mark, which lets the search skip ahead
    r"\)[^(),]*+\(": "a ',' or ';' is missing",
    r":[^(),:]*+:": "a branch has two lengths, or a ',' is missing",
    r":\s*+[^(),\s]++\s++[^(),\s]": "text follows a branch length",
    r",\s*+[,)]": "a leaf has no name",
    r"\]": "a ']' closes no comment",
    **{rf"{quote}(?<![^(),\s].)": "a quote is not closed on its line" for quote in "'\""},
}
_ANY_FAULT = re.compile("|".join(_FAULTS))


def nesting_depth(newick: str) -> int:
    """Return how deep the parentheses of `newick` are nested."""
    deepest = depth = 0
    for start in range(0, len(newick), _SLICE):
        marks = np.frombuffer(newick[start : start + _SLICE].encode("ascii", "replace"), np.uint8)
        depths = depth + np.cumsum(marks == ord("(")) - np.cumsum(marks == ord(")"))
        deepest, depth = max(deepest, int(depths.max())), int(depths[-1])
    return deepest


def check_leaf_count(n_leaves: int) -> None:
    """Raise a `ValueError` if a tree has more leaves than the limit."""
    if n_leaves > MAX_TAXA:
        raise ValueError(
            f"it has {n_leaves:,} taxa, and the limit is {MAX_TAXA:,}. "
            "Prune the trees to the taxa of interest."
        )


def check_newick(newick: str) -> None:
    """Raise a `ValueError` unless masked `newick` is one tree within the limits."""
    if not newick.startswith("("):
        raise ValueError(f"expected '(' but found {excerpt(unmask(newick))}. {MEND}")
    n_groups, n_leaves = newick.count("("), newick.count(",") + 1
    if n_groups > MAX_DEPTH and (depth := nesting_depth(newick)) > MAX_DEPTH:
        raise ValueError(
            f"it is nested {depth:,} deep, and the limit is {MAX_DEPTH:,}. "
            "Prune it, and remove the nodes that have one child."
        )
    if fault := _ANY_FAULT.search(newick):
        problem = next(
            problem
            for pattern, problem in _FAULTS.items()
            if re.compile(pattern).match(newick, fault.start())
        )
        near = newick[max(fault.start() - 15, 0) : fault.start() + 25]
        raise ValueError(f"{problem} near {excerpt(unmask(near))}. {MEND}")
    if n_groups != (n_closed := newick.count(")")):
        raise ValueError(f"it has {n_groups:,} '(' and {n_closed:,} ')'. {MEND}")
    check_leaf_count(n_leaves)
    if n_groups + n_leaves > MAX_NODES:
        raise ValueError(
            f"it has {n_groups + n_leaves:,} nodes, and the limit is {MAX_NODES:,}. "
            "Remove the nodes that have one child."
        )
