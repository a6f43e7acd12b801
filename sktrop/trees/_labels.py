"""The labels of a tree's inner nodes: how they are packed, and which of them are numbers.

Packed, they are one bytes object. Each inner node, in preorder, has its label as the scanner masks
it, and then a comma. A tree without any label has no bytes at all.
"""

import re
from collections.abc import Iterable, Sequence

from sktrop.trees._io.scanner.masks import mask, unmask

_NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_SUPPORT = re.compile(rf"(?:[-+\d.eE]*+/)*+({_NUMBER})", re.ASCII)


def joined(words: Sequence[bytes]) -> bytes:
    """Pack the masked labels of the inner nodes."""
    return b",".join(words) + b"," if any(words) else b""


def words_of(packed: bytes) -> list[bytes]:
    """Undo `joined`. A tree without labels gives none."""
    return packed.split(b",")[:-1]


def pack(labels: Iterable[str], leaves: Iterable[int]) -> bytes:
    """Pack a label for each node. Those of leaves are passed over."""
    return joined([mask(label) for label, leaf in zip(labels, leaves, strict=True) if leaf < 0])


def unpack(packed: bytes, leaves: Iterable[int]) -> list[str]:
    """Return a label for each node, which is empty for a leaf."""
    words = iter(words_of(packed))
    return [unmask(next(words, b"")) if leaf < 0 else "" for leaf in leaves]


def support_in(label: str) -> float | None:
    """Return the number that counts in a label such as ``95`` or ``88.1/95``, on its own scale."""
    return float(found[1]) if (found := _SUPPORT.fullmatch(label)) else None


def merged_label(upper: str, lower: str) -> str:
    """Return the label for two branches that become one: the better supported, else the lower.

    A replicate that has either of the two splits has the one that they become.
    """
    above, below = support_in(upper), support_in(lower)
    return upper if above is not None and (below is None or above > below) else lower
