"""Cut a file into rows of cells, whatever parts them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from sktrop._files.text import TextFile, split_lines
from sktrop._tables.cells import TableError, is_number

MARKS = "\t;,"  # a tie goes to the first: numbers may hold commas
_LINES_TRIED = 200
_FEW_LINES = 0.4  # a mark in fewer than this share of the lines may be punctuation
_EXCEL_HINT = re.compile(r'"?sep=(.)"?.*')
_PADDING = " \t\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000"


class Row(NamedTuple):
    line: int  # on which it starts
    cells: list[str]


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


class _Cut(NamedTuple):
    """How well a delimiter cuts some lines. More is better, and the first field counts most."""

    clean_numbers: float  # the share of cells that are numbers, in rows with no other mark left
    evenness: float  # the share of lines that have the usual number of cells
    is_numeric: bool  # whether most cells are numbers


def _try_cut(lines: list[str], delimiter: str, marks: str, width: int | None) -> _Cut:
    rows = []
    for line in lines:
        with suppress(csv.Error):
            rows.append([cell.strip() for cell in next(_reader([line], delimiter))])
    if width:
        return _Cut(0, sum(sum(map(bool, cells)) == width for cells in rows) / len(lines), False)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    usual = max(widths, key=widths.__getitem__, default=0)
    body = rows[len(rows) // 2 :]  # below any titles
    numbers = clean_numbers = 0.0
    for cells in body:
        if len(cells) > 1 and (filled := list(filter(None, cells))):
            words = [cell for cell in filled if not is_number(cell)]
            numbers += (share := (1 - len(words) / len(filled)) / len(body))
            clean_numbers += share * set(marks).isdisjoint("".join(words))
    return _Cut(clean_numbers, widths[usual] / len(lines), round(numbers, 9) > 0.5)


def choose_delimiter(head: str, marks: str = MARKS, width: int | None = None) -> str:
    """Return the one of `marks`, or the space, that parts the cells in the first lines of a table.

    It is the one that cuts the most lines to `width`. Where that is not known, it is the one that
    sets the most numbers free, and else the one that cuts the most lines to one width. Since names
    hold spaces, a space then counts only where no mark cuts many lines, or it cuts out numbers.
    """
    lines = [line[:10_000] for line in islice(filter(str.strip, io.StringIO(head)), _LINES_TRIED)]
    lines = [line for line in lines if not line.startswith("#")] or lines or [""]
    cuts = {mark: _try_cut(lines, mark, marks, width) for mark in marks}
    evenness = max(cut.evenness for cut in cuts.values())
    spaced = _try_cut(lines, " ", marks, width)
    is_tabbed = all("\t" in line for line in lines[len(lines) // 2 :])
    if evenness < min(spaced.evenness, _FEW_LINES) or (
        not is_tabbed and (width or spaced.is_numeric)
    ):
        cuts[" "] = spaced
    enough = min(_FEW_LINES, max(cut.evenness for cut in cuts.values()))
    fitting = (mark for mark, cut in cuts.items() if cut.evenness >= enough or cut.is_numeric)
    return max(fitting, key=cuts.__getitem__)


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    n_read, has_ended = 0, False

    def counted() -> Iterator[str]:
        nonlocal n_read, has_ended
        for n_read, text in enumerate(lines, 1):  # noqa: B007
            yield text
        has_ended = True

    line = 1
    try:
        for cells in _reader(counted(), delimiter):
            if has_ended:  # the reader asks for more only inside quotes
                raise TableError(line, "a quote is never closed. Close or remove it.")
            yield Row(line, [cell.strip(_PADDING) for cell in cells])
            line = n_read + 1
    except csv.Error:
        raise TableError(line, "a cell is too long. Is a quote left open?") from None


def read_rows(
    file: TextFile, marks: str = MARKS, width: int | None = None
) -> tuple[str, Iterator[Row]]:
    """Return a file's delimiter and its rows, the empty ones too. See `choose_delimiter`."""
    lines = split_lines(file.blocks())
    if hint := _EXCEL_HINT.match(file.head):
        return hint[1], _split(chain(["\n"], islice(lines, 1, None)), hint[1])
    delimiter = choose_delimiter(file.head, marks, width)
    return delimiter, _split(lines, delimiter)
