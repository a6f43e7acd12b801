"""Find the delimiter, the header and the rows of a table, however it was saved."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from sktrop._files.text import FilePath, TextFile, excerpt
from sktrop._tables.keys import is_key_title

Rows = dict[int, list[str]]  # by the line on which each starts

MAX_CHARACTERS = 100_000_000
_DELIMITERS = "\t;,|"  # a tie goes to the first: numbers may hold commas
_LINES_TRIED = 200
_EXCEL_HINT = re.compile(r'\A"?sep=(.)"?.*')
_END = "\x1e"  # a last line, which an unclosed quote swallows


def _read_text(file: TextFile) -> str:
    blocks, size = [], 0
    for block in file.blocks():
        blocks.append(block)
        if (size := size + len(block)) > MAX_CHARACTERS:
            raise ValueError(
                f"{file.name} has more than {MAX_CHARACTERS:,} characters, which is the limit "
                "for metadata. Keep the columns that you need."
            )
    if file.truncated:
        raise ValueError(f"{file.name} ends early. Save or copy it again.")
    return "".join(blocks)


def _split(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = {}, 1
    try:
        for cells in reader:
            if any(cells := [cell.strip(" \t\n\xa0\u200b") for cell in cells]):
                rows[line] = cells
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {line}: a cell is too long. Is a quote left open?") from None
    return rows


def _choose_delimiter(text: str) -> str:
    head = "".join(islice(io.StringIO(text), _LINES_TRIED))

    def share_of_even_rows(delimiter: str) -> float:
        rows = _split(head, delimiter).values()
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        return max(widths.values()) / len(rows) if widths else 0

    best = max(_DELIMITERS, key=share_of_even_rows)
    return best if share_of_even_rows(best) >= min(share_of_even_rows(" "), 0.4) else " "


def _filled_width(cells: list[str]) -> int:
    return max(k for k, cell in enumerate(cells, 1) if cell)


def _find_header(rows: Rows) -> tuple[int, list[str]]:
    """Return the line and the cells of the first row that is as wide as most."""
    ((usual, _),) = Counter(map(_filled_width, rows.values())).most_common(1)
    usual = max(usual, 2)
    for line, cells in rows.items():
        below = rows.get(line + 1, [])
        is_above_header = any(map(is_key_title, below)) and not any(map(is_key_title, cells))
        if is_above_header and (cells[0].startswith("#") or len(below) != len(cells)):
            continue
        if _filled_width(cells) >= usual:
            return line, cells
        if 1 < _filled_width(cells) == len(cells) == len(below) - 1 == usual - 1:
            return line, ["", *cells]  # R's write.table gives the row names no title
    raise ValueError(
        "it has only one column. Give a column that names the trees and one or more about "
        "them, parted by commas, semicolons or tabs."
    )


def _parse(text: str) -> tuple[list[str], Rows, list[str]]:
    hint = _EXCEL_HINT.match(text)
    text = text[hint.end() :] if hint else text
    rows = _split(f"{text}\n{_END}", hint[1] if hint else _choose_delimiter(text))
    last_line, last = rows.popitem()
    if last != [_END]:
        raise ValueError(f"line {last_line}: a quote is never closed. Close or remove it.")
    if not rows:
        raise ValueError("it has no rows.")
    header_line, header = _find_header(rows)
    above = [" ".join(cells) for line, cells in rows.items() if line < header_line]
    notes = [f"skipped {excerpt(' '.join(above))} above the column names."] if above else []
    body = {}
    for line, cells in rows.items():
        is_comment = cells[0].startswith("#") and _filled_width(cells) == 1
        if line <= header_line or cells == header or is_comment:
            continue
        if _filled_width(cells) > len(header):
            raise ValueError(
                f"line {line} has {_filled_width(cells)} cells, and line {header_line} names "
                f"{len(header)} columns. Put a cell that holds the delimiter in quotes."
            )
        body[line] = (cells + [""] * len(header))[: len(header)]
    if not body:
        raise ValueError("it has no rows below the column names.")
    return header, body, notes


def read_rows(path: FilePath, encoding: str | None) -> tuple[list[str], Rows, list[str]]:
    """Return the column names, the rows at that width, and notes on what was skipped."""
    with TextFile(path, encoding) as file:
        text = _read_text(file)
    try:
        header, rows, notes = _parse(text)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    if file.legacy_encoding:
        notes.append("read as Windows-1252. If names look wrong, save it as UTF-8.")
    return header, rows, [f"{file.name}: {note}" for note in notes]
