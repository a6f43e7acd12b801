"""Sort the rows of a numeric table into remarks, empty rows and a sample of the rest."""

from collections.abc import Iterator

from sktrop._support.limits import MAX_COLUMNS
from sktrop._tables.cells import NAME_HEADINGS, TableError, is_number, is_text
from sktrop._tables.delimited import Row

_SAMPLE_ROWS = 1_000
_SAMPLE_CELLS = 200_000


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
