"""The first pass: cut text into statements, drop comments and mask what is quoted.

A support in a comment becomes the label of its node, if that has none.
The text ends in a zero byte, at which every loop stops.
"""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.jit import helper, kernel
from sktrop.trees._io.scanner.masks import PUNCTUATION, Bytes, as_int, byte_set

# The columns of a statement's row.
TEXT_END, CLEAN_END, FIRST_LINE, LAST_LINE, ENDING, ROOT_MARK = range(6)
N_COLUMNS = 6
IN_A_COMMENT = ord("[")  # as an ending: the comment never closes, and hides a semicolon

_LONGEST_NOTE = 1 << 16  # of those that span lines
_LONGEST_LENGTH = 64  # in characters, that a comment may follow and still give a support
_NEWLINE, _SEMICOLON, _HASH, _BACKSLASH, _EQUALS, _AMPERSAND = b"\n;#\\=&"
_OPEN_COMMENT, _CLOSE_COMMENT, _CLOSE_GROUP, _DOUBLE_QUOTE = b'[])"'
_COLON, _COMMA = b":,"
_KEYS = (b"posterior", b"prob", b"B")  # of BEAST, MrBayes and NHX
_SUPPORT_KEYS = np.frombuffer(b",".join([b"", *_KEYS, b""]), np.uint8)

_IS_BLANK = byte_set(b" \t\n\v\f")
_IS_QUOTE = byte_set(b"'\"")
_IS_MASKED = byte_set(PUNCTUATION)
_NEEDS_THOUGHT = byte_set(b"\0\n;['\"")
_MATTERS_IN_A_COMMENT = byte_set(b'\0\n;[]"')
_PRECEDES_A_WORD = byte_set(b" \t\n(),:=*")
_FOLLOWS_A_WORD = byte_set(b"\0\n(),:;=[]")
_MAY_FOLLOW_A_WORD = _FOLLOWS_A_WORD | _IS_BLANK
_IS_DIGIT = byte_set(b"0123456789")
_IS_IN_A_NUMBER = _IS_DIGIT | byte_set(b".eE+-")
_ENDS_A_KEY = byte_set(bytes(key[-1] for key in _KEYS))
_PRECEDES_A_KEY = byte_set(b"[&,: ")
_FOLLOWS_A_VALUE = byte_set(b"],:")
_BEGINS_A_NODE_S_TEXT = byte_set(b"(),")
_FOLLOWS_A_LABEL = byte_set(b":,)")
_NESTING = byte_set(b"(").astype(np.int8) - byte_set(b")")


@helper
def _closing_quote(text: Bytes, start: int, escape: int, last_mark: int) -> int:
    """Return where the quote at `start` closes, or else where the search stopped."""
    quote, at = text[start], start + 1
    while text[at] != 0 and text[at] != last_mark:
        if text[at + 1] == quote and (text[at] == quote or text[at] == escape):
            at += 1
        elif text[at] == quote:
            break
        at += 1
    return at


@helper
def _ends_a_word(text: Bytes, at: int) -> bool:
    at += 1
    while _IS_BLANK[text[at]] and text[at] != _NEWLINE:
        at += 1
    return _FOLLOWS_A_WORD[text[at]]


@helper
def _quoted_extent(text: Bytes, start: int, may_span: bool, is_last: bool) -> tuple[int, int]:
    """Return the end of what is quoted, -1 for a stray quote, and the escape that is in use."""
    quote, none = text[start], as_int(-1)
    backslash, newline = as_int(_BACKSLASH), as_int(_NEWLINE)
    end = _closing_quote(text, start, none, newline)
    if not (text[end] == quote and _ends_a_word(text, end)):  # as in 'Ant\'s'
        other = _closing_quote(text, start, backslash, newline)
        if other != end and text[other] == quote and _MAY_FOLLOW_A_WORD[text[other + 1]]:
            return other, backslash
    if text[end] == quote:
        return end, none
    if text[end] == 0:  # the text was cut inside a name, unless the tree goes on
        for at in range(start, end):
            if text[at] == _CLOSE_GROUP:
                return none, none
        return end, none
    if may_span:
        end = _closing_quote(text, start, none, none)
        if end - start < _LONGEST_NOTE:
            if text[end] == 0:
                return (none if is_last else end), none
            if text[end + 1] == _SEMICOLON or _IS_BLANK[text[end + 1]]:
                return end, none
    return none, none


@helper
def _skip_comment(text: Bytes, at: int, line_mark: int) -> tuple[int, int, bool]:
    """Return the comment's last byte, its line ends, and whether it hides a ';' for good."""
    depth, n_lines, hides = 1, 0, False
    while depth:
        at += 1
        while not _MATTERS_IN_A_COMMENT[text[np.uintp(at)]]:
            at += 1
        byte = text[at]
        if byte == 0:
            return at - 1, n_lines, hides
        if byte == _DOUBLE_QUOTE and text[at - 1] == _EQUALS:  # as in [&note="a]"]
            end = _closing_quote(text, at, as_int(-1), as_int(_NEWLINE))
            if text[end] == byte and _FOLLOWS_A_WORD[text[end + 1]]:
                at = end
        depth += (byte == _OPEN_COMMENT) - (byte == _CLOSE_COMMENT)
        n_lines += byte == line_mark
        hides |= byte == _SEMICOLON
    return at, n_lines, False


