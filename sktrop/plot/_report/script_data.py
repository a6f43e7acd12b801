"""Values as the page's script reads them: JSON that can stand inside a script element."""

import base64
import json
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from sktrop._support.arrays import Floats
from sktrop.trees._names import taxon_key

BASE64_GROWTH = 4 / 3


def to_json(data: object) -> str:
    """Return ASCII without "<", so that no name can close the element or open a comment."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def size_of(text: str) -> int:
    """Return the bytes that a string takes in a list."""
    is_plain = text.isascii() and text.isprintable() and not ("<" in text or "\\" in text)
    return len(text) + text.count('"') + 3 if is_plain else len(to_json(text)) + 1


def encode(values: ArrayLike, dtype: str) -> str:
    """Return an array in Base64, row after row."""
    return base64.b64encode(np.ascontiguousarray(values, dtype).data).decode()


def rounded(values: Floats, digits: int = 6) -> Floats:
    """Keep about so many digits of the typical value, whatever the scale."""
    typical = np.median(np.abs(values)) or np.abs(values).max() or 1.0
    return np.round(values, digits - int(np.floor(np.log10(typical))))


class TaxonNumbers(dict[str, int]):
    """The position of each taxon, under any of its spellings. The script knows taxa by these."""

    def __init__(self, taxa: Sequence[str]) -> None:
        super().__init__((taxon_key(taxon), number) for number, taxon in enumerate(taxa))

    def __missing__(self, name: str) -> int:
        if (key := taxon_key(name)) == name:
            raise KeyError(name)
        return self.setdefault(name, self[key])

    def of(self, names: Iterable[str]) -> list[int]:
        """Return the positions of several taxa."""
        return list(map(self.__getitem__, names))
