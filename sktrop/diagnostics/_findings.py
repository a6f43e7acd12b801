"""A part of a summary, and the words for its numbers and lists."""

from collections.abc import Sequence
from typing import NamedTuple

_MOST_LISTED = 24


class Finding(NamedTuple):
    """A part of the summary of an `Exploration`.

    Attributes
    ----------
    topic : str
        What it is about, such as ``"Groups"`` or ``"Map"``.
    text : str
        A few plain sentences.
    is_warning : bool
        Whether it tells of something that could mislead.

    See Also
    --------
    Exploration : Holds a list of these.
    """

    topic: str
    text: str
    is_warning: bool = False


def count(n: int, noun: str, plural: str | None = None) -> str:
    """Return a number with its noun."""
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def join_words(words: Sequence[str]) -> str:
    """Return "a, b and c"."""
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def percent(share: float) -> str:
    """Return a share as a percentage with two digits."""
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"


def whole_percent(share: float) -> str:
    """Return a share in whole percent, keeping "0%" for none and "100%" for all."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"
