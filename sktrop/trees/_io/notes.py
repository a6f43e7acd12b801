"""Gather warnings, so that a thousand of one kind make one."""

from collections import Counter
from typing import Self

from sktrop._support.advice import Advice, advice_of
from sktrop._support.warn import warn


class Notes:
    """Keeps the first message of each kind, and issues them at the end of a ``with`` block.

    They are issued before an error too, since a wrong encoding may be its cause.
    """

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def add(self, kind: str, message: str) -> None:
        """Note a message. `kind` is what is counted, in the plural."""
        self._first.setdefault(kind, message)
        self._counts[kind] += 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for kind, message in self._first.items():
            advice, count = advice_of(message), self._counts[kind]
            total = f" There are {count:,} {kind} in all." if count > 1 else ""
            warn(Advice(advice.problem + total, advice.remedy, advice.command))
