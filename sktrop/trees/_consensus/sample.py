"""A bounded sample of trees that does not depend on their order."""

import numpy as np

from sktrop._support.arrays import Integers
from sktrop._support.sampling import sample_covering
from sktrop.trees._branches import Codes
from sktrop.trees._forest import Forest

_LEAVES = 400_000  # 1,100 trees of 363 taxa: enough for medians, and quick to score
_CELLS = 2_000_000  # trees by taxa, present or not: tables of so many take some 30 MB each
_TREES_PER_TAXON = 50


def _fingerprints(block: Forest) -> Codes:
    """Return a hash of each tree's nodes, supports and lengths."""
    words = (block.parents.astype(np.int64) << 32 | block.places + 1).view(np.uint64)
    for addend in (np.uint64(0), block.supports.view(np.uint32), block.lengths.view(np.uint64)):
        words = (words + addend) * np.uint64(0x9E3779B97F4A7C15)
        words ^= words >> np.uint64(32)
    return np.add.reduceat(words * words + words, block.starts[:-1])


def fingerprints_of(forest: Forest) -> Codes:
    """Return a number for each tree that depends on its content alone."""
    return np.concatenate(list(forest.map_blocks(_fingerprints, with_paths=False)))


def orderless_sample(forest: Forest, rows: Integers, fingerprints: Codes) -> Forest:
    """Return the trees at `rows` or a random part of them, sorted by their content."""
    n_taxa, n_leaves = len(forest.taxa), int(np.count_nonzero(forest.presence[rows]))
    size = min(_LEAVES * len(rows) // max(n_leaves, 1), _CELLS // n_taxa)
    per_taxon = min(_CELLS // n_taxa**2 + 1, _TREES_PER_TAXON)
    rows = rows[np.argsort(fingerprints[rows])]
    rows = sample_covering(forest.presence, rows, size, per_taxon)
    return forest[rows[np.argsort(fingerprints[rows])]]
