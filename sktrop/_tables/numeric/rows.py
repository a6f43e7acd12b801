"""Cut the lines of a table into rows of cells."""

import csv
import io
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sktrop._support.limits import MAX_COLUMNS
from sktrop._tables.cells import (
    NAME_HEADINGS,
    TableError,
    is_number,
    is_text,
)

_DELIMITERS = "\t;, "  # in order of preference
_SAMPLE_ROWS = 1_000
_SAMPLE_CELLS = 200_000


class Row(NamedTuple):
    line: int
    cells: list[str]


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip(" \n").replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise TableError(line, f"{error}. Check that its quotes are closed.") from None


def choose_delimiter(head: str) -> str:
    """Return the delimiter that makes the largest share of the cells numbers."""
    lines = [line[:10_000] for line in itertools.islice(io.StringIO(head), 200) if line.strip()]

    def share_of_numbers(delimiter: str) -> float:
        rows = [next(split_rows([line], delimiter)).cells for line in lines]
        split = [[cell for cell in cells if cell] for cells in rows if len(cells) > 1]
        return sum(sum(map(is_number, cells)) / len(cells) for cells in split if cells)

    tabbed = all("\t" in line for line in lines[len(lines) // 2 :])
    return max(_DELIMITERS.replace(" ", "") if tabbed else _DELIMITERS, key=share_of_numbers)


def is_remark(cells: list[str]) -> bool:
    return cells[0].startswith("#") and is_text(cells[0]) and not any(map(is_number, cells[1:]))


def filled_rows(rows: Iterator[Row], notes: list[str]) -> Iterator[Row]:
    empty = []
    for row in rows:
        if any(row.cells):
            yield row
        elif len(row.cells) > 1:  # unlike a blank line, this may have been a row with no values
            empty.append(row.line)
    if empty:
        notes.append(f"Skipped empty rows: {len(empty):,}, the first on line {empty[0]}.")


def check_width(line: int, n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        problem = f"{n_columns:,} columns, and the limit is {MAX_COLUMNS:,}. Keep fewer."
        raise TableError(line, problem)


def _may_have_a_name(row: Row, sample: list[Row]) -> bool:
    is_headed = any(NAME_HEADINGS.fullmatch(other.cells[0]) for other in sample)
    return is_headed or not (is_number(row.cells[0]) and is_number(row.cells[-1]))


def take_sample(rows: Iterator[Row]) -> list[Row]:
    sample, n_cells = [], 0
    for row in rows:
        sample.append(row)
        if len(row.cells) > MAX_COLUMNS:  # finding the layout of such rows takes long
            check_width(row.line, len(row.cells) - _may_have_a_name(row, sample))
        n_cells += len(row.cells)
        if len(sample) >= _SAMPLE_ROWS or (n_cells >= _SAMPLE_CELLS and len(sample) >= 5):
            break
    return sample
