"""Read a numeric table as R, pandas, NumPy and spreadsheets save it.

The layout (delimiter, header, row names, decimal mark) is decided from the first rows. The rest
stream by and must agree with it.
"""

import csv
import io
import itertools
import math
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._limits import MAX_COLUMNS, TooLargeError, require_memory
from sktrop._text import FilePath, TextFile, excerpt, split_lines

_DELIMITERS = "\t;, "  # in order of preference
_SAMPLE_ROWS = 1_000
_SAMPLE_CELLS = 200_000
_MEMORY_CHECK_STEP = 1 << 21  # values
_MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "<na>", "null", "none"])
_NUMBER = re.compile(r"[-+\u2212]?(?:(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?|inf|infinity)", re.I)
_SPACED_THOUSANDS = re.compile(r"[-+\u2212]?\d{1,3}(?:['\u2019\u00a0\u202f ]\d{3})+(?:[.,]\d+)?")
_EITHER_MARK = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_NAME_HEADINGS = re.compile(
    r"|id|.*[ _.]id|index|name|label|row|row.?names?|sample|tree|gene|locus|unnamed: 0|\.\.\.1",
    re.I,
)
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum|mean|average", re.I)
_ADD_HEADER = 'Add a header line of names, with "id" above any row names.'


class Table(NamedTuple):
    """The numbers in a file, their names if it has any, and what was skipped or interpreted."""

    values: NDArray[np.float64]
    row_names: list[str] | None
    column_names: list[str] | None
    notes: list[str]


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _TableError(ValueError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


@dataclass
class _Layout:
    width: int  # cells in a row of data
    columns: list[int]  # those that hold values
    empty_columns: list[int]
    name_column: int | None
    column_names: list[str] | None
    first_line: int  # of the data
    decimal_mark: str = "."


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _SPACED_THOUSANDS.fullmatch(cell))


def _is_text(cell: str) -> bool:
    return cell.lower() not in _MISSING and not _is_number(cell)


def _counts_from(cells: list[str]) -> int | None:
    """Return 0 or 1 if `cells` count up from there, as default row and column names do."""
    for start in (0, 1):
        if all(cell == str(number) for number, cell in enumerate(cells, start)):
            return start
    return None


def _all_decimals(cells: Iterable[str]) -> bool:
    numbers = [cell for cell in cells if _is_number(cell)]
    return bool(numbers) and not any(cell.lstrip("+-").isdecimal() for cell in numbers)


