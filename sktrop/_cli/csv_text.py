"""Rows as CSV that a spreadsheet can open safely."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
# Semicolons and tabs too, since spreadsheets in many countries split at them.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_ROWS_PER_CHUNK = 4096


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return str(value)
    if _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value):
        warnings.warn(
            "In the CSV, names that a spreadsheet would run as formulas have a ' in front.",
            stacklevel=1,
        )
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def csv_chunks(rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """Yield UTF-8 text, with numbers at full precision."""
    lines = (",".join(map(_cell, row)) + "\n" for row in rows)
    while text := "".join(islice(lines, _ROWS_PER_CHUNK)):
        # Under an ASCII locale, a file's name holds its bytes as surrogates.
        yield text.encode(errors="surrogateescape").decode(errors="backslashreplace").encode()
