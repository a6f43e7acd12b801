"""Read positions from names such as ``chr1:100-200`` and ``chr1_100_200.treefile``."""

import re
from collections.abc import Iterable

import numpy as np

from sktrop._support.arrays import Integers

_PREFIX, _SUFFIX = r"(?:.*[/\\])?(?:RAxML_\w+\.)?", r"(?:[._][A-Za-z].*)?"
_DIGITS = r"\d{1,3}(?:,\d{3}){1,4}|\d{1,15}"
_REGION = re.compile(rf"{_PREFIX}(.+):({_DIGITS})(?:(?:[-\u2013_]|\.\.)({_DIGITS}))?{_SUFFIX}")
_FILE_NAME = re.compile(rf"{_PREFIX}(.+?)[-_.](\d{{1,15}})(?:[-_.]|\.\.)(\d{{1,15}}){_SUFFIX}")
_SHORTEST_WINDOW = 10  # bases; numbers that lie closer than this count genes or replicates

Places = tuple[list[str], Integers, Integers]


def _parse(names: Iterable[str], pattern: re.Pattern[str]) -> Places | None:
    chroms, starts, ends = [], [], []
    for name in names:
        if not (found := pattern.fullmatch(name)):
            return None
        chroms.append(found[1])
        starts.append(int(found[2].replace(",", "")))
        ends.append(int((found[3] or found[2]).replace(",", "")))
    return chroms, np.array(starts, np.int64), np.array(ends, np.int64)


def parse_regions(names: Iterable[str]) -> Places | None:
    """Return the places, if all `names` are written as ``chr1:100-200`` or ``chr1:100``."""
    return _parse(names, _REGION)


def _steps(places: Places) -> tuple[Integers, Integers]:
    """Return how far the start and the end move from each window to the next on its chromosome."""
    chroms, starts, ends = places
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(chrom, len(numbers)) for chrom in chroms])
    order = np.lexsort((starts, codes))
    is_next = np.diff(codes[order]) == 0
    return np.diff(starts[order])[is_next], np.diff(ends[order])[is_next]


def parse_windows(names: list[str]) -> Places | None:
    """Return the places, if all `names` are those of windows along chromosomes.

    Without a colon, two numbers are also how genes and replicates are named. Such names count
    only if they behave as windows do: they are long, and each starts and ends after the last.
    """
    is_explicit = bool(places := parse_regions(names))
    if not (places := places or _parse(names, _FILE_NAME)):
        return None
    widths, (start_steps, end_steps) = places[2] - places[1], _steps(places)
    if not start_steps.any() or widths.min() < 0:
        return None
    if is_explicit and widths.any():
        return places
    is_advancing = min(start_steps.min(), end_steps.min() + 1) > 0  # the last may be cut short
    is_long = is_explicit or np.median(widths) >= _SHORTEST_WINDOW
    return (
        places if is_advancing and is_long and np.median(start_steps) >= _SHORTEST_WINDOW else None
    )
