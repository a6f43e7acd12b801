"""How names are compared, and how a message points to a tree."""

import unicodedata


def taxon_key(name: str) -> str:
    """Return what all spellings of a taxon share: Newick writes a space as an underscore."""
    return unicodedata.normalize("NFC", name).replace("_", " ")


def locate(source: str | None, number: int | None, name: str | None = None) -> str:
    """Return the words by which a message points to a tree."""
    tree = f"tree {number}" + (f" ({name!r})" if name else "")
    return f"{source}, {tree}" if source else tree
