"""The second pass: turn masked Newick into arrays over the nodes, in preorder.

Each tree ends in a semicolon, at which every loop stops. The kernel takes strict Newick only,
and says no more of a fault than where it is.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Integers
from sktrop._support.jit import helper, kernel
from sktrop.trees._io.scanner.masks import Bytes, as_int, byte_set

NO_LABEL = -1  # label k is k on a leaf, and -2 - k on a node with one child

_OPEN, _CLOSE, _COMMA, _COLON, _SEMICOLON = b"(),:;"
_ZERO, _POINT, _MINUS, _PLUS, _SMALL_E = b"0.-+e"
_IS_BLANK = byte_set(b" \t\n")
_ENDS_A_WORD = byte_set(b" \t\n(),:;]")
_IS_QUOTE = byte_set(b"'\"")
_GOES_ON = byte_set(b",)")

_UNDECIDED = -1.0
_LEAST_POWER, _MOST_POWER = -60, 40
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])  # all that a float holds


def _leading_bits(power: int) -> tuple[int, float]:
    """Return m of 62 bits and the power of two s with m <= 10**power / s < m + 1."""
    value, scale = Fraction(10) ** power, Fraction(2) ** (power * 10 // 3 - 66)
    while value / scale >= 2**62:
        scale *= 2
    return int(value / scale), float(scale)


_LEADING_BITS, _SCALES = map(
    np.array, zip(*map(_leading_bits, range(_LEAST_POWER, _MOST_POWER + 1)), strict=True)
)


@helper
def _nearest_float(digits: int, power: int, n_dropped: int) -> float:
    """Return the float nearest to ``digits * 10**power``, if 62 bits are enough to be sure."""
    if digits == 0:
        return 0.0
    if digits < 2**53 and -22 <= power <= 0:  # one division of exact floats rounds correctly
        return digits / _EXACT_POWERS[-power]
    if not _LEAST_POWER <= power <= _MOST_POWER:
        return _UNDECIDED
    ten, scale = _LEADING_BITS[power - _LEAST_POWER], _SCALES[power - _LEAST_POWER] * 2.0**62
    while digits < 2**61:
        digits, scale = digits * 2, scale / 2
    a, b, c, d = digits >> 31, digits & (2**31 - 1), ten >> 31, ten & (2**31 - 1)
    low = a * c + (a * d >> 31) + (b * c >> 31)  # digits * ten / 2**62
    # Two shifts, b * d and the rest of `ten` each lose less than 1. Digits past the 18th lose
    # less than 2**5, the most by which 18 digits are doubled.
    high = low + (36 if n_dropped else 4)
    return float(low) * scale if float(low) == float(high) else _UNDECIDED


@helper
def _number(text: Bytes, at: int) -> tuple[float, int]:
    """Read an unsigned decimal number. Return its value, or `_UNDECIDED`, and its end."""
    digits = power = n_digits = n_dropped = after_point = as_int(0)
    while True:
        digit = as_int(text[np.uintp(at)]) - _ZERO
        if 0 <= digit <= 9:
            n_digits += 1
            if digits < 10**17:
                digits, power = 10 * digits + digit, power - after_point
            else:
                n_dropped, power = n_dropped + 1, power + 1 - after_point
        elif digit == _POINT - _ZERO and not after_point:
            after_point = 1
        else:
            break
        at += 1
    if text[at] | 32 == _SMALL_E:
        sign = -1 if text[at + 1] == _MINUS else 1
        at += 2 if sign < 0 or text[at + 1] == _PLUS else 1
        start, exponent = at, 0
        while _ZERO <= text[at] <= _ZERO + 9 and at < start + 4:
            at, exponent = at + 1, 10 * exponent + as_int(text[at]) - _ZERO
        power, n_digits = power + sign * exponent, n_digits if at > start else 0
    if n_digits == 0 or not _ENDS_A_WORD[text[at]]:
        return _UNDECIDED, at
    return _nearest_float(digits, power, n_dropped), at


@helper
def _skip_blanks(text: Bytes, at: int) -> int:
    while _IS_BLANK[text[np.uintp(at)]]:
        at += 1
    return at


@helper
def _word_end(text: Bytes, at: int) -> int:
    while not _ENDS_A_WORD[text[np.uintp(at)]]:
        at += 1
    return at


@helper
def _slot(text: Bytes, start: int, end: int, seed: int, slots: Integers, words: Integers) -> int:
    """Return the slot of a hash table that holds the word's number plus 1, or is free for it."""
    code = np.uint64(seed)
    for at in range(start, end):
        code = (code ^ code >> np.uint64(29) ^ text[np.uintp(at)]) * np.uint64(0x9E3779B97F4A7C15)
    slot = as_int(code >> np.uint64(33)) & (len(slots) - 1)
    while slots[slot]:
        at, other = start, words[slots[slot] - 1, 0]
        while at < end and text[np.uintp(at)] == text[np.uintp(other)]:
            at, other = at + 1, other + 1
        if at == end and _ENDS_A_WORD[text[other]]:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@helper
