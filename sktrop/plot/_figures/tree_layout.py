"""Where the nodes of a tree go in a figure."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.trees._rooting import _rooted_above
from sktrop.trees._tree import Tree

_SUSPECTS = 0.02  # of the branches, and two at least, may count as very long
_VERY_LONG = 1.5  # times the height of the tree without them


class TreeLayout(NamedTuple):
    """The nodes that are drawn, the root first and each after its parent."""

    parents: Integers
    labels: list[str]  # of the branches above them
    x: Floats
    y: Floats  # tips are on the rows 0, 1, 2, and each fork has a gap between two rows to itself
    shortened: dict[int, float]  # the true lengths of the branches that are drawn shorter
    tips: Integers  # from the top
    names: list[str]  # of the tips; a folded clade has that of its first taxon
    n_taxa: Integers  # of each tip: over 1 for a folded clade


def _parents(tree: Tree) -> list[int]:
    return np.frombuffer(tree._parents, np.intc).tolist()  # type: ignore[no-any-return]


def has_root(tree: Tree) -> bool:
    """Tell whether a tree starts with a fork in two."""
    return _parents(tree).count(0) == 2


def _lengths(tree: Tree, to_scale: bool) -> Floats:
    lengths = np.frombuffer(tree._lengths).clip(0) if to_scale else np.ones(tree._n_nodes())
    lengths[0] = 0
    return lengths


def _depths(parents: list[int], lengths: Floats) -> Floats:
    depths = lengths.tolist()
    for node in range(1, len(parents)):
        depths[node] += depths[parents[node]]
    return np.array(depths)


def _heights(parents: list[int], lengths: Floats) -> tuple[Floats, float]:
    """Return each node's longest way down to a tip, and the longest way between two tips."""
    heights, diameter = np.zeros(len(parents)), 0.0
    for node in range(len(parents) - 1, 0, -1):
        way, parent = heights[node] + lengths[node], parents[node]
        diameter = max(diameter, heights[parent] + way)
        heights[parent] = max(heights[parent], way)
    return heights, diameter


def rooted_at_midpoint(tree: Tree, to_scale: bool) -> Tree:
    """Return `tree` with its root halfway between the two tips that are farthest apart."""
    parents, lengths = _parents(tree), _lengths(tree, to_scale)
    depths, (_, diameter) = _depths(parents, lengths), _heights(parents, lengths)
    node = int(depths.argmax())  # one of those two
    while parents[node] > 0 and depths.max() - depths[parents[node]] < diameter / 2:
        node = parents[node]
    tree = _rooted_above(tree, node, is_first=True)
    parents, lengths = _parents(tree), _lengths(tree, to_scale)
    first, second = np.flatnonzero(np.equal(parents, 0))
    heights, _ = _heights(parents, lengths)
    shift = np.clip((heights[second] - heights[first]) / 2, -lengths[first], lengths[second])
    lengths[[first, second]] += shift, -shift
    leaves = np.frombuffer(tree._leaves, np.intc).tolist()
    return tree._with_nodes(tree.taxa, parents, lengths.tolist(), leaves, tree._node_labels())


def _very_long(parents: list[int], lengths: Floats) -> tuple[Flags, float]:
    """Return the branches that would flatten the tree, and its height without them."""
    n_suspects = max(int(_SUSPECTS * len(lengths)), 2)
    usual = np.sort(lengths)[max(len(lengths) - n_suspects - 1, 0)]
    height = float(_depths(parents, np.minimum(lengths, usual)).max())
    return (lengths > _VERY_LONG * height) & (height > 0), height


def _least_fold(parents: list[int], sizes: Integers, most_rows: int) -> int:
    """Return the least size up to which clades must be folded, to leave `most_rows` at most."""
    # A node is a row for the sizes from its own up to, but not including, its parent's.
    starts, ends = (np.bincount(n, minlength=sizes[0] + 1) for n in (sizes[1:], sizes[parents[1:]]))
    n_rows = (starts - ends).cumsum()[1:-1]
    return int(np.argmax(n_rows <= max(most_rows, n_rows.min()))) + 1


def lay_out_tree(tree: Tree, *, to_scale: bool, may_shorten: bool, most_rows: int) -> TreeLayout:
    """Ladderize a tree with no node of one child. Unless `to_scale`, its tips are aligned."""
    parents, leaves = _parents(tree), np.frombuffer(tree._leaves, np.intc)
    sizes, first_taxa = (leaves >= 0).astype(np.int64), np.where(leaves < 0, len(leaves), leaves)
    children: list[list[int]] = [[] for _ in parents]
    for node in range(len(parents) - 1, 0, -1):
        sizes[parents[node]] += sizes[node]
        first_taxa[parents[node]] = min(first_taxa[parents[node]], first_taxa[node])
        children[parents[node]].append(node)

    lengths = _lengths(tree, to_scale)
    is_long, height = _very_long(parents, lengths)
    reaches = _depths(parents, lengths)[leaves >= 0]
    is_dated = np.allclose(reaches, reaches.max(), rtol=1e-3, atol=0)
    is_long &= to_scale and may_shorten and not is_dated
    x = _depths(parents, np.where(is_long, height / _VERY_LONG, lengths))
    if not to_scale:
        x = x.max() - _heights(parents, lengths)[0]

    fold, nodes, stack, y = _least_fold(parents, sizes, most_rows), [], [0], np.zeros(len(parents))
    tips: list[int] = []
    while stack:
        nodes.append(node := stack.pop())
        y[node] = len(tips)  # for a fork its first row, until the next loop
        if sizes[node] <= fold:
            tips.append(node)
        else:
            children[node].sort(key=lambda child: (-sizes[child], first_taxa[child]))
            stack += reversed(children[node])
    for node in nodes:
        if sizes[node] > fold:
            y[node] = y[children[node][len(children[node]) // 2]] - 0.5

    position, labels = np.full(len(parents) + 1, -1), tree._node_labels()
    position[nodes] = np.arange(len(nodes))
    return TreeLayout(
        parents=position[np.array(parents)[nodes]],
        labels=[labels[node] for node in nodes],
        x=x[nodes],
        y=y[nodes],
        shortened={k: float(lengths[node]) for k, node in enumerate(nodes) if is_long[node]},
        tips=position[tips],
        names=[tree.taxa[taxon] for taxon in first_taxa[tips]],
        n_taxa=sizes[tips],
    )
