"""The supports of branches, from the labels of inner nodes.

Of ``a/b`` or ``a/b/c`` the last part counts. IQ-TREE puts its quick tests of one branch first and
the bootstrap last, so that part means what a label of one number means.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Integers, Singles, frozen
from sktrop._support.jit import kernel
from sktrop._support.threads import row_blocks
from sktrop.trees._io.scanner.masks import Bytes
from sktrop.trees._labels import support_in
from sktrop.trees._tree import Tree

_COMMA, _SLASH, _POINT, _ZERO, _MINUS, _PLUS, _SMALL_E = b",/.0-+e"
_MASK, _MASKED_SLASH = b"\xc0\xaf"
_TREES_LOOKED_AT = 100  # to tell node numbers from supports
# Two whole percentages are equal once in 101 times or more, so this many pairs hold a repeat
# in all but one of 20,000 samples.
_PAIRS_WITH_A_REPEAT = 1000


@kernel
def _last_numbers(text: Bytes, numbers: Singles) -> None:
    """Write the number of each packed label that has one, as `support_in` finds it."""
    label = n_digits = n_decimals = exponent = n_exponent_digits = sign = 0
    digits, has_point, is_name, is_broken = 0.0, False, False, False
    for at in range(len(text)):
        byte = text[at]
        if _ZERO <= byte <= _ZERO + 9:
            if sign:
                exponent = min(10 * exponent + (byte - _ZERO), 999)
                n_exponent_digits += 1
            else:
                digits = 10 * digits + (byte - _ZERO)
                n_digits, n_decimals = n_digits + 1, n_decimals + has_point
        elif byte == _POINT:
            is_broken, has_point = is_broken or has_point or sign != 0, True
        elif byte | 32 == _SMALL_E:
            is_broken, sign = is_broken or sign != 0, 1
        elif byte in (_MINUS, _PLUS):
            is_broken = is_broken or sign == 0 or text[at - 1] | 32 != _SMALL_E
            sign = -1 if byte == _MINUS else 1
        elif byte in (_COMMA, _SLASH, _MASKED_SLASH):
            if byte == _COMMA:
                if n_digits and not (is_name or is_broken or (sign and not n_exponent_digits)):
                    numbers[label] = digits / 10.0 ** (n_decimals - sign * exponent)
                label, is_name = label + 1, False
            n_digits = n_decimals = exponent = n_exponent_digits = sign = 0
            digits, has_point, is_broken = 0.0, False, False
        elif byte != _MASK:
            is_name = True


def _share_at_roots(supports: Singles, parents: NDArray[np.intc], is_inner: NDArray) -> None:
    """Give both branches at a root with two children the support of their one split."""
    roots, children = np.flatnonzero(parents < 0), np.flatnonzero(parents == 0)
    supports[roots] = np.nan
    firsts = np.searchsorted(children, roots)
    firsts = firsts[np.diff(firsts, append=len(children)) == 2]
    left, right = children[firsts], children[firsts + 1]
    shared = np.fmax(supports[left], supports[right])
    supports[left] = supports[right] = np.where(is_inner[left] & is_inner[right], shared, np.nan)


def _fill_numbers(trees: Sequence[Tree], supports: Singles) -> None:
    parents = np.frombuffer(b"".join([tree._parents for tree in trees]), np.intc)
    is_inner = np.frombuffer(b"".join([tree._leaves for tree in trees]), np.intc) < 0
    text = b"".join([tree._labels or b"," * (tree._n_nodes() - len(tree.taxa)) for tree in trees])
    inner = np.flatnonzero(is_inner)
    numbers = np.full(len(inner), np.nan, np.float32)
    _last_numbers(frozen(np.frombuffer(text, np.uint8), np.uint8), numbers)
    supports[inner] = numbers
    _share_at_roots(supports, parents, is_inner)


def _are_node_numbers(trees: Sequence[Tree]) -> bool:
    """Tell whether the labels are whole numbers that run in a row, or never repeat in a tree."""
    n_pairs, are_in_a_row = 0, True
    for tree in islice((tree for tree in trees if tree._labels), _TREES_LOOKED_AT):
        labels = [label for label in tree._node_labels() if support_in(label) is not None]
        if not all(label.isdecimal() for label in labels):
            return False
        if len(numbers := set(map(float, labels))) < len(labels):
            return False
        n_pairs += math.comb(len(numbers), 2)
        are_in_a_row &= not numbers or max(numbers) - min(numbers) < len(numbers)
    return n_pairs > (2 if are_in_a_row else _PAIRS_WITH_A_REPEAT)


def _blocks(trees: Sequence[Tree], n_nodes: int) -> Iterator[tuple[Sequence[Tree], slice]]:
    starts: Integers = np.cumsum([0, *map(Tree._n_nodes, trees)])
    for rows in row_blocks(len(trees), n_nodes // len(trees)):
        yield trees[rows], slice(starts[rows.start], starts[rows.stop])


def _full_support(largest: float) -> float:
    """Return the number that stands for full support, or NaN if no usual scale has `largest`."""
    if largest <= 100:
        return 1 if largest <= 1 else 100
    return 1000 if largest == 1000 else math.nan  # PHYLIP and PhyML count their replicates


def read_supports(trees: Sequence[Tree], n_nodes: int) -> Singles:
    """Return the support of the branch above each node, from 0 to 1, or NaN.

    The largest number in the sample decides the scale. A root has none, and nor has the branch
    that parts one tip from the rest.
    """
    supports = np.full(n_nodes, np.nan, np.float32)
    if any(tree._labels for tree in trees) and not _are_node_numbers(trees):
        for block, nodes in _blocks(trees, n_nodes):
            _fill_numbers(block, supports[nodes])
        supports /= _full_support(float(np.fmax.reduce(supports)))
    return supports
