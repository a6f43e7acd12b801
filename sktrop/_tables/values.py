"""Whether a column holds numbers for a colour scale or the names of groups."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from sktrop._files.text import excerpt
from sktrop._support.arrays import Floats

Values = Floats | list[str | None]

_BLANKS = frozenset(["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NaT", "NULL", "null"])
_MOSTLY = 0.75  # a column with this share of numbers is one of numbers
_MOST_LABELS = 20  # more colours cannot be told apart
_ROWS_TRIED = 1000
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,\d\d?|\d+,\d{4,})")
_PADDING = re.compile(r"^[$€£]\s?|\s?[%$€£]$|(?<=\d)['\u2019\s](?=\d{3}(?!\d))")
_NUMBERS = {
    point: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d*)(?:[{point}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for point, group in (".,", ",.")
}


def _read_numbers(cells: set[str], point: str) -> dict[str, float]:
    """Return the cells that are finite numbers when `point` is the decimal mark."""
    numbers = {}
    for cell in cells:
        text = _PADDING.sub("", unicodedata.normalize("NFKC", cell)).replace("\u2212", "-")
        if _NUMBERS[point].fullmatch(text):
            try:
                number = float(text.replace("." if point == "," else ",", "").replace(",", "."))
            except ValueError:  # a sign or a mark with no digit
                continue
            if math.isfinite(number):
                numbers[cell] = number
    return numbers


def usual_mark(columns: Iterable[list[str]]) -> str:
    """Return the decimal mark that the top of a table shows."""
    cells = (cell for column in columns for cell in column[:_ROWS_TRIED])
    return "," if any(map(_DECIMAL_COMMA.fullmatch, cells)) else "."


def read_either_way(cells: set[str], mark: str) -> tuple[dict[str, float], str]:
    """Take the decimal mark that makes numbers of more cells, and else `mark`."""
    other_mark = "," if mark == "." else "."
    usual, other = _read_numbers(cells, mark), _read_numbers(cells, other_mark)
    if len(usual) != len(other):
        return max(usual, other, key=len), ""
    unsure = min((cell for cell in usual if other_mark in cell and cell in other), default="")
    doubt = unsure and f"{unsure!r} was read as {usual[unsure]:g}, not as a decimal fraction."
    return usual, doubt


def interpret(cells: list[str], mark: str = ".") -> tuple[Values, str]:
    """Return numbers with NaN or names with None for the blanks, and any doubt in words."""
    distinct = set(cells) - _BLANKS
    numbers, doubt = read_either_way(distinct, mark)
    # A few whole numbers that repeat, such as chromosomes, name groups.
    is_few = len(distinct) <= min(_MOST_LABELS, sum(cell in distinct for cell in cells) / 2)
    are_labels = is_few and all(number.is_integer() for number in numbers.values())
    if are_labels or not numbers or len(numbers) < _MOSTLY * len(distinct):
        return [cell if cell in distinct else None for cell in cells], ""
    if words := distinct - numbers.keys():
        count = sum(cell in words for cell in cells)
        doubt += f" Cells left blank for not being numbers: {count:,}, as {excerpt(min(words))}."
    return np.array([numbers.get(cell, math.nan) for cell in cells]), doubt.strip()