@helper
def _follows_a_support_key(text: Bytes, equals: int) -> bool:
    for end in range(1, len(_SUPPORT_KEYS)):
        if _SUPPORT_KEYS[end] == _COMMA:
            key, at = end - 1, equals - 1
            while _SUPPORT_KEYS[key] != _COMMA and _SUPPORT_KEYS[key] == text[at]:
                key, at = key - 1, at - 1
            if _SUPPORT_KEYS[key] == _COMMA and _PRECEDES_A_KEY[text[at]]:
                return True
    return False


@helper
def _support_in_comment(text: Bytes, start: int, end: int) -> tuple[int, int]:
    """Return the span of the number in ``[100]`` or ``[&prob=0.9]``, or an empty one."""
    at = start
    while at < end:
        if at == start or (_ENDS_A_KEY[text[at - 1]] and _follows_a_support_key(text, at)):
            stop = at + 1
            while _IS_IN_A_NUMBER[text[stop]]:
                stop += 1
            is_whole = stop == end if at == start else _FOLLOWS_A_VALUE[text[stop]]
            if is_whole and _IS_DIGIT[text[at + 1]]:
                return at + 1, stop
        at += 1
        while at < end and text[np.uintp(at)] != _EQUALS:
            at += 1
    return end, end


@helper
def _label_from_comment(text: Bytes, start: int, end: int, clean: Bytes, size: int) -> int:
    """Give a comment's support to the inner node that `clean` ends in. Return the new size."""
    place = size
    while not _BEGINS_A_NODE_S_TEXT[clean[place - 1]]:
        place -= 1
        if size - place > _LONGEST_LENGTH:
            return size
    lacks_label = clean[place] == _COLON if place < size else _FOLLOWS_A_LABEL[text[end + 1]]
    if clean[place - 1] != _CLOSE_GROUP or not lacks_label:
        return size
    first, stop = _support_in_comment(text, start, end)
    if first == stop:
        return size
    for at in range(size - 1, place - 1, -1):
        clean[at + stop - first] = clean[at]
    for at in range(first, stop):
        clean[place + at - first] = text[at]
    return size + stop - first


@kernel
def split(
    text: Bytes,
    at: int,
    line: int,
    line_mark: int,
    by_line: bool,
    is_last: bool,
    clean: Bytes,
    rows: NDArray[np.int64],
) -> int:
    """Describe the statements from `at` on in `rows`, and return how many there are.

    A statement ends at a semicolon, at a zero and, if `by_line`, at a line end outside
    parentheses. Its text goes to `clean`, which needs twice the room of `text`. Each `line_mark`
    adds one to `line`. An empty statement gets a row only if it may be the end of another.
    """
    n_rows = size = start = depth = root_mark = 0
    first_line, comment_line, was_closed = line, 0, False
    while at < len(text) and n_rows < len(rows):
        byte = text[at]
        if size == start:
            first_line = line
        if byte == 0 or byte == _SEMICOLON or (by_line and byte == _NEWLINE and depth <= 0):
            if size > start or byte == 0 or (byte == _SEMICOLON and not was_closed):
                while size > start and _IS_BLANK[clean[size - 1]]:
                    size -= 1
                rows[n_rows, TEXT_END], rows[n_rows, CLEAN_END] = at, size
                rows[n_rows, FIRST_LINE] = comment_line if comment_line else first_line
                rows[n_rows, LAST_LINE], rows[n_rows, ROOT_MARK] = line, root_mark
                rows[n_rows, ENDING] = IN_A_COMMENT if comment_line else byte
                n_rows, start, depth, root_mark, comment_line = n_rows + 1, size, 0, 0, 0
                was_closed = byte == _SEMICOLON
        elif byte == _OPEN_COMMENT:
            end, n_lines, hides = _skip_comment(text, at, line_mark)
            if end == at + 3 and text[at + 1] == _AMPERSAND and depth == 0:  # [&R] or [&U]
                root_mark = text[at + 2]
            if depth > 0:
                size = _label_from_comment(text, at, end, clean, size)
            comment_line = line if hides else 0
            at, line = end, line + n_lines
        elif size == start and byte == _HASH:
            while text[at + 1] != _NEWLINE and text[at + 1] != 0:
                at += 1
        elif size > start or not _IS_BLANK[byte]:
            end = escape = -1
            if _IS_QUOTE[byte] and (
                size == start or _PRECEDES_A_WORD[clean[size - 1]]
            ):  # not O'Brien
                may_span = depth == 0 and not by_line and line_mark == _NEWLINE
                end, escape = _quoted_extent(text, at, may_span, is_last)
            if end < 0:
                while True:  # most of the text passes through here
                    clean[np.uintp(size)] = text[np.uintp(at)]
                    depth += _NESTING[text[np.uintp(at)]]
                    size += 1
                    if _NEEDS_THOUGHT[text[np.uintp(at + 1)]]:
                        break
                    at += 1
            else:
                while at + 1 < end:
                    at += 1
                    at += text[at + 1] == byte and (text[at] == byte or text[at] == escape)
                    line += text[at] == line_mark
                    clean[size] = text[at]
                    if _IS_MASKED[text[at]]:
                        clean[size], clean[size + 1] = 0xC0 | text[at] >> 6, 0x80 | text[at] & 63
                        size += 1
                    size += 1
                at += text[end] != 0
        line += byte == line_mark
        at += 1
    return n_rows
