"""What a cell holds: a number as some program writes it, a gap, or text."""

import math
import re
from collections.abc import Iterable

from sktrop._files.text import excerpt

MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "<na>", "null", "none"])
EITHER_MARK = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234
NAME_HEADINGS = re.compile(
    r"|id|.*[ _.]id|index|name|label|row|row.?names?|sample|tree|gene|locus|unnamed: 0|\.\.\.1",
    re.I,
)
# A comma at the end is a delimiter, as in "1.5, 2.5", and no decimal mark.
_NUMBER = re.compile(
    r"[-+\u2212]?(?:(?:\d[\d.,]*(?<!,)|[.,]\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.I
)
_SPACED_THOUSANDS = re.compile(r"[-+\u2212]?\d{1,3}(?:['\u2019\u00a0\u202f ]\d{3})+(?:[.,]\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}


class TableError(ValueError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _SPACED_THOUSANDS.fullmatch(cell))


def is_text(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_number(cell)


def counts_from(cells: list[str]) -> int | None:
    """Return 0 or 1 if `cells` count up from there, as default row and column names do."""
    for start in (0, 1):
        if all(cell == str(number) for number, cell in enumerate(cells, start)):
            return start
    return None


def all_decimals(cells: Iterable[str]) -> bool:
    numbers = [cell for cell in cells if is_number(cell)]
    return bool(numbers) and not any(cell.lstrip("+-").isdecimal() for cell in numbers)


def parse_value(cell: str, decimal_mark: str, line: int, column: int) -> float:
    if cell.lower() in MISSING:
        return math.nan
    where = f"{excerpt(cell)} in column {column + 1}"
    if not is_number(cell):
        raise TableError(line, f"{where} is not a number. Correct or remove it.")
    digits = re.sub(r"['\u2019\u00a0\u202f ]", "", cell).replace("\u2212", "-")
    other_mark = "," if decimal_mark == "." else "."
    if _GROUPED[decimal_mark].fullmatch(digits):
        digits = digits.replace(other_mark, "")
    if other_mark in digits or digits.count(decimal_mark) > 1:
        raise TableError(
            line,
            f"{where} does not fit the decimal mark {decimal_mark!r}. Use one mark throughout.",
        )
    if math.isinf(value := float(digits.replace(",", "."))):
        raise TableError(line, f"{where} is infinite. Correct or remove it.")
    return value
