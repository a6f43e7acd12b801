"""Keep the branches that most trees have, which mean distances can lose.

A taxon that jumps among three or more distant places is on average between them.
"""

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers, Singles
from sktrop.trees._branches import Branches, Codes, split_codes
from sktrop.trees._consensus.matching import side_codes
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest

# Neighbour joining finds a branch that is this many times as long as any error in the distances
# (Mihaescu, Levy and Pachter 2009).
_SAFE_LENGTH = 4


def majority_nodes(sample: Forest, branches: Branches, weights: Singles) -> Integers:
    """Return a node for each split of all the taxa that has over half of the trees' weight."""
    is_complete = np.repeat(sample.presence.all(axis=1), np.diff(sample.starts))
    nodes = np.flatnonzero(is_complete & (weights > 0))
    splits = split_codes(branches.codes[nodes], branches.codes[is_complete][:1])
    _, firsts, which = np.unique(splits, return_index=True, return_inverse=True)
    return nodes[firsts[2 * np.bincount(which, weights[nodes]) > len(sample)]]


def has_all(shape: Shape, sides: Codes) -> bool:
    """Tell whether a tree has the splits with these codes."""
    (own,) = side_codes(shape, np.ones((1, len(shape.order)), bool))
    return bool(np.isin(split_codes(sides, own[:1]), split_codes(own, own[:1])).all())


def _taxa_below(sample: Forest, node: int) -> Flags:
    """In preorder, a subtree ends at the first node whose parent comes before its top."""
    tree = np.searchsorted(sample.starts, node, side="right") - 1
    top, end = sample.starts[tree : tree + 2]
    is_beyond = np.append(top + sample.parents[node + 1 : end] < node, True)
    return np.isin(np.arange(len(sample.taxa)), sample.places[node : node + 1 + is_beyond.argmax()])


def with_long_branches(distances: Floats, sample: Forest, nodes: Integers) -> Floats:
    """Return distances in which the splits of `nodes` are too long to be missed."""
    sides = np.array([_taxa_below(sample, node) for node in nodes], float)
    n_between = sides.T @ (1 - sides)
    return distances + _SAFE_LENGTH * (distances.max() + 1) * (n_between + n_between.T)
