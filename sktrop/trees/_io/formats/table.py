"""Find the trees in a table with a column of Newick."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sktrop._files.text import excerpt, split_lines
from sktrop.trees._io.formats.raw import RawTree, is_cut_off, is_row_without_tree
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.scanner.statements import SEMICOLON, in_batches, split_cells

_TREE_START = re.compile(r"\s*(?:\[[^\]]*\]\s*)*\(")
_CELLS = {  # a delimiter, then a quoted cell (perhaps cut off) or a plain one
    mark: re.compile(f'{mark}(?:"((?:[^"]|"")*+)(?:"(?={mark}|$)|$)|([^{mark}]*))')
    for mark in "\t,;"
}
_VALUE = re.compile(r"-?[\d.]+|.*;")
_REPLICATE = re.compile(r"replicate[ _.]?id", re.I)  # RevBayes' column for the run
_LINES_ABOVE_A_TABLE = 5


class _Row(NamedTuple):
    tree: str
    line: int
    name: str | None
    is_whole: bool  # whether its line ends
    replicate: str | None = None


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    found = _CELLS[delimiter].findall(delimiter + line.rstrip("\n"))
    return [(quoted.replace('""', '"') or plain).strip() for quoted, plain in found]


def _tree_columns(cells: list[str]) -> list[int]:
    return [k for k, cell in enumerate(cells) if _TREE_START.match(cell) and "," in cell]


def _has_whole_tree(cells: list[str]) -> bool:
    has_tree = any(cells[k].endswith(";") or ":" in cells[k] for k in _tree_columns(cells))
    return has_tree and all(cell.count("(") == cell.count(")") for cell in cells)


def table_delimiter(head: str) -> str | None:
    """Return the delimiter if `head` begins a table with whole trees in its cells."""
    lines = [line for line in head.split("\n", 200)[:200] if line.strip()]
    if any("(" in line and line[0] != "#" for line in lines):
        lines = [line for line in lines if line[0] != "#"]
    n_above = 0
    for line in lines:
        for delimiter in _CELLS:
            if delimiter != "\t" and '"(' not in line and '"[' not in line:
                continue  # a tree holds commas and a semicolon, so it would be quoted
            cells = _cells(line, delimiter)
            if (sum(map(bool, cells)) > 1 or line.startswith('"')) and _has_whole_tree(cells):
                return delimiter
        if _TREE_START.match(line):
            break
        n_above += not is_row_without_tree(re.split('[\t,;"]', line[:1000]))
        if n_above > _LINES_ABOVE_A_TABLE:
            break
    return None


def _replicate_column(header: list[str]) -> int | None:
    return next((k for k, title in enumerate(header) if _REPLICATE.fullmatch(title)), None)


def _rows(lines: Iterable[str], source: str, delimiter: str, notes: Notes) -> Iterator[_Row]:
    header: list[str] = []
    column = replicate_column = None
    for number, line in enumerate(lines, 1):
        cells = _cells(line, delimiter)
        if not any(cells) or cells == header:
            continue
        if column is None and replicate_column is None:
            replicate_column = _replicate_column(cells)
        if line.startswith("#") and not (_has_whole_tree(cells) or is_row_without_tree(cells[1:])):
            continue  # a remark, and not a row whose name begins so
        if column is None:
            if len(columns := _tree_columns(cells)) > 1:
                raise ValueError(
                    f"{source}, line {number}: columns {columns[0] + 1} and {columns[1] + 1} both "
                    "hold trees. Save each column of trees as a file of its own."
                )
            if columns:
                column = columns[0]
            elif is_row_without_tree(cells):
                yield _Row("", number, None, True)
                continue
            else:
                # Words are a title or the header. Anything else is a row that lost its tree.
                if sum(map(bool, header)) > 1 or any(map(_VALUE.fullmatch, cells)):
                    message = f"{source}, line {number}: skipped {excerpt(line)}, which is no tree."
                    notes.add("such lines", message)
                header = cells
                continue
        has_replicate = replicate_column is not None and replicate_column < len(cells)
        replicate = cells[replicate_column or 0] if has_replicate else None
        tree = cells.pop(column) if column < len(cells) else ""
        is_absent = not tree.startswith("(") and is_row_without_tree([tree])
        name = next(filter(None, cells), None)
        is_whole = is_absent or line.endswith("\n")
        yield _Row("" if is_absent else tree, number, name, is_whole, replicate)


def _trees_in(rows: list[_Row], source: str) -> Iterator[RawTree]:
    found = split_cells([row.tree for row in rows], lambda k: f"{source}, line {rows[k].line}")
    for (_, line, name, is_whole, replicate), statements in zip(rows, found, strict=True):
        if len(statements) > 1:
            raise ValueError(f"{source}, line {line}: a cell holds several trees. Keep one.")
        newick, _, _, ending, rooted = statements[0] if statements else (b"", 0, 0, 0, None)
        cut_off = not is_whole and ending != SEMICOLON and is_cut_off(newick)
        yield RawTree(newick, line, name, rooted, cut_off, replicate=replicate)


def table_trees(
    blocks: Iterable[str], source: str, delimiter: str, notes: Notes
) -> Iterator[RawTree]:
    """Yield the tree in each row of a table. The row's first other cell is its name."""
    rows = _rows(split_lines(blocks), source, delimiter, notes)
    for batch in in_batches(rows, lambda row: len(row.tree)):
        yield from _trees_in(batch, source)
