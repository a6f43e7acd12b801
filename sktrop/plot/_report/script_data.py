"""JSON that can stand inside a script element."""

import json


def to_json(data: object) -> str:
    """Return ASCII without "<", so that no name can close the element or open a comment."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def size_of(text: str) -> int:
    """Return the bytes that a string takes in a list."""
    is_plain = text.isascii() and text.isprintable() and not ("<" in text or "\\" in text)
    return len(text) + text.count('"') + 3 if is_plain else len(to_json(text)) + 1
