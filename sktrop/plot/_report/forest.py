"""Trees packed for the page, with every branch length as it was read.

Nodes are in preorder. A node's shape is its taxon's position among the names if it is a leaf,
and else minus its number of children. Both arrays are little-endian, in Base64.
"""

import base64
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.trees._tree import Tree

BYTES_PER_NODE = (2 + 8) * 4 / 3


class _Positions(dict[str, int]):
    def __missing__(self, name: str) -> int:
        return self.setdefault(name, len(self))


def count_nodes(trees: Sequence[Tree]) -> Integers:
    """Return the number of nodes in each tree."""
    return np.array([len(tree._lengths) for tree in trees], np.int64) // 8


def _encode(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def pack(trees: Sequence[Tree], taxa: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    """Return the packed trees, and the names: `taxa`, then any others that the trees have."""
    names = _Positions((name, position) for position, name in enumerate(taxa))
    taxon_positions = np.fromiter(
        map(names.__getitem__, chain.from_iterable(tree.taxa for tree in trees)), np.int64
    )
    parents = np.frombuffer(b"".join(tree._parents for tree in trees), np.intc)
    leaves = np.frombuffer(b"".join(tree._leaves for tree in trees), np.intc)
    lengths = np.frombuffer(b"".join(tree._lengths for tree in trees), np.float64)

    sizes, n_taxa = count_nodes(trees), np.array([len(tree.taxa) for tree in trees])
    starts, first_taxa = sizes.cumsum() - sizes, n_taxa.cumsum() - n_taxa
    shapes = -np.bincount((parents + starts.repeat(sizes))[parents >= 0], minlength=len(parents))
    shapes[leaves >= 0] = taxon_positions[leaves[leaves >= 0] + first_taxa.repeat(n_taxa)]
    is_wide = bool(np.abs(shapes).max() > np.iinfo(np.int16).max)
    packed = {
        "starts": starts.tolist(),
        "shapes": _encode(shapes, "<i4" if is_wide else "<i2"),
        "lengths": _encode(lengths, "<f8"),
        "isWide": is_wide,
    }
    return packed, list(names)
