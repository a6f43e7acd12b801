"""Write a tree that came in another form as masked Newick, so that one parser checks them all."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from sktrop.trees._io.scanner.masks import mask

Node = TypeVar("Node")


def node_text(label: str | None, length: str | None) -> bytes:
    """Return what Newick writes for a leaf, or after an inner node's children."""
    branch = b"" if length is None else b":" + mask(length.strip())
    return mask(label or "") + branch


def restate(
    root: Node, children_of: Callable[[Node], Sequence[Node]], text_of: Callable[[Node], bytes]
) -> bytes:
    """Return the Newick of the tree below `root`, however deep it is."""
    parts = []
    stack: list[tuple[bytes, Node | None]] = [(b"", root)]
    while stack:  # an entry is some text, and the node that comes after it, if any
        text, node = stack.pop()
        parts.append(text)
        if node is None:
            continue
        if children := children_of(node):
            stack.append((b")" + text_of(node), None))
            stack.extend((b",", child) for child in reversed(children[1:]))
            stack.append((b"(", children[0]))
        else:
            parts.append(text_of(node))
    return b"".join(parts)
