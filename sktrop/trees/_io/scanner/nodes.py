"""Parse a batch of trees into arrays over their nodes."""

import math
import secrets
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._files.text import excerpt
from sktrop._support.limits import MAX_MAGNITUDE
from sktrop.trees._io.scanner.dialects import as_strict_newick
from sktrop.trees._io.scanner.masks import unmask
from sktrop.trees._io.scanner.parse_kernel import parse
from sktrop.trees._io.scanner.syntax import MAX_DEPTH, MAX_NODES, MEND, excess, explain

_SEED = secrets.randbits(62)  # of the hash table, so that no file can make all its names collide


class Nodes(NamedTuple):
    """The nodes of several trees, one tree after another and each in preorder."""

    starts: NDArray[np.int64]  # each tree's root, then the number of nodes
    parents: NDArray[np.intc]  # counted from the tree's root
    lengths: NDArray[np.float64]
    labels: NDArray[np.intc]  # k for words[k] on a leaf, -2 - k on a node with one child, else -1
    words: list[bytes]
    inner_labels: NDArray[np.uint8]  # packed, as a Tree holds them
    label_starts: NDArray[np.int64]  # where each tree's begin, then their size
    had_additions: bool = False  # whether the text was not strict Newick

    def trees_of(self, nodes: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return the tree that each of `nodes` is in."""
        return np.searchsorted(self.starts, nodes, side="right") - 1


class BrokenTreeError(ValueError):
    """A fault in the tree at `index` of a batch."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = int(index)


def _length(word: bytes) -> float:
    try:
        length = float(unmask(word))
    except ValueError:
        raise ValueError(f"Invalid edge length {excerpt(unmask(word))}. {MEND}") from None
    if not abs(length) <= MAX_MAGNITUDE:
        raise ValueError(f"it has a branch of length {length}. {MEND}")
    return length


def _parse_strictly(text: bytes, n_trees: int) -> Nodes:
    marks = np.frombuffer(text, np.uint8)
    room = n_trees + np.count_nonzero(marks == ord("(")) + np.count_nonzero(marks == ord(","))
    if room > MAX_NODES:  # refuse a huge tree before there are arrays for it
        for index, newick in enumerate(text.split(b";")):
            if len(newick) > MAX_NODES and (problem := excess(newick)):
                raise BrokenTreeError(index, problem)
    starts = np.zeros(n_trees + 1, np.int64)
    arrays = np.empty(room, np.intc), np.empty(room), np.empty(room, np.intc)
    spans, undecided = np.empty((room, 2), np.int64), np.empty((room, 3), np.int64)
    slots = np.zeros(2 << int(room).bit_length(), np.int64)
    for_labels = np.empty(room, np.int64), np.empty(len(text), np.uint8), np.zeros_like(starts)
    fault, n_words, n_undecided = parse(
        marks, MAX_DEPTH, math.nan, _SEED, *arrays, starts, spans, slots, undecided, *for_labels
    )
    words = [text[start:end] for start, end in spans[:n_words].tolist()]
    _, inner_labels, label_starts = for_labels
    nodes = Nodes(starts, *arrays, words, inner_labels[: label_starts[-1]], label_starts)
    for node, start, end in undecided[:n_undecided].tolist():
        try:
            nodes.lengths[node] = _length(text[start:end])
        except ValueError as error:
            raise BrokenTreeError(text.count(b";", 0, start), str(error)) from None
    if fault >= 0:
        start = text.rfind(b";", 0, fault) + 1
        problem = explain(text[start : text.find(b";", fault)], fault - start)
        raise BrokenTreeError(text.count(b";", 0, fault), problem)
    return nodes


def parse_batch(newicks: Sequence[bytes]) -> Nodes:
    """Return the nodes of masked trees, or raise `BrokenTreeError`."""
    text = b";".join([*newicks, b""])
    try:
        return _parse_strictly(text, len(newicks))
    except BrokenTreeError:
        if (strict := as_strict_newick(text)) == text:
            raise
    return _parse_strictly(strict, len(newicks))._replace(had_additions=True)
