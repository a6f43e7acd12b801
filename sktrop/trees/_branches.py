"""The branches of trees as if unrooted and pruned, each under a code for its split.

Each taxon has 64 random bits, and a set of taxa has their XOR. Two given sets share a code with a
chance of 2**-64, and the code of the empty set is 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.arrays import Flags, Floats, Integers, Singles, frozen
from sktrop._support.jit import kernel
from sktrop._support.warn import warn
from sktrop.trees._forest import Forest

Codes = NDArray[np.uint64]

ABSENT = -1
MIN_SUPPORT = parameters.either(parameters.NONE, parameters.number(0, 100, "[]"))

_ROUNDING = 1e-6  # supports are held in single precision


class Branches(NamedTuple):
    """Arrays over the nodes of a forest. Of the nodes that make one split, one stands for all."""

    codes: Codes  # of the taxa below the node
    is_branch: Flags  # it stands for a split, and its support is not too low
    is_tip: Flags  # one side has one taxon
    lengths: Floats  # summed over the split's nodes; infinite if one is unknown
    supports: Singles  # the greatest of the split's nodes; negative if none is known
    roots: Integers  # for each tree, the node of the branch that holds its root, or ABSENT


def support_share(min_support: float | None) -> float | None:
    """Return a threshold from 0 to 1. A number above 1 is a percentage."""
    if min_support is None:
        return None
    return float(min_support / 100 if min_support > 1 else min_support)


def warn_if_no_supports(forest: Forest, min_support: float | None) -> None:
    """Say so if a threshold is given, and no branch has a support to compare with it."""
    if min_support and np.isnan(np.fmax.reduce(forest.supports)):
        problem = "The trees have no supports, so every branch counts."
        warn(Advice(problem, "Leave out min_support.", "Leave out --min-support."))


def taxon_codes(n_taxa: int) -> Codes:
    """Return the code of each taxon."""
    return np.random.RandomState(0).randint(1, 2**64, n_taxa, np.uint64)


def split_codes(sides: Codes, whole: Codes | np.uint64) -> Codes:
    """Return the lesser code of each split's two sides, which is the same from either."""
    return np.minimum(sides, sides ^ whole)


@kernel
def _merge(
    starts: Integers,
    parents: NDArray[np.intc],
    codes: Codes,
    sizes: NDArray[np.intc],
    is_branch: Flags,
    lengths: Floats,
    supports: Singles,
    roots: Integers,
) -> None:
    """Sum `codes` and `sizes` up from the leaves, and merge the nodes that make one split."""
    for tree in range(len(roots)):
        top, end = starts[tree], starts[tree + 1]
        for node in range(end - 1, top, -1):
            codes[top + parents[node]] ^= codes[node]
            sizes[top + parents[node]] += sizes[node]
        n_at_root, last_at_root, twin = 0, top, top
        for node in range(end - 1, top, -1):
            parent = top + parents[node]
            if not 0 < sizes[node] < sizes[top]:
                continue
            if sizes[parent] == sizes[node]:
                lengths[parent] += lengths[node]
                supports[parent] = max(supports[parent], supports[node])
                continue
            is_branch[node] = True
            if sizes[parent] == sizes[top]:
                n_at_root, last_at_root, twin = n_at_root + 1, node, last_at_root
        if n_at_root == 2:
            lengths[last_at_root] += lengths[twin]
            supports[last_at_root] = max(supports[last_at_root], supports[twin])
            is_branch[twin], roots[tree] = False, last_at_root


def branches_of(forest: Forest, min_support: float | None = None) -> Branches:
    """Return the branches of a block of trees. `min_support` runs from 0 to 1."""
    codes = np.append(taxon_codes(len(forest.taxa)), np.uint64(0))[forest.places]
    sizes, is_branch = (forest.places >= 0).astype(np.intc), np.zeros(len(codes), bool)
    lengths = np.where(np.isnan(forest.lengths), np.inf, forest.lengths)
    supports, roots = np.fmax(forest.supports, np.float32(-1)), np.full(len(forest), ABSENT)
    nodes = frozen(forest.starts, np.int64), frozen(forest.parents, np.intc)
    _merge(*nodes, codes, sizes, is_branch, lengths, supports, roots)
    totals = np.repeat(sizes[forest.starts[:-1]], np.diff(forest.starts))
    is_tip = (sizes == 1) | (sizes == totals - 1)
    if min_support:
        is_branch &= is_tip | (supports < 0) | (supports >= min_support - _ROUNDING)
    return Branches(codes, is_branch, is_tip, lengths, supports, roots)


@kernel
def _look_up(
    tops: Integers,
    ends: Integers,
    codes: Codes,
    is_branch: Flags,
    wanted: Codes,
    slots: Integers,
    out: Integers,
) -> None:
    """Put each tree's branches in a hash table, under the lesser code of their two sides."""
    mask = len(slots) - 1
    for tree in range(len(wanted)):
        whole = codes[tops[tree]]
        for k in range(len(slots)):
            slots[k] = ABSENT
        for node in range(tops[tree], ends[tree]):
            if is_branch[node]:
                slot = np.int64(min(codes[node], codes[node] ^ whole)) & mask
                while slots[slot] != ABSENT:
                    slot = (slot + 1) & mask
                slots[slot] = node
        for column in range(wanted.shape[1]):
            side, rest = wanted[tree, column], wanted[tree, column] ^ whole
            slot = np.int64(min(side, rest)) & mask
            while slots[slot] != ABSENT and side != codes[slots[slot]] != rest:
                slot = (slot + 1) & mask
            out[tree, column] = slots[slot]


def find_branches(
    forest: Forest, branches: Branches, sides: Codes, trees: Integers | slice = slice(None)
) -> Integers:
    """Return, for a row of codes for each of `trees`, the nodes with those splits, or ABSENT."""
    slots = np.empty(1 << (6 * len(forest.taxa)).bit_length(), np.int64)
    spans = frozen(forest.starts[:-1][trees], np.int64), frozen(forest.starts[1:][trees], np.int64)
    nodes = np.empty(sides.shape, np.int64)
    _look_up(*spans, branches.codes, branches.is_branch, frozen(sides, np.uint64), slots, nodes)
    return nodes
