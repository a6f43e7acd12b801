"""A random sample of trees that does not depend on their order."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._support.threads import row_blocks, run_all
from sktrop.trees._forest import Forest
from sktrop.trees._views.shapes import length_floor, measure_shapes
from sktrop.trees._views.shared_splits import Codes, summing_codes


def _keys(block: Forest, floor: float) -> tuple[Codes, Floats]:
    """Return a hash of each tree's topology, and a number that its tips' proportions give.

    Neither depends on the root, the rate, the order of children, or branches of length 0.
    """
    shapes = measure_shapes(block, np.empty((0, 2), np.intc), floor)
    leaves, runs, counts = shapes.clades
    codes = summing_codes(len(block.taxa))
    sums = np.cumsum(np.pad(codes[leaves], [(0, 0), (1, 0)]), axis=1)
    starts, ends = (np.take_along_axis(sums, runs[:, :, k], axis=1) for k in (0, 1))
    totals = np.take_along_axis(sums, counts[:, :1], axis=1)
    splits = (ends - starts) * (totals - (ends - starts))
    hashes = (splits ^ (splits >> np.uint64(29))).sum(axis=1) + totals[:, 0]
    tips = np.abs(shapes.tips)
    return hashes, (tips * codes).sum(axis=1) / np.maximum(tips.sum(axis=1), 1e-300)


def draw_sample(forest: Forest, size: int, random_state: np.random.RandomState) -> Forest:
    """Return at most `size` of the trees in random order, the same however they were ordered."""
    floor = length_floor(forest)
    blocks = row_blocks(len(forest), 8 * len(forest.taxa))
    found = run_all(lambda rows: _keys(forest[rows], floor), blocks)
    hashes, proportions = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((proportions, hashes))
    return forest[order[random_state.permutation(len(forest))[:size]]]