def _copy_word(text: Bytes, at: int, copy: Bytes, size: int) -> int:
    """Append the word at `at` and a comma to `copy`, and return its new size."""
    while not _ENDS_A_WORD[text[np.uintp(at)]]:
        copy[np.uintp(size)] = text[np.uintp(at)]
        at, size = at + 1, size + 1
    copy[np.uintp(size)] = _COMMA
    return size + 1


@kernel
def parse(
    text: Bytes,
    max_depth: int,
    no_length: float,
    seed: int,
    parents: NDArray[np.intc],
    lengths: NDArray[np.float64],
    labels: NDArray[np.intc],
    starts: Integers,
    words: Integers,
    slots: Integers,
    undecided: Integers,
    label_places: Integers,
    inner_labels: Bytes,
    label_starts: Integers,
) -> tuple[int, int, int]:
    """Fill the arrays. Return the place of a fault or -1, and the rows of two of the arrays.

    `starts` gets the first node of each tree and the total, `words` the span of each distinct
    label, and `undecided` the node and the span of each length that is left to Python. `slots`
    is zero, and its size is a power of two above that of `parents`. `inner_labels` gets each
    tree's packed labels, from `label_starts` on; `label_places` is room to note where they stand.
    """
    at = n_nodes = n_words = n_undecided = label_size = as_int(0)
    for tree in range(len(starts) - 1):
        root, parent, node, depth = n_nodes, n_nodes - 1, -1, 0
        has_inner_labels = False
        mark = _COMMA  # the last one: after ',' or '(', a node begins
        while mark != _SEMICOLON:
            at = _skip_blanks(text, at)
            if mark == _CLOSE:
                has_label = node == parent + 1  # its last child is also its first
                node, parent, depth = parent, root + parents[parent], depth - 1
            else:
                if n_nodes == len(parents) or depth > max_depth:
                    return at, n_words, n_undecided
                node, n_nodes, has_label = n_nodes, n_nodes + 1, True
                parents[node], lengths[node], labels[node] = parent - root, no_length, NO_LABEL
                if text[at] == _OPEN:
                    at, parent, depth = at + 1, node, depth + 1
                    continue

            end = _word_end(text, at)
            if _IS_QUOTE[text[at]] or (mark != _CLOSE and (end == at or depth == 0)):
                return at, n_words, n_undecided
            label_places[node] = at
            has_inner_labels |= mark == _CLOSE and end > at
            if has_label and end > at:
                slot = _slot(text, at, end, seed, slots, words)
                if not slots[slot]:
                    words[n_words, 0], words[n_words, 1] = at, end
                    n_words += 1
                    slots[slot] = n_words
                labels[node] = -1 - slots[slot] if mark == _CLOSE else slots[slot] - 1
            at = _skip_blanks(text, end)

            if text[at] == _COLON:
                at = _skip_blanks(text, at + 1)
                length, end = _number(text, at)
                lengths[node] = length
                if length == _UNDECIDED:
                    end = _word_end(text, end)
                    undecided[n_undecided, 0] = node
                    undecided[n_undecided, 1], undecided[n_undecided, 2] = at, end
                    n_undecided += 1
                at = _skip_blanks(text, end)

            mark = as_int(text[at])
            if not (mark == _SEMICOLON if depth == 0 else _GOES_ON[mark]):
                return at, n_words, n_undecided
            at += 1
        for node in range(root, n_nodes if has_inner_labels else root):
            if labels[node] < 0:
                label_size = _copy_word(text, label_places[node], inner_labels, label_size)
        starts[tree + 1], label_starts[tree + 1] = n_nodes, label_size
    return -1, n_words, n_undecided
