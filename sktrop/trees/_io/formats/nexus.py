"""Find the trees in a NEXUS file."""

import re
from collections.abc import Callable, Iterable, Iterator

from sktrop._files.text import excerpt
from sktrop.trees._io.formats.nexus_taxa import TaxonBlocks
from sktrop.trees._io.formats.raw import RawTree, is_cut_off, is_row_without_tree, make_raw_tree
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.scanner.masks import unmask
from sktrop.trees._io.scanner.statements import SEMICOLON, Statement, split_statements

_MARK = re.compile(r"#(?<![^\s;\]]#)nexus\b", re.IGNORECASE)  # joined files have several
_COMMAND = re.compile(rb"([A-Za-z]*)[\s*]*")
_TREE = re.compile(rb"u?tree(?![a-z])[\s*]*+([^=(]*+)=?\s*+", re.IGNORECASE)
_BLOCKS_OF_TREES = (b"trees", b"")  # a resumed run may add trees after "end;"


def _tree(statement: Statement, start: re.Match[bytes], taxon_of: Callable[[str], str]) -> RawTree:
    text, line, _, ending, rooted = statement
    name, newick = unmask(start[1]).strip() or None, text[start.end() :]
    if ending != SEMICOLON and is_cut_off(newick):
        return RawTree(newick, line, name, cut_off=True)
    if not newick.startswith(b"("):  # an empty definition is broken, and not absent
        newick = b"" if is_row_without_tree([unmask(newick[:20])]) else newick or text
    return make_raw_tree((newick, line, name, rooted, False, taxon_of, None))


def nexus_trees(blocks: Iterable[str], source: str, notes: Notes) -> Iterator[RawTree]:
    """Yield the trees of every TREES block. Other blocks count only for their taxa."""
    blocks = (_MARK.sub("", block) if "#" in block else block for block in blocks)
    block, taxa, taxon_of = b"", TaxonBlocks(notes), None
    for statement in split_statements(blocks, source, by_line=False):
        text = statement.text
        if block in _BLOCKS_OF_TREES and (start := _TREE.match(text)):
            taxon_of = taxon_of or taxa.labels(f"{source}, line {statement.line}")
            yield _tree(statement, start, taxon_of)
            continue
        parts = _COMMAND.match(text)
        assert parts is not None  # the pattern matches any text
        command, rest = parts[1].lower(), text[parts.end() :]
        where = f"{source}, line {statement.line}"
        if command == b"begin":
            block, taxon_of = rest.lower(), None
            taxa.begin()
        elif command in (b"end", b"endblock") and b"(" not in rest:
            block = b""
        elif block not in _BLOCKS_OF_TREES or command == b"taxlabels":
            taxa.declare(block, command, rest)
        elif statement.ending != SEMICOLON and command and b"tree".startswith(command):
            yield RawTree(b"", statement.line, cut_off=True)
        elif command == b"translate" and statement.ending == SEMICOLON:
            taxa.translate(rest, where)
            taxon_of = None
        elif command == b"link":
            taxa.link(rest)
            taxon_of = None
        elif b"(" in rest and (block == b"trees" or b")" in rest):
            raise ValueError(
                f"{where}: {excerpt(unmask(text[:400]))} is not a TREE command. "
                "Write each tree as 'tree NAME = (...);'."
            )
