"""Find the branches of one tree in many, on the taxa that each of those has."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Integers
from sktrop.trees._branches import ABSENT, Branches, Codes, find_branches, taxon_codes
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest


class Matches(NamedTuple):
    """A row for each tree, and a column for the branch above each node of a `Shape`."""

    sides: Codes  # of the tree's taxa below the node
    is_decisive: Flags  # on the tree's taxa the branch is neither lost nor joined to another
    nodes: Integers  # the node of the forest with that split on the tree's taxa, or ABSENT

    @property
    def is_concordant(self) -> Flags:
        """Whether the tree is decisive, and has the split."""
        return self.is_decisive & (self.nodes != ABSENT)


def side_codes(shape: Shape, presence: Flags) -> Codes:
    """Return, for each row of `presence`, the code of its taxa below each node."""
    order, (first, end) = shape.order, shape.spans()
    running = np.zeros((len(presence), len(order) + 1), np.uint64)
    running[:, 1:] = presence[:, order] * taxon_codes(len(order))[order]
    np.bitwise_xor.accumulate(running, axis=1, out=running)
    return running.take(end, axis=1) ^ running.take(first, axis=1)


def match(shape: Shape, forest: Forest, branches: Branches) -> Matches:
    """Compare an unrooted `shape` on all the forest's taxa with each tree of a block."""
    sides = side_codes(shape, forest.presence)
    # A node stays a fork if three of the ways from it lead to taxa.
    by_parent = np.argsort(shape.parents, kind="stable")[1:]
    forks, groups = np.unique(shape.parents[by_parent], return_index=True)
    has_below, has_above = sides != 0, sides != sides[:, :1]
    n_down = np.add.reduceat(has_below[:, by_parent], groups, axis=1, dtype=np.int16)
    stays = np.ones(sides.shape, bool)
    stays[:, forks] = n_down + has_above[:, forks] >= 3
    is_decisive = has_below & has_above & stays & stays[:, shape.parents]
    return Matches(sides, is_decisive, find_branches(forest, branches, sides))
