"""Read a table's values. Its first rows decide the layout, and the rest must agree with it."""

import itertools
import math
import re
from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._files.text import FilePath, TextFile, excerpt
from sktrop._support.limits import TooLargeError, require_memory
from sktrop._tables.cells import TableError, parse_value
from sktrop._tables.delimited import Row, read_rows
from sktrop._tables.numeric.layout import Layout, find_layout
from sktrop._tables.numeric.rows import check_width, filled_rows, is_remark, take_sample

_MEMORY_CHECK_STEP = 1 << 21  # values
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum|mean|average", re.I)


class NumericTable(NamedTuple):
    """The numbers in a file, their names if it has any, and what was skipped or interpreted."""

    values: NDArray[np.float64]
    row_names: list[str] | None
    column_names: list[str] | None
    notes: list[str]


def _values(row: Row, layout: Layout) -> list[float]:
    cells = [row.cells[k] for k in layout.columns]
    text = "".join(cells)
    if "_" not in text and (layout.decimal_mark == "." or "." not in text):  # float takes 1_000
        try:
            plain = cells if layout.decimal_mark == "." else [c.replace(",", ".") for c in cells]
            values = list(map(float, plain))
            if math.isfinite(sum(values)):
                return values
        except ValueError:
            pass  # the careful way finds the cell
    return [parse_value(row.cells[k], layout.decimal_mark, row.line, k) for k in layout.columns]


def _read_rows(rows: Iterable[Row], layout: Layout, notes: list[str]) -> NumericTable:
    values, lines, names = array("d"), array("q"), []
    n_needed, n_checked, remarks = max(layout.columns[-1], layout.name_column or 0) + 1, 0, []
    for row in rows:
        line, cells = row
        if line < layout.first_line:
            continue
        if is_remark(cells):
            remarks.append(line)
            continue
        spare = cells[layout.width :] + [cells[k] for k in layout.empty_columns if k < len(cells)]
        if len(cells) < n_needed or any(spare):
            raise TableError(
                line,
                f"{excerpt(' '.join(cells))} does not fit the {len(layout.columns):,} columns of "
                "numbers in the other rows. Complete or remove it.",
            )
        values.extend(_values(row, layout))
        lines.append(line)
        if layout.name_column is not None:
            names.append(cells[layout.name_column])
        if len(values) > n_checked + _MEMORY_CHECK_STEP:
            n_checked = len(values)
            require_memory(16 * n_checked, f"line {line}: the table up to here", "Keep fewer rows.")

    matrix = np.frombuffer(values).reshape(len(lines), len(layout.columns))
    if len(names) > 1 and _TOTAL.fullmatch(names[-1]):
        notes.append(f"Skipped line {lines[-1]} as a summary of the rows: {names.pop()!r}.")
        matrix = matrix[:-1]
    if remarks:
        notes.append(f"Skipped '#' lines: {len(remarks):,}, the first on line {remarks[0]}.")
    if (gaps := np.isnan(matrix)).any():
        line = lines[gaps.any(axis=1).argmax()]
        notes.append(
            f"Read empty or NA cells as missing: {gaps.sum():,}, the first on line {line}."
        )
    return NumericTable(matrix, names or None, layout.column_names, notes)


def read_table(path: FilePath, encoding: str | None = None) -> NumericTable:
    """Read a numeric table separated by commas, semicolons, tabs or spaces."""
    notes: list[str] = []
    with TextFile(path, encoding) as file:
        try:
            delimiter, rows = read_rows(file)
            rows = filled_rows(rows, notes)
            sample = take_sample(rows)
            layout = find_layout(sample, delimiter, notes)
            check_width(layout.first_line, len(layout.columns))
            table = _read_rows(itertools.chain(sample, rows), layout, notes)
        except (TableError, TooLargeError) as error:
            raise ValueError(f"{file.name}, {error}") from None
    if file.truncated:
        raise ValueError(f"{file.name} is cut off, so rows may be missing. Copy or save it again.")
    if file.legacy_encoding:
        advice = file.encoding_advice().command
        notes.append(f"Read the names as Windows-1252, since the file is not UTF-8. {advice}")
    return table
