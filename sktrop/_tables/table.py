"""A file, a DataFrame or a mapping as named columns of text."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np

from sktrop._files.text import FilePath, TextFile, excerpt
from sktrop._tables.cells import TableError
from sktrop._tables.delimited import MARKS, Row, read_rows
from sktrop._tables.header import FindHeader, filled_width, widest_header

MAX_CHARACTERS = 100_000_000
_ROWS_AT_ONCE = 500  # few enough to be freed before the garbage collector looks at them


@dataclass(frozen=True)
class Table:
    """Columns of equal length, whose cells have no space at either end."""

    name: str  # what a message calls the table
    columns: dict[str, list[str]]
    lines: Sequence[int]  # where each row is, from 1
    path: str | None = None
    notes: list[str] = field(default_factory=list)  # what was skipped or assumed in reading

    def locate(self, row: int) -> str:
        """Return the words that point to a row."""
        return f"{'line' if self.path else 'row'} {self.lines[row]}"


def _named(columns: Iterable[tuple[str, list[str]]]) -> dict[str, list[str]]:
    named: dict[str, list[str]] = {}
    for number, (title, cells) in enumerate(columns, 1):
        if title or any(cells):
            title = title or f"column {number}"
            named[f"{title} (column {number})" if title in named else title] = cells
    return named


def _body(rows: Iterable[Row], header: Row) -> Iterator[Row]:
    """Yield the rows below `header`, at its width, without comments and repeats of it."""
    width, size = len(header.cells), 0
    for row in rows:
        line, cells = row
        if (size := size + len("".join(cells)) + len(cells)) > MAX_CHARACTERS:
            problem = f"more than {MAX_CHARACTERS:,} characters up to here, which is the limit."
            raise TableError(line, f"{problem} Keep the columns that you need.")
        is_comment = cells[0].startswith("#") and filled_width(cells) == 1
        if line <= header.line or cells == header.cells or is_comment:
            continue
        if len(cells) > width and filled_width(cells) > width:
            problem = f"{filled_width(cells)} cells, and the table has {width} columns."
            raise TableError(line, f"{problem} Put a cell that holds the delimiter in quotes.")
        yield row if len(cells) == width else Row(line, (cells + [""] * width)[:width])


def _read_columns(file: TextFile, find_header: FindHeader) -> tuple[Table, list[Row]]:
    """Return the table, and the rows above its header."""
    rows = (row for row in read_rows(file, MARKS + "|")[1] if any(row.cells))
    if not (top := list(islice(rows, 2 * _ROWS_AT_ONCE))):
        raise TableError(1, "there are no rows.")
    header = find_header(top)
    columns: list[list[str]] = [[] for _ in header.cells]
    lines: list[int] = []
    body = _body(chain(top, rows), header)
    while some := list(islice(body, _ROWS_AT_ONCE)):
        starts, cells = zip(*some, strict=True)
        lines += starts
        for column, more in zip(columns, zip(*cells, strict=True), strict=True):
            column += more
    if not lines:
        raise TableError(header.line, "there are no rows below the column names.")
    table = Table(file.name, _named(zip(header.cells, columns, strict=True)), lines, file.name)
    return table, [row for row in top if row.line < header.line]


def _from_file(path: FilePath, encoding: str | None, find_header: FindHeader) -> Table:
    with TextFile(path, encoding) as file:
        try:
            table, above = _read_columns(file, find_header)
        except TableError as error:
            raise ValueError(f"{file.name}, {error}") from None
    if file.truncated:
        raise ValueError(f"{file.name} ends early. Save or copy it again.")
    if above:
        title = excerpt(" ".join(cell for row in above for cell in row.cells))
        table.notes.append(f"{file.name}: skipped {title} above the table.")
    if file.legacy_encoding:
        table.notes.append(file.encoding_advice())
    return table


def _as_text(value: object) -> str:
    if isinstance(value, float | np.floating):
        # Whole numbers become floats in a DataFrame's column with a gap.
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def _columns_of(frame: Any) -> list[tuple[Any, Any]]:
    if not hasattr(frame, "items"):  # as in Polars
        return [(title, frame[title]) for title in frame.columns]
    index = getattr(frame, "index", None)
    # An index of bare integers only numbers the rows.
    if index is not None and (any(index.names) or index.dtype.kind not in "iu"):
        frame = frame.reset_index(allow_duplicates=True)
    return list(frame.items())


def _as_texts(values: Iterable[Any]) -> list[str]:
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iu":  # quick, for a genome's coordinates
        return list(map(str, np.asarray(values).tolist()))
    return [value.strip() if type(value) is str else _as_text(value) for value in values]


def _from_memory(frame: Any, name: str) -> Table:
    columns = []
    for title, values in _columns_of(frame):
        if isinstance(values, str | bytes | dict | set) or not isinstance(values, Iterable):
            raise TypeError(
                f"{name}: the column {title!r} must be a list of values, got "
                f"{type(values).__name__}. Give columns, as in {{{title!r}: [...]}}."
            )
        columns.append((_as_text(title), _as_texts(values)))
    lengths = {len(cells): title for title, cells in columns}
    if len(lengths) > 1:
        (short, first), *_, (long, second) = sorted(lengths.items())
        raise ValueError(
            f"{name} has columns that differ in length: {first!r} has {short:,} values, and "
            f"{second!r} has {long:,}."
        )
    if not max(lengths, default=0):
        raise ValueError(f"{name} has no rows.")
    return Table(name, _named(columns), range(1, max(lengths) + 1))


def as_table(
    source: Any,
    *,
    encoding: str | None = None,
    argument: str = "metadata",
    find_header: FindHeader = widest_header,
) -> Table:
    """Return the table that `source` is or names. `argument` is what the user passed it as."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        return _from_file(source, encoding, find_header)
    if hasattr(source, "items") or hasattr(source, "columns"):
        return _from_memory(source, f"The table of {argument}")
    raise TypeError(
        f"{argument} must be a DataFrame, a mapping of columns or the path of a table; "
        f"got {type(source).__name__}."
    )
