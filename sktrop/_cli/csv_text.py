"""Rows as CSV that a spreadsheet can open safely.

The standard library's writer quotes only the separator that it writes, or else all text.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from sktrop._support.warn import warn

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
# Semicolons and tabs too, since spreadsheets in many countries split at them.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_SUSPECT = re.compile(r'[",;\t\r\n=+\-@]')  # text without any of these needs no care
_ROWS_PER_CHUNK = 1024


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value):
        warn("In the CSV, names that a spreadsheet would run as formulas have a ' in front.")
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def _column(values: Sequence[Any]) -> Iterable[str]:
    """Return ``map(_cell, values)``, without a call for each cell where that can be spared."""
    types = set(map(type, values))
    if types <= {int, float}:
        return map(repr, values)
    if types != {str}:
        return map(_cell, values)
    distinct = set(values)
    if not _SUSPECT.search("".join(distinct)):
        return values
    return map({text: _cell(text) for text in distinct}.__getitem__, values)


def csv_chunks(rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """Yield rows of one length as UTF-8, with numbers at full precision and None as no text."""
    rows = iter(rows)
    while chunk := list(islice(rows, _ROWS_PER_CHUNK)):
        columns = map(_column, zip(*chunk, strict=True))
        text = "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"
        # Under an ASCII locale, a file's name holds its bytes as surrogates.
        yield text.encode(errors="surrogateescape").decode(errors="backslashreplace").encode()
