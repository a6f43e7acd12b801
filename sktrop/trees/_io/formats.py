"""Tell a file's format from its content."""

import os
import re
from collections.abc import Iterator

from sktrop.trees._io.newick import newick_trees, table_delimiter, table_trees
from sktrop.trees._io.nexml import nexml_trees
from sktrop.trees._io.nexus import nexus_trees
from sktrop.trees._io.statements import RawTree
from sktrop.trees._io.text import FilePath, TextFile

_NEXUS = re.compile(r"^[ \t]*(?:#nexus\b|begin\s+(?:trees|taxa)\s*;)", re.IGNORECASE | re.MULTILINE)
_XML = re.compile(r"\s*<(?:[?!]|[\w:]*(?:nexml|phyloxml))")
_ENDS_IN_A_NUMBER = re.compile(r"""[,;\s]"?(?:[-+]?[\d.]+(?:e[-+]?\d+)?|nan?)"?[,;\s]*$""", re.I)


def _is_newick(head: str) -> bool:
    # The names in a numeric table may hold parentheses, but its lines end in a cell's number.
    lines = [line for line in head.split("\n", 200)[:200] if line.strip(",; \t") and line[0] != "#"]
    n_numeric = sum(bool(_ENDS_IN_A_NUMBER.search(line[-80:])) for line in lines)
    starts_as_tree = any(line.lstrip().startswith("(") and ":" in line for line in lines)
    return starts_as_tree or ("(" in head and 2 * n_numeric < len(lines))


def holds_trees(path: FilePath) -> bool:
    """Return whether `path` holds trees rather than a numeric table.

    A pipe can be read only once, so it is left unread and taken to hold trees.
    """
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        return True
    with TextFile(path) as file:
        head = file.head
    return bool(
        _XML.match(head) or _NEXUS.search(head) or table_delimiter(head) or _is_newick(head)
    )


def find_trees(file: TextFile) -> Iterator[RawTree]:
    """Return the unparsed trees of `file`, whatever its format."""
    if _XML.match(file.head):
        return nexml_trees(file.blocks(), file.name)
    if _NEXUS.search(file.head):
        return nexus_trees(file.blocks(), file.name)
    if delimiter := table_delimiter(file.head):
        return table_trees(file.blocks(), file.name, delimiter)
    if "(" not in file.head and "[" not in file.head:
        piped = "" if os.path.isfile(file.name) else " A numeric table cannot come from a pipe."
        raise ValueError(f"{file.name} holds no trees. Give Newick, NEXUS or NeXML.{piped}")
    return newick_trees(file.blocks(), file.name)
