"""When two spellings name one taxon, and how Newick writes a name."""

import re
from collections.abc import Collection
from functools import lru_cache

from sktrop._support.naming import taxon_key

_NAMES_SHOWN = 5
_LINE_BREAKS = re.compile(r"[\n\r\0\x1a\ufeff]+")  # and what no text file keeps
_PLAIN_NAME = re.compile(r"[A-Za-z0-9_.\-]+")
_PLAIN_LABEL = re.compile(r"[A-Za-z0-9_.\-+/]*")


def on_one_line(name: str) -> str:
    """Return `name` with one space for each line break and the indentation around it."""
    if len(lines := _LINE_BREAKS.split(name)) == 1:
        return name
    return " ".join(filter(None, map(str.strip, lines))) or " "


@lru_cache(maxsize=4096)
def quote_name(name: str) -> str:
    """Return a leaf's name as Newick has it."""
    name = on_one_line(name)
    return name if _PLAIN_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'"


@lru_cache(maxsize=4096)
def quote_label(label: str) -> str:
    """Return an inner node's label as Newick has it. Programs expect ``95/100`` without quotes."""
    label = on_one_line(label)
    return label if _PLAIN_LABEL.fullmatch(label) else quote_name(label)


def list_names(names: Collection[str]) -> str:
    """Return the first few of `names`, for a message."""
    shown = ", ".join(repr(name) for name in sorted(names)[:_NAMES_SHOWN])
    hidden = len(names) - _NAMES_SHOWN
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


class Spellings(dict[str, str]):
    """Maps each name that is looked up to the first spelling of its taxon."""

    def __init__(self) -> None:
        self.first: dict[str, str] = {}  # by the taxon's key

    def __missing__(self, name: str) -> str:
        self[name] = self.first.setdefault(taxon_key(name), name)
        return self[name]
