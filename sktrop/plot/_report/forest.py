"""Trees packed for the page, with every branch length and inner label as it was read.

Nodes are in preorder. A node's shape is its taxon's position among the names if it is a leaf,
and else minus its number of children. The labels are packed as in `sktrop.trees._labels`. The
arrays are little-endian, in Base64.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.plot._report.script_data import BASE64_GROWTH, encode
from sktrop.trees._forest import Forest
from sktrop.trees._names import Spellings, taxon_key
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._tree import Tree

_SHAPE_AND_LENGTH = (2 + 8) / 8  # over the bytes of a length


def packed_sizes(trees: Sequence[Tree]) -> Floats:
    """Return the bytes that each tree takes in the page."""
    sizes = [_SHAPE_AND_LENGTH * len(tree._lengths) + len(tree._labels) for tree in trees]
    return BASE64_GROWTH * np.array(sizes)


def pack(trees: Sequence[Tree], taxa: Sequence[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the index of the trees, and their arrays. `taxa` come first among the names."""
    sets, analysed = TaxonSets(trees), set(map(taxon_key, taxa))
    others = [name for name in sets.count_sets(Spellings()) if taxon_key(name) not in analysed]
    forest = Forest(sets, [*taxa, *others])
    starts = forest.starts[:-1]
    parents = (forest.parents + starts.repeat(np.diff(forest.starts)))[forest.parents >= 0]
    n_children = np.bincount(parents, minlength=len(forest.parents))
    shapes = np.where(n_children, -n_children, forest.places)
    is_wide = bool(np.abs(shapes).max() > np.iinfo(np.int16).max)
    labels = [tree._labels for tree in trees]
    index = {
        "taxa": forest.taxa,
        "starts": starts.tolist(),
        "labelStarts": np.cumsum([0, *map(len, labels)]).tolist(),
        "isWide": is_wide,
    }
    arrays = {
        "shapes": encode(shapes, "<i4" if is_wide else "<i2"),
        "lengths": encode(forest.lengths, "<f8"),
        "labels": encode(np.frombuffer(b"".join(labels), np.uint8), "u1"),
    }
    return index, arrays
