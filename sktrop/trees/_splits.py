"""The splits of many unrooted trees, as bit sets over a list of taxa.

Taxon k is bit ``k % 64`` of word ``k // 64``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags, Integers, frozen
from sktrop._support.jit import helper, kernel
from sktrop._support.threads import row_blocks

Bits = NDArray[np.uint64]

_EMPTY = -1
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio


class Splits(NamedTuple):
    """The inner branches of trees. Each has two or more of the wanted taxa on both sides.

    A split is held as its side without the first taxon that the tree has. The other side is
    ``present[tree] & ~side``, so trees that differ in taxa may share a side and not the split.
    """

    sides: Bits  # (n_sides, n_words): each side once, in order of first appearance
    numbers: NDArray[np.intc]  # the rows of `sides` that each tree has, once each, tree by tree
    starts: Integers  # (n_trees + 1,): where each tree's `numbers` begin
    present: Bits  # (n_trees, n_words): the taxa that each tree has

    def tally(self, start: int, stop: int) -> Integers:
        """Return how many of the trees ``start:stop`` have each side."""
        numbers = self.numbers[self.starts[start] : self.starts[stop]]
        return np.bincount(numbers, minlength=len(self.sides))


def to_bits(flags: Flags) -> Bits:
    """Return the bit set of each row of flags."""
    padded = np.pad(np.ascontiguousarray(flags), [(0, 0), (0, -flags.shape[1] % 64)])
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def to_flags(bits: Bits, n_taxa: int) -> Flags:
    """Return a flag for each taxon in place of the last axis of bit sets."""
    octets = np.ascontiguousarray(bits, "<u8").view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=n_taxa, bitorder="little").view(bool)


@helper
def _slot_of(side: Bits, sides: Bits, slots: Integers) -> int:
    """Return the slot of a hash table that holds the number of `side`, or else a free one."""
    code = np.uint64(0)
    for word in side:
        code = (code ^ word) * _MIXER
        code ^= code >> np.uint64(32)
    slot = np.int64((code * _MIXER) >> np.uint64(24)) & (len(slots) - 1)
    while slots[slot] != _EMPTY:
        difference = np.uint64(0)
        for word in range(len(side)):
            difference |= sides[slots[slot], word] ^ side[word]
        if not difference:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return int(slot)


@kernel
def _index(sides: Bits, slots: Integers) -> None:
    for number in range(len(sides)):
        slots[_slot_of(sides[number], sides, slots)] = number


@helper
def _gather(
    parents: NDArray[np.intc], places: NDArray[np.intc], below: Bits, sizes: Integers
) -> int:
    """Write the set and the count of wanted taxa below each node. Return the first taxon."""
    first = 64 * below.shape[1] - 1
    for node in range(len(parents)):
        for word in range(below.shape[1]):
            below[node, word] = 0
        sizes[node] = places[node] >= 0
        if sizes[node]:
            below[node, places[node] >> 6] = np.uint64(1) << np.uint64(places[node] & 63)
            first = min(first, places[node])
    for node in range(len(parents) - 1, 0, -1):
        sizes[parents[node]] += sizes[node]
        for word in range(below.shape[1]):
            below[parents[node], word] |= below[node, word]
    return first


@kernel
def _number_splits(
    nodes: Integers,
    parents: NDArray[np.intc],
    places: NDArray[np.intc],
    below: Bits,
    sizes: Integers,
    sides: Bits,
    slots: Integers,
    n_sides: int,
    last_tree: Integers,
    first_tree: int,
    numbers: NDArray[np.intc],
    starts: Integers,
) -> int:
    """Number the splits of trees whose `nodes` lie end to end. Return the new `n_sides`."""
    for tree in range(first_tree, first_tree + len(nodes) - 1):
        low, high = nodes[tree - first_tree], nodes[tree - first_tree + 1]
        first = _gather(parents[low:high], places[low:high], below, sizes)
        end = starts[tree]
        for node in range(1, high - low):
            if not 2 <= sizes[node] <= sizes[0] - 2:
                continue
            side = below[node]
            if (side[first >> 6] >> np.uint64(first & 63)) & np.uint64(1):
                for word in range(len(side)):
                    side[word] ^= below[0, word]
            slot = _slot_of(side, sides, slots)
            if slots[slot] == _EMPTY:
                for word in range(len(side)):
                    sides[n_sides, word] = side[word]
                slots[slot] = n_sides
                n_sides += 1
            # The two branches at a root, or at a node with one child, make one split.
            if last_tree[slots[slot]] != tree:
                last_tree[slots[slot]], numbers[end] = tree, slots[slot]
                end += 1
        starts[tree + 1] = end
    return n_sides


def find_splits(
    nodes: Integers, parents: NDArray[np.intc], places: NDArray[np.intc], presence: Flags
) -> Splits:
    """Return the splits of the trees whose `nodes` lie end to end, as in a `Forest`."""
    n_trees, present = len(presence), to_bits(presence)
    parents, places = frozen(parents, np.intc), frozen(places, np.intc)
    most_splits = np.maximum(presence.sum(axis=1) - 3, 0)
    most_nodes = int(np.diff(nodes).max(initial=1))
    numbers, starts = np.empty(most_splits.sum(), np.intc), np.zeros(n_trees + 1, np.int64)
    n_sides, n_words = 0, present.shape[1]
    sides, slots = np.empty((0, n_words), np.uint64), np.full(1, _EMPTY)
    last_tree = np.empty(0, np.int64)
    below, sizes = np.empty((most_nodes, n_words), np.uint64), np.empty(most_nodes, np.int64)

    for block in row_blocks(n_trees, 4 * most_nodes):
        if (needed := n_sides + int(most_splits[block].sum())) > len(sides):
            room = 1 << needed.bit_length()
            sides = np.pad(sides, [(0, room - len(sides)), (0, 0)])
            slots, last_tree = np.full(2 * room, _EMPTY), np.full(room, _EMPTY)
            _index(sides[:n_sides], slots)
        n_sides = _number_splits(
            nodes[block.start : block.stop + 1], parents, places, below, sizes,
            sides, slots, n_sides, last_tree, block.start, numbers, starts,
        )  # fmt: skip
    return Splits(sides[:n_sides].copy(), numbers[: starts[-1]], starts, present)
