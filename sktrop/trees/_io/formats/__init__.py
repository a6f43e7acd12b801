"""Tell a file's format from its content, and find its trees. Each format has a module."""

import re
from collections.abc import Callable, Iterable, Iterator

from sktrop._files.text import TextFile
from sktrop.trees._io.formats.newick import newick_trees
from sktrop.trees._io.formats.nexus import nexus_trees
from sktrop.trees._io.formats.raw import RawTree, is_row_without_tree
from sktrop.trees._io.formats.table import table_delimiter, table_trees
from sktrop.trees._io.formats.xml import xml_trees
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.weights import Weights

FORMATS = "Newick, NEXUS, NeXML or PhyloXML"

_NEXUS = re.compile(r"\n[ \t]*(?:#nexus\b|begin\s+(?:trees|taxa)\s*;)", re.IGNORECASE)
_XML = re.compile(r"\s*<(?:[?!]|[\w:]*(?:nexml|phyloxml))")
_XML_OF_TREES = re.compile(r"<(?:\w+:)?(?:nexml|phyloxml)\b")
_ENDS_IN_A_NUMBER = re.compile(r"""[,;\s]"?(?:[-+]?[\d.]+(?:e[-+]?\d+)?|nan?)"?[,;\s]*$""", re.I)
_TWO_BRANCHES = re.compile(r":\s*+\d[\d.eE-]*+,[^(),:]*+:\s*+\d[\d.eE-]*+\)")
_BEGINS_AS_A_TREE = re.compile(r"(?:\[[^]]*+\]|\s)*+\([^,]*+,|[^(]*+\([^,]*+,.*\).*;\s*+\d*+$")


def _first_lines(head: str) -> list[str]:
    lines = (line for line in head.split("\n", 200)[:200] if line.strip(",; \t"))
    return [line for line in lines if line[0] != "#" or line[1:2].isdigit()]


def _is_nexus(head: str) -> bool:
    return bool(_NEXUS.search("\n" + head))


def _is_newick(head: str) -> bool:
    # The names in a numeric table may hold parentheses, but its lines end in a cell's number.
    lines = [line for line in _first_lines(head) if not is_row_without_tree([line])]
    n_numeric = sum(bool(_ENDS_IN_A_NUMBER.search(line[-80:])) for line in lines)
    starts_as_tree = any(line.lstrip().startswith("(") and ":" in line for line in lines)
    if starts_as_tree or _TWO_BRANCHES.search(head):
        return True
    return "(" in head and 2 * n_numeric < len(lines)


def is_for_trees(head: str) -> bool:
    """Return whether a file that begins so is meant to hold trees rather than a numeric table."""
    return bool(_XML.match(head) or _is_nexus(head) or table_delimiter(head) or _is_newick(head))


def shows_trees(head: str) -> bool:
    """Return whether a file that may be anything, and begins so, can be taken for trees."""
    if _XML.match(head):
        return bool(_XML_OF_TREES.search(head))
    if _is_nexus(head) or table_delimiter(head):
        return True
    # A report quotes its tree further down.
    lines = [line for line in _first_lines(head) if not is_row_without_tree([line])]
    if lines and lines[0].strip() == "(":
        return True
    return any(_BEGINS_AS_A_TREE.match(line[:2000] + line[2000:][-200:]) for line in lines[:5])


def _weighed(
    find: Callable[[Iterable[str], str, Notes], Iterator[RawTree]], file: TextFile, notes: Notes
) -> Iterator[RawTree]:
    weights, n_trees = Weights(), 0
    for raw in find(weights.watch(file.blocks()), file.name, notes):
        n_trees += bool(raw.newick) and not raw.cut_off
        yield raw
    weights.warn_if_unequal(file.name, n_trees, notes)


def find_trees(file: TextFile, notes: Notes) -> Iterator[RawTree]:
    """Return the unparsed trees of `file`, whatever its format."""
    if _XML.match(file.head):
        return xml_trees(file.blocks(), file.name, notes)
    if _is_nexus(file.head):
        return _weighed(nexus_trees, file, notes)
    if delimiter := table_delimiter(file.head):
        return table_trees(file.blocks(), file.name, delimiter, notes)
    if "(" in file.head or "[" in file.head or is_row_without_tree(_first_lines(file.head)[:1]):
        return _weighed(newick_trees, file, notes)
    return iter(())
