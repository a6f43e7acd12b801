"""What a table needs to know of a tree: where it came from."""

from collections.abc import Sequence
from typing import Protocol

from sktrop._support.naming import locate


class Origin(Protocol):
    """A tree's name, its file, and its number there from 1."""

    @property
    def name(self) -> str | None: ...
    @property
    def source(self) -> str | None: ...
    @property
    def number(self) -> int | None: ...


def locate_tree(trees: Sequence[Origin], position: int) -> str:
    """Return the words that point to a tree of a list."""
    tree = trees[position]
    return locate(tree.source, tree.number or position + 1, tree.name)
