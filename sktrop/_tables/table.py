"""A file, a DataFrame or a mapping as named columns of text."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sktrop._files.text import FilePath
from sktrop._tables.header import read_rows


@dataclass(frozen=True)
class Table:
    """Columns of equal length, whose cells have no space at either end."""

    columns: dict[str, list[str]]
    lines: Sequence[int]  # where each row is, from 1
    path: str | None = None
    notes: list[str] = field(default_factory=list)  # what was skipped or assumed in reading

    @property
    def name(self) -> str:
        """What a message calls the table."""
        return self.path or "The metadata"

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


def _from_file(path: FilePath, encoding: str | None) -> Table:
    header, rows, notes = read_rows(path, encoding)
    cells = map(list, zip(*rows.values(), strict=True))
    columns = _named(zip(header, cells, strict=True))
    return Table(columns, list(rows), os.fsdecode(path), notes)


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


def _from_memory(frame: Any) -> Table:
    columns = []
    for title, values in _columns_of(frame):
        if isinstance(values, str | bytes | dict | set) or not isinstance(values, Iterable):
            raise TypeError(
                f"The metadata's column {title!r} must be a list of values, got "
                f"{type(values).__name__}. Give columns, as in {{'name': [...], 'gene': [...]}}."
            )
        columns.append((_as_text(title), [_as_text(value) for value in values]))
    lengths = {len(cells): title for title, cells in columns}
    if len(lengths) > 1:
        (short, first), *_, (long, second) = sorted(lengths.items())
        raise ValueError(
            f"The metadata's columns differ in length: {first!r} has {short:,} values, and "
            f"{second!r} has {long:,}."
        )
    if not max(lengths, default=0):
        raise ValueError("The metadata has no rows.")
    return Table(_named(columns), range(1, max(lengths) + 1))


def as_table(metadata: Any, *, encoding: str | None = None) -> Table:
    """Return the table that `metadata` is or names."""
    if isinstance(metadata, Table):
        return metadata
    if isinstance(metadata, str | os.PathLike):
        return _from_file(metadata, encoding)
    if hasattr(metadata, "items") or hasattr(metadata, "columns"):
        return _from_memory(metadata)
    raise TypeError(
        "metadata must be a DataFrame, a mapping of columns or the path of a table; "
        f"got {type(metadata).__name__}."
    )
