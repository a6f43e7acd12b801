"""Build a tree from distances that are known up to an added constant."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import squareform

from sktrop.trees._tree import Tree, tree_from_joins


def single_linkage(distances: NDArray[np.float64], taxa: tuple[str, ...], height: float) -> Tree:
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


def neighbour_joining(distances: NDArray[np.float64], taxa: tuple[str, ...]) -> Tree:
    """Return the neighbour-joining tree (Saitou and Nei 1987) of three or more taxa.

    A negative inner branch becomes zero. If a tip is negative, all tips grow by the same amount,
    which changes no tropical distance.
    """
    table = squareform(distances)
    nodes = list(range(len(taxa)))
    lengths = np.zeros(2 * len(taxa) - 2)
    joins = []
    for size in range(len(taxa), 3, -1):
        spread = table.sum(axis=1) / (size - 2)
        criterion = table - spread[:, None] - spread
        np.fill_diagonal(criterion, np.inf)
        i, j = sorted(divmod(int(criterion.argmin()), size))
        lengths[nodes[i]] = (table[i, j] + spread[i] - spread[j]) / 2
        lengths[nodes[j]] = table[i, j] - lengths[nodes[i]]
        joins.append([nodes[i], nodes[j]])
        # The new node takes row i, and the last row moves to j.
        table[i] = table[:, i] = (table[i] + table[j] - table[i, j]) / 2
        table[j] = table[-1]
        table[:, j] = table[:, -1]
        nodes[i], nodes[j] = len(taxa) + len(joins) - 1, nodes[-1]
        table, nodes = table[:-1, :-1], nodes[:-1]
    lengths[nodes] = table.sum(axis=1) - table.sum() / 4
    tips = lengths[: len(taxa)]
    tips -= min(tips.min(), 0)
    return tree_from_joins(taxa, [*joins, nodes], np.maximum(lengths, 0).tolist())
