"""What each format finds: trees that are not parsed yet."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

NO_TREE = r"(?i:na|nan|none|null|<na>|#?n/a)"  # what pipelines write where inference failed

_NO_TREE = re.compile(rf"\s*{NO_TREE}[\s;]*")
_SECOND_TREE = re.compile(rb"\)[^(),]*+\(")


class RawTree(NamedTuple):
    """A tree that has been found but not parsed."""

    newick: bytes  # masked, without the semicolon; empty for a place that has no tree
    line: int
    name: str | None = None
    rooted: bool | None = None
    cut_off: bool = False
    taxon_of: Callable[[str], str] | None = None  # from a leaf's label, if that is not its name
    replicate: str | None = None  # the run, where one file holds several


make_raw_tree = partial(tuple.__new__, RawTree)  # from all the fields, without a call into Python


def is_row_without_tree(cells: Iterable[str]) -> bool:
    """Return whether one of `cells` is ``NA`` or the like."""
    return any(map(_NO_TREE.fullmatch, cells))


def is_cut_off(newick: bytes) -> bool:
    """Return whether text that lacks its semicolon is the beginning of a tree, and no more."""
    unfinished = not newick or newick.count(b"(") > newick.count(b")")
    return unfinished and not _SECOND_TREE.search(newick)
