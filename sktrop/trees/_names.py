"""When two spellings name one taxon."""

import unicodedata
from collections.abc import Collection

_NAMES_SHOWN = 5


def taxon_key(name: str) -> str:
    """Return what all spellings of a taxon share: Newick writes a space as an underscore."""
    return unicodedata.normalize("NFC", name).replace("_", " ")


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
