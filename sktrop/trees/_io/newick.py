"""Find the trees in Newick text and in tables with a column of Newick."""

import re
from collections.abc import Iterable, Iterator

from sktrop._support.warn import warn
from sktrop.trees._io.statements import RawTree, is_cut_off, split_statements, unmask
from sktrop.trees._io.text import excerpt, split_lines

_SEPARATOR_LINES = re.compile(r"(?:\s*//)+\s*")
_NAME = re.compile(r"(?:tree\s+)?([^,:)]*?)[\s=:]*", re.IGNORECASE)
_TREE_START = re.compile(r"\s*(?:\[[^\]]*\]\s*)*\(")
_CELLS = {  # a delimiter, then a quoted cell (perhaps cut off) or a plain one
    mark: re.compile(f'{mark}(?:"((?:[^"]|"")*+)(?:"(?={mark}|$)|$)|([^{mark}]*))')
    for mark in "\t,;"
}
_VALUE = re.compile(r"-?[\d.]+|.*;")
_LINES_ABOVE_A_TABLE = 5


def newick_trees(blocks: Iterable[str], source: str) -> Iterator[RawTree]:
    """Yield the trees of a Newick file. Text before a tree on the same line is its name."""
    for index, statement in enumerate(split_statements(blocks, source)):
        text, line = statement.text, statement.line
        if separators := _SEPARATOR_LINES.match(text):
            text, line = text[separators.end() :], line + separators[0].count("\n")
        name = None
        if (start := text.find("(")) > 0:
            title, _, before = text[:start].rpartition("\n")
            named = _NAME.fullmatch(before.strip()[:1000])
            if named and (not title or (index == 0 and ")" not in title)):
                if title:
                    warn(f"{source}: skipped {excerpt(unmask(title))} before the first tree.")
                    line += title.count("\n") + 1
                text, name = text[start:], unmask(named[1]) or None
        cut_off = not statement.closed and text.startswith("(") and is_cut_off(text)
        yield RawTree(text, line, name, cut_off, rooted=statement.rooted)


def _cells(line: str, delimiter: str) -> list[str]:
    found = _CELLS[delimiter].findall(delimiter + line.rstrip("\n"))
    return [(quoted.replace('""', '"') or plain).strip() for quoted, plain in found]


def _tree_columns(cells: list[str]) -> list[int]:
    return [k for k, cell in enumerate(cells) if _TREE_START.match(cell) and "," in cell]


def table_delimiter(head: str) -> str | None:
    """Return the delimiter if `head` begins a table with whole trees in its cells."""
    lines = [line for line in head.split("\n", 200)[:200] if line.strip() and line[0] != "#"]
    for line in lines[: _LINES_ABOVE_A_TABLE + 1]:
        for delimiter in _CELLS:
            if delimiter != "\t" and '"(' not in line and '"[' not in line:
                continue  # a tree holds commas and a semicolon, so it would be quoted
            cells = _cells(line, delimiter)
            whole = all(cell.count("(") == cell.count(")") for cell in cells)
            has_tree = any(cells[k].endswith(";") or ":" in cells[k] for k in _tree_columns(cells))
            if whole and has_tree and (sum(map(bool, cells)) > 1 or line.startswith('"')):
                return delimiter
        if _TREE_START.match(line):
            break
    return None


def table_trees(blocks: Iterator[str], source: str, delimiter: str) -> Iterator[RawTree]:
    """Yield the tree in each row of a table. The row's first other cell is its name."""
    header: list[str] = []
    column = None
    for number, line in enumerate(split_lines(blocks), 1):
        cells = _cells(line, delimiter)
        if not any(cells) or line.startswith("#") or cells == header:
            continue
        if column is None:
            if not (columns := _tree_columns(cells)):
                # Words are a title or the header. Anything else is a row that lost its tree.
                if sum(map(bool, header)) > 1 or any(map(_VALUE.fullmatch, cells)):
                    warn(f"{source}, line {number}: skipped {excerpt(line)}, which holds no tree.")
                header = cells
                continue
            if len(columns) > 1:
                raise ValueError(
                    f"{source}, line {number}: columns {columns[0] + 1} and {columns[1] + 1} both "
                    "hold trees. Save each column of trees as a file of its own."
                )
            column = columns[0]
        cell = cells[column] if column < len(cells) else ""
        found = list(split_statements([cell], source, number))
        if len(found) > 1:
            raise ValueError(f"{source}, line {number}: a cell holds several trees. Keep one.")
        newick, closed = (found[0].text, found[0].closed) if found else ("", False)
        name = next((other for other in cells[:column] + cells[column + 1 :] if other), None)
        cut_off = not line.endswith("\n") and not closed and is_cut_off(newick)
        yield RawTree(newick, number, name, cut_off)
