"""Tell a table's titles, header, row names and decimal mark from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass

from sktrop._files.text import excerpt
from sktrop._tables.cells import (
    EITHER_MARK,
    MISSING,
    NAME_HEADINGS,
    TableError,
    all_decimals,
    counts_from,
    is_number,
    is_text,
)
from sktrop._tables.delimited import Row
from sktrop._tables.numeric.rows import is_remark

_ADD_HEADER = 'Add a header line of names, with "id" above any row names.'


@dataclass
class Layout:
    width: int  # cells in a row of data
    columns: list[int]  # those that hold values
    empty_columns: list[int]
    name_column: int | None
    column_names: list[str] | None
    first_line: int  # of the data
    decimal_mark: str = "."


def _looks_like_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    values = filled[1:] if len(filled) > 1 else filled
    n_text = sum(map(is_text, values))
    return n_text == 0 or sum(map(is_number, values)) >= n_text


def _has_numbers_for_names(first: Row, others: list[Row], start: int) -> bool:
    """Return whether `first`, which looks like data, is a header such as pandas' ``0,1,2``."""
    corner, *names = first.cells[start:]
    while names and not names[-1]:
        names.pop()
    below = [row.cells[start] for row in others]
    if not below or not names:
        return False
    named_rows = all(map(is_text, below))
    if not corner:
        indexed = len(below) > 1 and counts_from(below) is not None
        return named_rows or indexed or counts_from(names) is not None
    if is_text(corner):
        if NAME_HEADINGS.fullmatch(corner) or not any(map(is_text, below)):
            return all(name.isdecimal() for name in names)
    else:
        names = [corner, *names]
    if (origin := counts_from(names)) is None:
        return False
    if all_decimals(cell for row in others for cell in row.cells[start + named_rows :]):
        return True
    if origin == 0 and not named_rows:
        raise TableError(first.line, f"0, 1, ... may be column names or data. {_ADD_HEADER}")
    return False


def _find_header(above: list[Row], data: list[Row], used: list[int]) -> Row | None:
    """Return the row `above` that names the columns, with a cell for each."""
    width = len(data[0].cells)
    first_column = [row.cells[used[0]] for row in data]
    named_rows = all(map(is_text, first_column)) or all(map(str.isdecimal, first_column))
    fitting = []
    for line, cells in reversed(above):
        last = max(k for k, cell in enumerate(cells) if cell)
        if last == used[-1] - 1 > 0 and len(cells) < width and named_rows:
            cells, last = ["", *cells], last + 1  # R's write.table has no cell above row names
        if used[-1] <= last < width:
            fitting.append(Row(line, (cells + [""] * width)[:width]))
    # A row of units or of group names repeats itself, and the names do not.
    return max(fitting, key=lambda row: len(set(filter(is_text, row.cells))), default=None)


def _first_line_of_data(
    above: list[Row], header: Row | None, default: int, notes: list[str]
) -> int:
    """Note the titles `above`. Rows there that hold values are data, if only to be refused."""
    for line, cells in above:
        if header and line == header.line:
            notes.append(f"Read line {line} as column names.")
            continue
        n_numbers, n_text = sum(map(is_number, cells)), sum(map(is_text, cells))
        if header and line > header.line:
            holds_values = n_numbers > 0 or not any(map(is_text, cells[1:]))
        else:
            holds_values = not header and (n_text == 0 or n_numbers > n_text)
        if holds_values and not is_remark(cells):
            return line
        notes.append(f"Skipped line {line} as a title: {excerpt(' '.join(cells))}.")
    return default


def _holds_words(data: list[Row], column: int) -> bool:
    cells = [row.cells[column] for row in data if row.cells[column].lower() not in MISSING]
    return len(cells) > 1 and all(cell[0].isalpha() and is_text(cell) for cell in cells)


def _holds_row_names(data: list[Row], column: int, heading: str | None, notes: list[str]) -> bool:
    cells = [row.cells[column] for row in data]
    if sum(map(is_text, cells)) > sum(map(is_number, cells)):
        return True
    if heading is not None and NAME_HEADINGS.fullmatch(heading):
        return True
    if len(cells) < 3 or counts_from(cells) is None:
        return False
    if all_decimals(cell for row in data for cell in row.cells[column + 1 :]) and not heading:
        return True
    if heading is None:
        problem = f"column {column + 1} counts the rows, and may be names or data."
        raise TableError(data[0].line, f"{problem} {_ADD_HEADER}")
    notes.append(
        f'Column {excerpt(heading)} counts the rows but was read as data; if not, head it "id".'
    )
    return False


def _decimal_mark(data: list[Row], columns: list[int], delimiter: str, notes: list[str]) -> str:
    unclear = None
    for line, cells in data:
        for cell in (cells[k] for k in columns):
            marks = re.findall("[.,]", cell) if is_number(cell) else []
            if EITHER_MARK.fullmatch(cell):
                if unclear is None or "," in cell:
                    unclear = line, cell
            elif marks and marks.count(marks[-1]) == 1:
                return marks[-1]
    if unclear is None:
        return "."
    line, cell = unclear
    if "," in cell and delimiter != ";":
        raise TableError(
            line,
            f"the comma in {cell} may mark decimals or thousands. "
            "Save the numbers with decimal points and no thousands separators.",
        )
    if "," not in cell and delimiter == ";":
        notes.append(f"Read the point in {cell} on line {line} as a decimal point.")
    return "," if "," in cell else "."


def find_layout(sample: list[Row], delimiter: str, notes: list[str]) -> Layout:
    numeric = [row for row in sample if _looks_like_data(row.cells) and not is_remark(row.cells)]
    if not numeric:
        raise TableError(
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
        raise TableError(first_line, "no column holds numbers. Give trees, or a table of numbers.")
    names = [header.cells[k] for k in used] if header else None
    layout = Layout(width, used, empty_columns, labels[0] if labels else None, names, first_line)
    layout.decimal_mark = _decimal_mark(data, used, delimiter, notes)
    if layout.decimal_mark == ",":
        notes.append("Read commas as decimal marks.")
    return layout
