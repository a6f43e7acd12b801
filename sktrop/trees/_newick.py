"""Write many trees as Newick, with the text of `Tree.to_newick`.

A kernel writes the lengths that have at most 15 digits. Two such decimals are never the same
float, so the one that gives the length back is what `repr` finds. Python writes the others.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers
from sktrop._support.jit import helper, kernel
from sktrop.trees._io.scanner.masks import Bytes, as_int, unmask
from sktrop.trees._io.scanner.statements import in_batches
from sktrop.trees._labels import words_of
from sktrop.trees._names import quote_label, quote_name
from sktrop.trees._tree import Tree

_END = 0xFF  # of a word, since UTF-8 never has this byte
_OPEN, _CLOSE, _COMMA, _COLON, _SEMICOLON, _NEWLINE, _ZERO, _POINT, _E, _MINUS = b"(),:;\n0.e-"
_NO_LENGTH, _AS_A_WORD = -1, -2  # in place of a count of decimals
_POWERS = np.array([float(10**power) for power in range(23)])  # all that a float holds exactly
_PLAIN = bytes(byte for byte in range(128) if quote_name(chr(byte)) == chr(byte))
_ROOM_PER_NODE = 28  # for its marks, and a length that the kernel writes


@helper
def _write_word(words: Bytes, at: int, text: Bytes, size: int) -> int:
    while words[np.uintp(at)] != _END:
        text[np.uintp(size)] = words[np.uintp(at)]
        at, size = at + 1, size + 1
    return size


@helper
def _write_decimal(digits: int, n_decimals: int, text: Bytes, size: int) -> int:
    """Write ``digits / 10**n_decimals`` as `repr` does, and return the text's new size."""
    while n_decimals > 4 and digits % 10_000 == 0:
        digits, n_decimals = digits // 10_000, n_decimals - 4
    while n_decimals > 1 and digits % 10 == 0:
        digits, n_decimals = digits // 10, n_decimals - 1
    n_digits = as_int(1)
    while digits >= _POWERS[n_digits]:
        n_digits += 1
    exponent = n_decimals - n_digits + 1
    if exponent > 4:  # below 0.0001
        n_decimals = n_digits - 1
    end = size + max(n_digits, n_decimals + 1) + (n_decimals > 0)
    for at in range(end - 1, size - 1, -1):
        if n_decimals and at == end - 1 - n_decimals:
            text[at] = _POINT
        else:
            text[at], digits = _ZERO + digits % 10, digits // 10
    if exponent <= 4:
        return end
    text[end], text[end + 1] = _E, _MINUS
    text[end + 2], text[end + 3] = _ZERO + exponent // 10, _ZERO + exponent % 10
    return end + 4


@kernel
def _write(
    parents: NDArray[np.intc],
    words: Bytes,
    names: Integers,
    digits: Integers,
    n_decimals: Integers,
    text: Bytes,
) -> int:
    """Write a line for each tree, and return the size of the text.

    `names` says where each node's name or label is in `words`, and so does `digits` for a length
    that is given as a word.
    """
    size = root = as_int(0)
    for first in range(len(parents)):
        if parents[first] < 0:
            root = first
        next_parent = parents[first + 1] if first + 1 < len(parents) else -1
        if next_parent == first - root:
            text[size], size = _OPEN, size + 1
            continue
        node = first  # a leaf, and then each node that it is the last leaf of
        while True:
            size = _write_word(words, names[node], text, size)
            if n_decimals[node] != _NO_LENGTH:
                text[size] = _COLON
                if n_decimals[node] == _AS_A_WORD:
                    size = _write_word(words, digits[node], text, size + 1)
                else:
                    size = _write_decimal(digits[node], n_decimals[node], text, size + 1)
            if parents[node] == next_parent:
                break
            text[size], size, node = _CLOSE, size + 1, root + parents[node]
        if next_parent < 0:
            text[size], text[size + 1], size = _SEMICOLON, _NEWLINE, size + 2
        else:
            text[size], size = _COMMA, size + 1
    return size


def _as_decimals(lengths: Floats) -> tuple[Integers, Integers]:
    """Return each length's 15 digits, and how many of them follow the point."""
    is_moderate = (lengths > 0) & (lengths < 1e13)
    moderate = np.where(is_moderate, lengths, 1.0)
    n_decimals = np.minimum(14 - np.floor(np.log10(moderate)).astype(np.int64), len(_POWERS) - 1)
    digits = np.rint(moderate * _POWERS[n_decimals])
    is_exact = (digits / _POWERS[n_decimals] == lengths) & (digits <= 1e15)
    is_zero = lengths.view(np.int64) == 0  # and not -0.0
    digits[is_zero] = 0
    n_decimals[~(is_exact | is_zero)] = _AS_A_WORD
    n_decimals[np.isnan(lengths)] = _NO_LENGTH
    return digits.astype(np.int64), n_decimals


def _name_words(taxa: tuple[str, ...]) -> bytes:
    end, names = bytes([_END]), (",".join(taxa) + ",").encode()
    if names.translate(None, _PLAIN) == b"," * len(taxa):  # nothing to quote
        return names.replace(b",", end)
    return b"".join([quote_name(name).encode() + end for name in taxa])


def _label_words(tree: Tree, labels: bool) -> bytes:
    end = bytes([_END])
    if not (labels and tree._labels):
        return end * (tree._n_nodes() - len(tree.taxa))
    if not tree._labels.translate(None, b"0123456789./,"):  # as nearly always: nothing to quote
        return tree._labels.replace(b",", end)
    return b"".join([quote_label(unmask(word)).encode() + end for word in words_of(tree._labels)])


def _lines(trees: Sequence[Tree], name_words: Iterable[bytes], labels: bool) -> bytes:
    parents = np.frombuffer(b"".join([tree._parents for tree in trees]), np.intc)
    leaves = np.frombuffer(b"".join([tree._leaves for tree in trees]), np.intc)
    lengths = np.frombuffer(b"".join([tree._lengths for tree in trees]))
    digits, n_decimals = _as_decimals(lengths)
    is_word = n_decimals == _AS_A_WORD
    long_lengths = "\xff".join([*map(repr, lengths[is_word].tolist()), ""]).encode("latin-1")

    # The words are the taxa of each tree, then the labels, then the long lengths.
    parts = [*name_words, *[_label_words(tree, labels) for tree in trees], long_lengths]
    words = np.frombuffer(b"".join(parts), np.uint8)
    word_starts = np.append(0, np.flatnonzero(words == _END) + 1)
    first_taxa = np.cumsum([0, *[len(tree.taxa) for tree in trees]])
    word_of_node = first_taxa[np.cumsum(parents < 0) - 1] + leaves
    word_of_node[leaves < 0] = np.arange(first_taxa[-1], len(leaves))
    digits[is_word] = word_starts[len(leaves) : -1]

    text = np.empty(len(words) + _ROOM_PER_NODE * len(parents), np.uint8)
    size = _write(parents, words, word_starts[word_of_node], digits, n_decimals, text)
    return text[:size].tobytes()


def newick_lines(trees: Iterable[Tree], *, labels: bool) -> Iterator[bytes]:
    """Yield the trees in UTF-8, one on each line, in pieces of whole lines."""
    for batch in in_batches(trees, lambda tree: len(tree._parents) + len(tree._lengths)):
        distinct = {id(tree.taxa): tree.taxa for tree in batch}
        words = {key: _name_words(taxa) for key, taxa in distinct.items()}
        yield _lines(batch, [words[id(tree.taxa)] for tree in batch], labels)
