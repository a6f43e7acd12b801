"""A bounded sample of trees that does not depend on their order."""

import numpy as np

from sktrop._support.arrays import Integers
from sktrop._support.sampling import sample_covering
from sktrop.trees._consensus.branches import Codes
from sktrop.trees._forest import Forest

_LEAVES = 400_000  # 1,100 trees of 363 taxa: a median of so many is within a few percent
_LEAST_TREES = 200
_TREES_PER_TAXON = 50


def _fingerprints(block: Forest) -> Codes:
    """Return a hash of each tree's nodes and lengths."""
    words = (block.parents.astype(np.int64) << 32 | block.places + 1).view(np.uint64)
    for addend in (np.uint64(0), block.lengths.view(np.uint64)):
        words = (words + addend) * np.uint64(0x9E3779B97F4A7C15)
        words ^= words >> np.uint64(32)
    return np.add.reduceat(words * words + words, block.starts[:-1])


def fingerprints_of(forest: Forest) -> Codes:
    """Return a number for each tree that depends on its content alone."""
    return np.concatenate(list(forest.map_blocks(_fingerprints, with_paths=False)))


def orderless_sample(forest: Forest, rows: Integers, fingerprints: Codes) -> Forest:
    """Return the trees at `rows` or a random part of them, sorted by their content."""
    size = max(_LEAVES // len(forest.taxa), _LEAST_TREES)
    rows = rows[np.argsort(fingerprints[rows])]
    rows = sample_covering(forest.presence, rows, size, _TREES_PER_TAXON)
    return forest[rows[np.argsort(fingerprints[rows])]]
