"""Build a tree from distances, by joining two subtrees at a time."""

import numpy as np
from scipy.spatial.distance import squareform

from sktrop._support.arrays import Floats
from sktrop._support.jit import fmin, kernel
from sktrop.trees._tree import Tree, tree_from_joins


def single_linkage(distances: Floats, taxa: tuple[str, ...], height: float) -> Tree:
    """Return the largest ultrametric tree below `distances`, with tips cut to give it `height`.

    It is taller only where a tip would be negative.
    """
    from scipy.cluster.hierarchy import linkage

    merges = linkage(distances - distances.min(), "single")
    levels = merges[:, 2] / 2
    heights = np.concatenate([np.zeros(len(taxa)), levels + max(height - levels[-1], 0)])
    joins = merges[:, :2].astype(np.intp)
    lengths = np.zeros(len(heights))
    lengths[joins] = heights[len(taxa) :, None] - heights[joins]
    lowest_leaf = list(range(len(taxa)))
    ordered = []
    for pair in joins.tolist():
        ordered.append(sorted(pair, key=lowest_leaf.__getitem__))
        lowest_leaf.append(lowest_leaf[ordered[-1][0]])
    return tree_from_joins(taxa, ordered, lengths.tolist())


@kernel
def _closest_pair(table: Floats, spread: Floats) -> tuple[int, int]:
    """Return the first pair with the least ``table[i, j] - spread[i] - spread[j]``."""
    least, best, size = np.inf, 0, len(spread)
    for i in range(size):
        row, in_row = table[i], np.inf
        row[i] = np.inf
        for j in range(size):
            in_row = fmin(in_row, row[j] - spread[i] - spread[j])
        row[i] = 0.0
        if in_row < least:
            least, best = in_row, i
    for j in range(size):
        if j != best and table[best, j] - spread[best] - spread[j] == least:
            break
    return min(best, j), max(best, j)


def join_neighbours(distances: Floats) -> tuple[list[list[int]], Floats]:
    """Return the joins and lengths of `tree_from_joins` for a square table, which is used up.

    This is neighbour joining (Saitou and Nei 1987), of three or more taxa.
    """
    table, n_taxa = distances, len(distances)
    nodes = list(range(n_taxa))
    lengths = np.zeros(2 * n_taxa - 2)
    joins = []
    for size in range(n_taxa, 3, -1):
        spread = table.sum(axis=1) / (size - 2)
        i, j = _closest_pair(distances, spread)
        lengths[nodes[i]] = (table[i, j] + spread[i] - spread[j]) / 2
        lengths[nodes[j]] = table[i, j] - lengths[nodes[i]]
        joins.append([nodes[i], nodes[j]])
        # The new node takes row i, and the last row moves to j.
        table[i] = table[:, i] = (table[i] + table[j] - table[i, j]) / 2
        table[j] = table[-1]
        table[:, j] = table[:, -1]
        nodes[i], nodes[j] = n_taxa + len(joins) - 1, nodes[-1]
        table, nodes = table[:-1, :-1], nodes[:-1]
    lengths[nodes] = table.sum(axis=1) - table.sum() / 4
    return [*joins, nodes], lengths


def neighbour_joining(distances: Floats, taxa: tuple[str, ...]) -> Tree:
    """Return the neighbour-joining tree of three or more taxa.

    A negative inner branch becomes zero. If a tip is negative, all tips grow by the same amount,
    which changes no tropical distance.
    """
    joins, lengths = join_neighbours(squareform(distances))
    tips = lengths[: len(taxa)]
    tips -= min(tips.min(), 0)
    return tree_from_joins(taxa, joins, np.maximum(lengths, 0).tolist())
