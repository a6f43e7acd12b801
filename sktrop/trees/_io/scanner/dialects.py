"""What other programs add to Newick: the parts to drop, and the forms to refuse by name."""

import re
from collections import Counter

from sktrop._files.text import excerpt
from sktrop.trees._io.scanner.masks import unmask

_NUMBER = rb"[-+]?+[\d.]++(?:[eE][-+]?\d++)?+"
_SUPPORT_FIRST = rb"\)\s*+:\s*+(?:([\d./]++)\s*+)?:(?=\s*+" + _NUMBER + rb"\s*+(?:[,);]|$))"
# Each matches only where strict Newick has a fault, and begins with a mark to search for.
_ADDITIONS = {
    # jplace numbers the edges.
    rb"(:\s*+" + _NUMBER + rb")\s*+(?:\{\d++\}|#" + _NUMBER + rb")": rb"\1",
    # BPP gives a population's theta after its name, perhaps in quotes.
    rb"\s(?<=[^(),:;\s]\s)\s*+(?:#|\xc0\xa3)" + _NUMBER + rb"(?=\s*+[:,);])": b"",
    _SUPPORT_FIRST: rb")\1:",
    # The root has no branch to measure.
    rb"(?i):\s*+[-+]?(?:nan?|inf|none|null)\s*+;": b";",
}
_THETA = re.compile(rb"#\d++\.(?:\d{3,}+|\d++[eE]-\d++)$")
_HYBRID_TAG = re.compile(rb"#(?:H|LGT|R)?\d++(?=\s*+(?:[:,)]|$))", re.I)
_BARE_LEAF_TAG = re.compile(rb"[(,]\s*+(#\d++)")
_DECIMAL_COMMA = re.compile(rb":\s*+-?\d++,\d++(?:[eE][-+]?\d++)?+(?=\s*+(?:[,)]|$))")
_NAMED_LEAF = re.compile(rb"[(,]\s*+(?!\d++(?:[eE][-+]?\d++)?\s*+[:,)])[^(),\s]")
_DECIMAL_POINT = re.compile(rb":\s*+-?\d*+\.")


def as_strict_newick(text: bytes) -> bytes:
    """Return trees that end in semicolons without the additions that mean nothing here."""
    for addition, replacement in _ADDITIONS.items():
        text = re.sub(addition, replacement, text)
    return text


def without_theta(label: bytes) -> bytes:
    """Return a leaf's label without a theta that BPP joined to it, as in ``Ant#0.002``."""
    return _THETA.sub(b"", label) or label


def has_two_numbers(newick: bytes) -> bool:
    """Return whether a branch is like ``):0.95:3``. Rich Newick has those the other way round."""
    return bool(re.search(_SUPPORT_FIRST, newick))


def network_problem(newick: bytes) -> str | None:
    """Say so if `newick` is a network, which names a hybrid node once for each parent."""
    # PAML marks branches with #1 too, but never a leaf that has no other name.
    bare = set(_BARE_LEAF_TAG.findall(newick))
    for tag, count in Counter(_HYBRID_TAG.findall(newick)).items():
        if count > 1 and (tag in bare or not tag[1:].isdigit()):
            return (
                f"it is a network, not a tree: {excerpt(unmask(tag))} marks a node with two "
                "parents. Export its major tree, or the trees that it displays."
            )
    return None


def decimal_comma_problem(newick: bytes) -> str | None:
    """Say so if the lengths have decimal commas, whose digits would be read as leaves."""
    found = _DECIMAL_COMMA.findall(newick)
    # Among numbered leaves, a single one without a length looks the same.
    if len(found) < (1 if _NAMED_LEAF.search(newick) else 2) or _DECIMAL_POINT.search(newick):
        return None
    return (
        f"branch lengths such as {excerpt(found[0][1:].decode())} have decimal commas. "
        "Write the trees with decimal points, as an English locale does."
    )
