"""Hide the punctuation inside a quoted name, so that later steps see one plain word.

A masked character is written in two bytes, in the overlong form that UTF-8 forbids. No encoded
text can hold that form, so unmasking is never in doubt.
"""

import re
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
# Numba compiles a helper again for each constant that it is given, unless that is cast.
as_int: Callable[[Any], int] = cast(Any, np.int64)

PUNCTUATION = b"()[]{},:;=\\'\"*#/> \t\n\r\v\f\0"

_PUNCTUATION = re.compile(b"[" + re.escape(PUNCTUATION) + b"]")
_MASKED = re.compile(b"[\xc0\xc1][\x80-\xbf]")
_MASKS = {bytes([mark]): bytes([0xC0 | mark >> 6, 0x80 | mark & 63]) for mark in PUNCTUATION}
_UNMASKS = {masked: mark for mark, masked in _MASKS.items()}


def byte_set(marks: bytes) -> NDArray[np.bool_]:
    """Return the table in which a kernel looks up whether a byte is one of `marks`."""
    return np.isin(np.arange(256), list(marks))


def encode(text: str) -> bytes:
    """Return `text` as the bytes that the scanner reads."""
    return text.encode("utf-8", "surrogatepass")


def mask(name: str) -> bytes:
    """Return `name` as one word without punctuation."""
    return _PUNCTUATION.sub(lambda mark: _MASKS[mark[0]], encode(name))


def unmask(word: bytes) -> str:
    """Undo `mask`. A character that was cut in two, as in an excerpt, is replaced."""
    if word.isascii():
        return word.decode()
    return _MASKED.sub(lambda masked: _UNMASKS[masked[0]], word).decode("utf-8", "replace")