def _split(lines: Iterable[str], delimiter: str) -> Iterator[_Row]:
    if delimiter == " ":
        lines = (line.strip(" \n").replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield _Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise _TableError(line, f"{error}. Check that its quotes are closed.") from None


def _choose_delimiter(head: str) -> str:
    """Return the delimiter that makes the largest share of the cells numbers."""
    lines = [line[:10_000] for line in itertools.islice(io.StringIO(head), 200) if line.strip()]

    def share_of_numbers(delimiter: str) -> float:
        rows = [next(_split([line], delimiter)).cells for line in lines]
        split = [[cell for cell in cells if cell] for cells in rows if len(cells) > 1]
        return sum(sum(map(_is_number, cells)) / len(cells) for cells in split if cells)

    tabbed = all("\t" in line for line in lines[len(lines) // 2 :])
    return max(_DELIMITERS.replace(" ", "") if tabbed else _DELIMITERS, key=share_of_numbers)


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith("#") and _is_text(cells[0]) and not any(map(_is_number, cells[1:]))


def _filled_rows(rows: Iterator[_Row], notes: list[str]) -> Iterator[_Row]:
    empty = []
    for row in rows:
        if any(row.cells):
            yield row
        elif len(row.cells) > 1:  # unlike a blank line, this may have been a row with no values
            empty.append(row.line)
    if empty:
        notes.append(f"Skipped empty rows: {len(empty):,}, the first on line {empty[0]}.")


def _take_sample(rows: Iterator[_Row]) -> list[_Row]:
    sample, n_cells = [], 0
    for row in rows:
        if len(row.cells) > MAX_COLUMNS + 1:
            raise _TableError(
                row.line,
                f"{len(row.cells):,} columns, and the limit is {MAX_COLUMNS:,}. Keep fewer.",
            )
        sample.append(row)
        n_cells += len(row.cells)
        if len(sample) >= _SAMPLE_ROWS or (n_cells >= _SAMPLE_CELLS and len(sample) >= 5):
            break
    return sample


def _looks_like_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    values = filled[1:] if len(filled) > 1 else filled
    n_text = sum(map(_is_text, values))
    return n_text == 0 or sum(map(_is_number, values)) >= n_text


def _has_numbers_for_names(first: _Row, others: list[_Row], start: int) -> bool:
    """Return whether `first`, which looks like data, is a header such as pandas' ``0,1,2``."""
    corner, *names = first.cells[start:]
    while names and not names[-1]:
        names.pop()
    below = [row.cells[start] for row in others]
    if not below or not names:
        return False
    named_rows = all(map(_is_text, below))
    if not corner:
        indexed = len(below) > 1 and _counts_from(below) is not None
        return named_rows or indexed or _counts_from(names) is not None
    if _is_text(corner):
        if _NAME_HEADINGS.fullmatch(corner) or not any(map(_is_text, below)):
            return all(name.isdecimal() for name in names)
    else:
        names = [corner, *names]
    if (origin := _counts_from(names)) is None:
        return False
    if _all_decimals(cell for row in others for cell in row.cells[start + named_rows :]):
        return True
    if origin == 0 and not named_rows:
        raise _TableError(first.line, f"0, 1, ... may be column names or data. {_ADD_HEADER}")
    return False


def _find_header(above: list[_Row], data: list[_Row], used: list[int]) -> _Row | None:
    """Return the row `above` that names the columns, with a cell for each."""
    width = len(data[0].cells)
    first_column = [row.cells[used[0]] for row in data]
    named_rows = all(map(_is_text, first_column)) or all(map(str.isdecimal, first_column))
    fitting = []
    for line, cells in reversed(above):
        last = max(k for k, cell in enumerate(cells) if cell)
        if last == used[-1] - 1 > 0 and len(cells) < width and named_rows:
            cells, last = ["", *cells], last + 1  # R's write.table has no cell above row names
        if used[-1] <= last < width:
            fitting.append(_Row(line, (cells + [""] * width)[:width]))
    # A row of units or of group names repeats itself, and the names do not.
    return max(fitting, key=lambda row: len(set(filter(_is_text, row.cells))), default=None)


def _first_line_of_data(
    above: list[_Row], header: _Row | None, default: int, notes: list[str]
) -> int:
    """Note the titles `above`. Rows there that hold values are data, if only to be refused."""
    for line, cells in above:
        if header and line == header.line:
            notes.append(f"Read line {line} as column names.")
            continue
        n_numbers, n_text = sum(map(_is_number, cells)), sum(map(_is_text, cells))
        if header and line > header.line:
            holds_values = n_numbers > 0 or not any(map(_is_text, cells[1:]))
        else:
            holds_values = not header and (n_text == 0 or n_numbers > n_text)
        if holds_values and not _is_remark(cells):
            return line
        notes.append(f"Skipped line {line} as a title: {excerpt(' '.join(cells))}.")
    return default


def _holds_words(data: list[_Row], column: int) -> bool:
    cells = [row.cells[column] for row in data if row.cells[column].lower() not in _MISSING]
    return len(cells) > 1 and all(cell[0].isalpha() and _is_text(cell) for cell in cells)


def _holds_row_names(data: list[_Row], column: int, heading: str | None, notes: list[str]) -> bool:
    cells = [row.cells[column] for row in data]
    if sum(map(_is_text, cells)) > sum(map(_is_number, cells)):
        return True
    if heading is not None and _NAME_HEADINGS.fullmatch(heading):
        return True
    if len(cells) < 3 or _counts_from(cells) is None:
        return False
    if _all_decimals(cell for row in data for cell in row.cells[column + 1 :]) and not heading:
        return True
    if heading is None:
        problem = f"column {column + 1} counts the rows, and may be names or data."
        raise _TableError(data[0].line, f"{problem} {_ADD_HEADER}")
    notes.append(
        f'Column {excerpt(heading)} counts the rows but was read as data; if not, head it "id".'
    )
    return False


def _decimal_mark(data: list[_Row], columns: list[int], delimiter: str, notes: list[str]) -> str:
    unclear = None
    for line, cells in data:
        for cell in (cells[k] for k in columns):
            marks = re.findall("[.,]", cell) if _is_number(cell) else []
            if _EITHER_MARK.fullmatch(cell):
                if unclear is None or "," in cell:
                    unclear = line, cell
            elif marks and marks.count(marks[-1]) == 1:
                return marks[-1]
    if unclear is None:
        return "."
    line, cell = unclear
    if "," in cell and delimiter != ";":
        raise _TableError(
            line,
            f"the comma in {cell} may mark decimals or thousands. "
            "Save the numbers with decimal points and no thousands separators.",
        )
    if "," not in cell and delimiter == ";":
        notes.append(f"Read the point in {cell} on line {line} as a decimal point.")
    return "," if "," in cell else "."


def _find_layout(sample: list[_Row], delimiter: str, notes: list[str]) -> _Layout:
    numeric = [row for row in sample if _looks_like_data(row.cells) and not _is_remark(row.cells)]
    if not numeric:
        raise _TableError(
            sample[-1].line if sample else 1,
            "no row of numbers up to here. Give trees, or a table of numbers as CSV or TSV.",
        )
    # Ties go to the later rows, since a title may hold numbers.
    width = Counter(len(row.cells) for row in reversed(numeric)).most_common(1)[0][0]
    data = [row for row in numeric if len(row.cells) == width]
    used = [k for k in range(width) if any(row.cells[k] for row in data)]
    corner = used[0]
    above = [row for row in sample if row.line < data[0].line]
    header = _find_header(above, data, used)
    if not header and len(data) > 1 and _has_numbers_for_names(data[0], data[1:], corner):
        header, data = data[0], data[1:]
        above.append(header)
    first_line = _first_line_of_data(above, header, data[0].line, notes)

    if header:
        used = sorted({*used, *(k for k in range(width) if header.cells[k])})
    else:
        used = list(range(corner, used[-1] + 1))  # a gap among the values is missing data
    empty_columns = sorted(set(range(width)) - set(used))
    if empty_columns:
        notes.append(f"Skipped empty columns: {len(empty_columns):,}.")

    heading = header.cells[used[0]] if header else None
    labels = [k for k in used[1:] if _holds_words(data, k)]
    if len(used) > 1 and _holds_row_names(data, used[0], heading, notes):
        labels.insert(0, used[0])
    notes.extend(f"Read column {k + 1} as row names." for k in labels[:1])
    notes.extend(f"Skipped column {k + 1}, which holds text." for k in labels[1:])
    used = sorted(set(used) - set(labels))
    if not used:
        raise _TableError(first_line, "no column holds numbers. Give trees, or a table of numbers.")
    names = [header.cells[k] for k in used] if header else None
    layout = _Layout(width, used, empty_columns, labels[0] if labels else None, names, first_line)
    layout.decimal_mark = _decimal_mark(data, used, delimiter, notes)
    if layout.decimal_mark == ",":
        notes.append("Read commas as decimal marks.")
    return layout


def _value(cell: str, decimal_mark: str, line: int, column: int) -> float:
    if cell.lower() in _MISSING:
        return math.nan
    where = f"{excerpt(cell)} in column {column + 1}"
    if not _is_number(cell):
        raise _TableError(
            line,
            f"{where} is not a number. Correct or remove it.",
        )
    digits = re.sub(r"['\u2019\u00a0\u202f ]", "", cell).replace("\u2212", "-")
    other_mark = "," if decimal_mark == "." else "."
    if _GROUPED[decimal_mark].fullmatch(digits):
        digits = digits.replace(other_mark, "")
    if other_mark in digits or digits.count(decimal_mark) > 1:
        raise _TableError(
            line,
            f"{where} does not fit the decimal mark {decimal_mark!r}. Use one mark throughout.",
        )
    if math.isinf(value := float(digits.replace(",", "."))):
        raise _TableError(line, f"{where} is infinite. Correct or remove it.")
    return value


def _values(row: _Row, layout: _Layout) -> list[float]:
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
    return [_value(row.cells[k], layout.decimal_mark, row.line, k) for k in layout.columns]


def _read_rows(rows: Iterable[_Row], layout: _Layout, notes: list[str]) -> Table:
    values, lines, names = array("d"), array("q"), []
    n_needed, n_checked, remarks = max(layout.columns[-1], layout.name_column or 0) + 1, 0, []
    for row in rows:
        line, cells = row
        if line < layout.first_line:
            continue
        if _is_remark(cells):
            remarks.append(line)
            continue
        spare = cells[layout.width :] + [cells[k] for k in layout.empty_columns if k < len(cells)]
        if len(cells) < n_needed or any(spare):
            raise _TableError(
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
    return Table(matrix, names or None, layout.column_names, notes)


def read_table(path: FilePath) -> Table:
    """Read a numeric table separated by commas, semicolons, tabs or spaces."""
    notes: list[str] = []
    with TextFile(path) as file:
        try:
            delimiter = _choose_delimiter(file.head)
            rows = _filled_rows(_split(split_lines(file.blocks()), delimiter), notes)
            sample = _take_sample(rows)
            layout = _find_layout(sample, delimiter, notes)
            table = _read_rows(itertools.chain(sample, rows), layout, notes)
        except (_TableError, TooLargeError) as error:
            raise ValueError(f"{file.name}, {error}") from None
    if file.truncated:
        raise ValueError(f"{file.name} is cut off, so rows may be missing. Copy or save it again.")
    if file.legacy_encoding:
        notes.append("Read the names as Windows-1252, since the file is not UTF-8.")
    return table
