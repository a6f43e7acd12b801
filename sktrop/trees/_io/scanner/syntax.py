"""Say what is wrong with a tree that the kernel stopped at."""

import re

import numpy as np

from sktrop._files.text import excerpt
from sktrop._support.limits import MAX_TAXA
from sktrop.trees._io.scanner.masks import unmask

MAX_DEPTH = 10_000
MAX_NODES = 200_000  # only nodes with one child can take MAX_TAXA leaves past this
MEND = "Mend or remove that tree."

_SLICE = 1 << 20


def _nesting_depth(newick: bytes) -> int:
    deepest = depth = 0
    for start in range(0, len(newick), _SLICE):
        marks = np.frombuffer(newick[start : start + _SLICE], np.uint8)
        depths = depth + np.cumsum(marks == ord("(")) - np.cumsum(marks == ord(")"))
        deepest, depth = max(deepest, int(depths.max())), int(depths[-1])
    return deepest


def excess(newick: bytes) -> str | None:
    """Return the limit that a tree is past, if any."""
    n_groups, n_leaves = newick.count(b"("), newick.count(b",") + 1
    if n_groups > MAX_DEPTH and (depth := _nesting_depth(newick)) > MAX_DEPTH:
        return (
            f"it is nested {depth:,} deep, and the limit is {MAX_DEPTH:,}. "
            "Prune it, and remove the nodes that have one child."
        )
    if n_leaves > MAX_TAXA:
        return (
            f"it has {n_leaves:,} taxa, and the limit is {MAX_TAXA:,}. "
            "Prune the trees to the taxa of interest."
        )
    if n_groups + n_leaves > MAX_NODES:
        return (
            f"it has {n_groups + n_leaves:,} nodes, and the limit is {MAX_NODES:,}. "
            "Remove the nodes that have one child."
        )
    return None


def _fault(newick: bytes, at: int) -> str | None:
    """Name the fault at `at`. None is a word that follows a name."""
    found, before = newick[at : at + 1], newick[:at].rstrip()
    follows_a_length = before.rfind(b":") > max(map(before.rfind, b"(),"))
    if found == b"(":
        return "a ',' or ';' is missing"
    if found == b"]":
        return "a ']' closes no comment"
    if found in (b"'", b'"'):
        return "a quote is not closed on its line"
    if before.endswith((b"(", b",")):
        return "a leaf has no name"
    if found == b",":
        return "text follows its last ')'"
    if not follows_a_length:
        return None
    if re.match(rb"[^(),]*?:", newick[at:]):
        return "a branch has two lengths, or a ',' is missing"
    return "text follows a branch length"


def explain(newick: bytes, at: int) -> str:
    """Return the problem and the remedy for a tree whose first fault is at `at`."""
    if not newick.startswith(b"("):
        return f"expected '(' but found {excerpt(unmask(newick[:400]))}. {MEND}"
    if problem := excess(newick):
        return problem
    n_opened, n_closed = newick.count(b"("), newick.count(b")")
    if n_opened != n_closed and newick[at : at + 1] in (b")", b",", b""):
        return f"it has {n_opened:,} '(' and {n_closed:,} ')'. {MEND}"
    near = excerpt(unmask(newick[max(at - 15, 0) : at + 25]))
    if problem := _fault(newick, at):
        return f"{problem} near {near}. {MEND}"
    return f"a word follows a name near {near}. Put quotes around a name with spaces, or add a ','."
