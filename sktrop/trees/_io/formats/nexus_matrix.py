"""Read the names of the rows of a NEXUS matrix, which number the taxa if nothing else does."""

import re

from sktrop.trees._io.scanner.masks import unmask

_SEVERAL_STATES = re.compile(rb"\([^()]*+\)|\{[^{}]*+\}")
_INTERLEAVED = re.compile(rb"\binterleave\b(?!\s*=\s*no)")
_WORDS_AS_STATES = re.compile(rb"\b(?:continuous|tokens)\b")
_NO_ROW_NAMES = re.compile(rb"\b(?:transpose|nolabels|labels\s*=\s*no)\b(?!\s*=\s*no)")


def _dimension(name: bytes, settings: bytes) -> int | None:
    found = re.search(rb"\b" + name + rb"\s*=\s*(\d{1,15})", settings)
    return int(found[1]) if found else None


def _names_by_counting(matrix: bytes, n_states: int, words_are_states: bool) -> list[bytes]:
    """Return the names of rows that wrap, or share a line. None if the states do not add up."""
    names, n_left = [], 0
    for word in _SEVERAL_STATES.sub(b" ? ", matrix).split():
        if n_left == 0:
            names.append(word)
            n_left = n_states
        else:
            n_left -= 1 if words_are_states else len(word)
    return names if n_left == 0 else []


def row_names(matrix: bytes, settings: bytes) -> list[str]:
    """Return the names of the rows, or none if they are in doubt.

    `settings` holds the block's DIMENSIONS and FORMAT commands, in lower case.
    """
    if _NO_ROW_NAMES.search(settings):
        return []
    n_rows, n_states = _dimension(b"ntax", settings), _dimension(b"nchar", settings)
    lines = [line.split(None, 1) for line in matrix.splitlines() if line.strip()]
    names = list(dict.fromkeys(words[0] for words in lines))
    if n_states and not _INTERLEAVED.search(settings):
        counted = _names_by_counting(matrix, n_states, bool(_WORDS_AS_STATES.search(settings)))
        if counted or any(len(words) == 1 for words in lines):
            names = counted
    return list(map(unmask, names)) if n_rows in (None, len(names)) else []
