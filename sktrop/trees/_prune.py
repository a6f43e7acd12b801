"""Remove leaves from the packed arrays of a tree.

Python looks only at the nodes that go. The others move as whole arrays.
"""

from functools import lru_cache
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags
from sktrop.trees._io.scanner.masks import mask, unmask
from sktrop.trees._labels import joined, merged_label, support_in, words_of
from sktrop.trees._names import list_names, taxon_key

Indices = NDArray[np.intp]


def _positions_of(names: frozenset[str], taxa: tuple[str, ...]) -> list[int]:
    if others := [name for name in names if not isinstance(name, str)]:
        raise TypeError(f"Expected the names of taxa, got {others[0]!r}.")
    if len(names) < 10 and all(name in taxa for name in names):  # a few searches beat an index
        return list(map(taxa.index, names))
    position = {taxon_key(taxon): k for k, taxon in enumerate(taxa)}
    if unknown := [name for name in names if taxon_key(name) not in position]:
        raise ValueError(f"it has no taxon {list_names(unknown)}. Name only taxa that it has.")
    return [position[taxon_key(name)] for name in names]


@lru_cache(maxsize=64)  # trees that lose the same taxa then share one tuple
def kept_taxa(
    taxa: tuple[str, ...], removed: frozenset[str]
) -> tuple[tuple[str, ...], NDArray[np.intc]]:
    """Return the taxa that stay, and the new position of each old one, -1 if it goes.

    One more -1 comes last, for the inner nodes to look up.
    """
    stays = np.ones(len(taxa) + 1, bool)
    stays[[*_positions_of(removed, taxa), -1]] = False
    if not (kept := tuple(compress(taxa, stays.tolist()))):
        raise ValueError("no taxon would be left. Remove fewer, or leave the tree out.")
    return kept, np.where(stays, stays.cumsum() - 1, -1).astype(np.intc)


def _children_left(parents: NDArray[np.intc], gone: Indices) -> Indices:
    """Return how many children of each node still lead to a leaf."""
    n_children = np.bincount(parents[1:], minlength=len(parents))
    for node in parents[gone].tolist():
        n_children[node] -= 1
        while not n_children[node]:
            node = parents[node]
            n_children[node] -= 1
    return n_children


def _share_at_root(words: list[bytes], left: int, right: int) -> None:
    """Give the two branches of a root, which are one split, the higher of their supports."""
    labels = unmask(words[left]), unmask(words[right])
    if None not in map(support_in, labels):
        words[left] = words[right] = mask(merged_label(*labels))


def _pruned_labels(
    packed: bytes, is_inner: Flags, nodes: Indices, stays: Flags, new_parents: Indices
) -> bytes:
    """Return the labels of the `nodes` that stay, after merging those of the others into them."""
    words, word_of = words_of(packed), is_inner.cumsum() - 1
    for k in (~stays).nonzero()[0].tolist():  # from the top down, so a label can pass several
        if is_inner[nodes[k + 1]]:
            upper, lower = word_of[nodes[k]], word_of[nodes[k + 1]]
            words[lower] = mask(merged_label(unmask(words[upper]), unmask(words[lower])))
    kept = nodes[stays]
    if kept[0] and support_in(unmask(words[word_of[kept[0]]])) is not None:
        words[word_of[kept[0]]] = b""  # the branch above the new root is gone
    if len(children := kept[new_parents == 0]) == 2 and is_inner[children].all():
        _share_at_root(words, *word_of[children])
    return joined(list(map(words.__getitem__, word_of[kept[is_inner[kept]]].tolist())))


def pruned_nodes(
    packed_parents: bytes,
    packed_lengths: bytes,
    packed_leaves: bytes,
    labels: bytes,
    positions: NDArray[np.intc],
) -> tuple[bytes, bytes, bytes, bytes]:
    """Return the same four for the leaves that have a new position, without one-child nodes."""
    parents, leaves = np.frombuffer(packed_parents, np.intc), np.frombuffer(packed_leaves, np.intc)
    lengths, taxa, is_inner = np.frombuffer(packed_lengths), positions[leaves], leaves < 0
    n_children = _children_left(parents, ((taxa < 0) & ~is_inner).nonzero()[0])

    # The root moves down to the first fork, and keeps its own branch. A lone leaf hangs from it.
    root = (n_children > 1).argmax()
    nodes = ((n_children[root:] > 0) | (taxa[root:] >= 0)).nonzero()[0] + root
    stays = n_children[nodes] != 1
    stays[0] = True
    # A node with one child is followed by that child, and so merges into the next that stays.
    new_node = np.empty(len(parents), np.intp)
    new_node[nodes] = merged_into = stays.cumsum() - stays
    new_lengths = np.bincount(merged_into, lengths[nodes])
    new_parents = np.empty(len(new_lengths), np.intp)
    new_parents[1:] = new_node[parents[nodes[1:][stays[:-1]]]]
    new_parents[0], new_lengths[0] = -1, lengths[0]
    return (
        new_parents.astype(np.intc).tobytes(),
        new_lengths.tobytes(),
        taxa[nodes[stays]].tobytes(),
        labels and _pruned_labels(labels, is_inner, nodes, stays, new_parents),
    )
