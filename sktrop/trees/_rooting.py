"""Root a tree on an outgroup."""

import math
from array import array
from collections.abc import Sequence

from sktrop.trees._labels import merged_label
from sktrop.trees._names import taxon_key
from sktrop.trees._tree import Tree

Branch = tuple[int, float, str]  # the node that it leads to, its length and its label


def _best_branch(tree: Tree, is_outgroup: list[bool]) -> tuple[int, int, bool]:
    """Return the node below the branch that leaves the fewest taxa on the wrong side.

    Then that number, and whether the outgroup's side is below. Of equals, the first is taken.
    """
    parents, leaves = array("i", tree._parents), array("i", tree._leaves)
    n_taxa, n_outgroup = len(is_outgroup), sum(is_outgroup)
    n_below = [int(leaf >= 0) for leaf in leaves]
    n_outgroup_below = [int(leaf >= 0 and is_outgroup[leaf]) for leaf in leaves]
    for node in range(len(parents) - 1, 0, -1):
        n_below[parents[node]] += n_below[node]
        n_outgroup_below[parents[node]] += n_outgroup_below[node]
    fits = []
    for node in range(1, len(parents)):
        if n_below[node] < n_taxa:
            n_wrong = n_below[node] + n_outgroup - 2 * n_outgroup_below[node]
            fits.append((min(n_wrong, n_taxa - n_wrong), node, 2 * n_wrong <= n_taxa))
    n_wrong, node, is_below = min(fits)
    return node, n_wrong, is_below


def _branches(tree: Tree) -> list[list[Branch]]:
    """Return the branches at each node of the unrooted tree, the one to its parent last."""
    parents, lengths = array("i", tree._parents), array("d", tree._lengths)
    labels = tree._node_labels()
    branches: list[list[Branch]] = [[] for _ in parents]
    for node in range(1, len(parents)):
        branches[parents[node]].append((node, lengths[node], labels[node]))
    for node in range(1, len(parents)):
        branches[node].append((parents[node], lengths[node], labels[node]))
    if len(branches[0]) == 2:  # the old root is no node of the unrooted tree
        (left, left_length, left_label), (right, right_length, right_label) = branches[0]
        length, label = left_length + right_length, merged_label(left_label, right_label)
        label = label or left_label
        branches[left][-1], branches[right][-1] = (right, length, label), (left, length, label)
    return branches


def _rooted_above(tree: Tree, node: int, is_first: bool) -> Tree:
    """Return `tree`, which has no node with one child, rooted halfway up the branch of `node`."""
    branches, old_leaves = _branches(tree), array("i", tree._leaves)
    other, length, label = branches[node][-1]
    stack = [(other, node, 0, length / 2, label), (node, other, 0, length / 2, label)]
    if not is_first:
        stack.reverse()
    parents, lengths, leaves, labels = [-1], [math.nan], [-1], [""]
    while stack:
        node, came_from, parent, length, label = stack.pop()
        for other, other_length, other_label in reversed(branches[node]):
            if other != came_from:
                stack.append((other, node, len(parents), other_length, other_label))
        parents.append(parent)
        lengths.append(length)
        leaves.append(old_leaves[node])
        labels.append(label)
    return Tree(
        taxa=tree.taxa,
        parents=parents,
        lengths=lengths,
        leaves=leaves,
        labels=labels,
        name=tree.name,
        source=tree.source,
        number=tree.number,
        rooted=True,
        replicate=tree._replicate,
    )


def root_on(tree: Tree, outgroup: Sequence[str]) -> tuple[Tree, bool]:
    """Return `tree` rooted between the outgroup and the rest, and whether one branch parts them.

    If none does, the root goes on the branch that leaves the fewest taxa on the wrong side. The
    outgroup's side is written first. Path lengths stay, and so does each label on its split. A
    tree that is already rooted there, or has no taxon on one of the sides, comes back as it is.
    """
    keys = set(map(taxon_key, outgroup))
    is_outgroup = [taxon_key(taxon) in keys for taxon in tree.taxa]
    if all(is_outgroup) or not any(is_outgroup):
        return tree, False
    plain = tree.prune([])  # without the nodes that have one child
    node, n_wrong, is_below = _best_branch(plain, is_outgroup)
    parents = array("i", plain._parents)
    if parents[node] == 0 and parents.count(0) == 2:
        return tree, n_wrong == 0
    return _rooted_above(plain, node, is_below), n_wrong == 0
