"""One tree as arrays, in an order that does not depend on how it was written or found."""

from typing import NamedTuple, Self

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.trees._tree import Tree


class Shape(NamedTuple):
    """The nodes of a tree in preorder. Children follow the order of their first taxa."""

    parents: Integers  # -1 for the root, node 0
    places: Integers  # a leaf's taxon; -1 for an inner node
    lengths: Floats  # of the branch above each node, or NaN

    @property
    def order(self) -> Integers:
        """The taxa, from left to right."""
        return self.places[self.places >= 0]

    def children(self) -> list[list[int]]:
        """Return the children of each node."""
        children: list[list[int]] = [[] for _ in self.parents]
        for node, parent in enumerate(self.parents.tolist()[1:], 1):
            children[parent].append(node)
        return children

    def spans(self) -> tuple[Integers, Integers]:
        """Return where the taxa below each node begin and end in `order`."""
        is_leaf = self.places >= 0
        parents, ends = self.parents.tolist(), np.cumsum(is_leaf).tolist()
        for node in range(len(parents) - 1, 0, -1):
            ends[parents[node]] = max(ends[parents[node]], ends[node])
        return np.cumsum(is_leaf) - is_leaf, np.array(ends)

    def quartets(self) -> tuple[Integers, Integers]:
        """Return the nodes below the inner branches, and for each its subtrees A, B, C and D.

        A and B are its children, and C is its sibling. D is all that is not below its parent, for
        which the number of nodes is added to the parent's; or at the root its other sibling. A
        branch that ends in a polytomy has -1 for all four.
        """
        children, nodes = self.children(), np.flatnonzero(self.places < 0)[1:]
        subtrees = np.full((len(nodes), 4), -1)
        for row, (node, parent) in enumerate(
            zip(nodes.tolist(), self.parents[nodes].tolist(), strict=True)
        ):
            beyond = [other for other in children[parent] if other != node]
            beyond += [len(children) + parent] if parent else []
            if len(children[node]) == len(beyond) == 2:
                subtrees[row] = children[node] + beyond
        return nodes, subtrees

    def without(self, is_dropped: Flags) -> Self:
        """Return the tree with the inner branches above some nodes contracted."""
        parents = self.parents.copy()
        for node in np.flatnonzero(is_dropped):
            parents[parents == node] = parents[node]
        new_numbers = np.append(np.cumsum(~is_dropped) - 1, -1)
        kept = ~is_dropped
        return type(self)(new_numbers[parents[kept]], self.places[kept], self.lengths[kept])

    def rooted_above(self, node: int, below: float = np.nan, beyond: float = np.nan) -> "Shape":
        """Return the tree with a root that cuts the branch above `node` into two lengths."""
        root = len(self.parents)
        parents = np.append(self.parents, self.parents[node])
        lengths = np.append(self.lengths, beyond)
        parents[node], lengths[node] = root, below
        return arrange(parents, np.append(self.places, -1), lengths, root)

    def to_tree(self, taxa: tuple[str, ...]) -> Tree:
        """Return the record of this tree, whose `places` count in `taxa`."""
        names = sorted(taxa)
        position = {name: k for k, name in enumerate(names)}
        leaves = [position[taxa[place]] if place >= 0 else -1 for place in self.places.tolist()]
        parents, lengths = self.parents.tolist(), self.lengths.tolist()
        return Tree(taxa=tuple(names), parents=parents, lengths=lengths, leaves=leaves)


def arrange(parents: Integers, places: Integers, lengths: Floats, root: int | None = None) -> Shape:
    """Hang a tree, whose nodes come in any order, from `root` or else from beside its first taxon.

    Branches that lead to no taxon go, and two that meet without a fork become one. Without `root`
    there must be three taxa.
    """
    taxon_of = places.tolist()
    top = taxon_of.index(places[places >= 0].min()) if root is None else root
    below = _ways_down(parents.tolist(), taxon_of, lengths.tolist(), top)

    def next_fork(node: int, length: float) -> tuple[int, float]:
        while len(below[node]) == 1:
            node, length = below[node][0][0], length + below[node][0][1]
        return node, length

    if root is None:
        root, length = next_fork(top, 0.0)
        below[top], below[root] = [], [(top, length), *below[root]]
    rows = [(-1, -1, np.nan)]
    stack = [(0, way) for way in reversed(below[root])]
    while stack:
        parent, way = stack.pop()
        node, length = next_fork(*way)
        stack += [(len(rows), way) for way in reversed(below[node])]
        rows.append((parent, taxon_of[node], length))
    return Shape(*map(np.array, zip(*rows, strict=True)))


def _ways_down(
    parents: list[int], places: list[int], lengths: list[float], top: int
) -> list[list[tuple[int, float]]]:
    """Return for each node its neighbours away from `top` that lead to taxa, and how far off."""
    ways: list[list[tuple[int, float]]] = [[] for _ in parents]
    for node, parent in enumerate(parents):
        if parent >= 0:
            ways[node].append((parent, lengths[node]))
            ways[parent].append((node, lengths[node]))
    visits = [top]
    for node in visits:
        for child, _ in ways[node]:
            ways[child] = [way for way in ways[child] if way[0] != node]
            visits.append(child)
    first_taxon = list(places)
    for node in reversed(visits):
        living = [way for way in ways[node] if first_taxon[way[0]] >= 0]
        ways[node] = sorted(living, key=lambda way: first_taxon[way[0]])
        if living:
            first_taxon[node] = first_taxon[ways[node][0][0]]
    return ways
