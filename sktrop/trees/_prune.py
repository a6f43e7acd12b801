"""Remove leaves from the preorder arrays of a tree."""

from collections.abc import Sequence
from functools import lru_cache

from sktrop.trees._names import list_names, taxon_key


@lru_cache(maxsize=64)  # trees that lose the same taxa then share one tuple
def kept_taxa(
    taxa: tuple[str, ...], removed: frozenset[str]
) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Return the taxa that stay, and the new position of each old one, -1 if it goes."""
    if others := [name for name in removed if not isinstance(name, str)]:
        raise TypeError(f"Expected the names of taxa, got {others[0]!r}.")
    keys = [taxon_key(taxon) for taxon in taxa]
    removed_keys = {taxon_key(name): name for name in removed}
    if unknown := [removed_keys[key] for key in removed_keys.keys() - keys]:
        raise ValueError(f"it has no taxon {list_names(unknown)}. Name only taxa that it has.")
    kept = tuple(taxon for taxon, key in zip(taxa, keys, strict=True) if key not in removed_keys)
    if not kept:
        raise ValueError("no taxon would be left. Remove fewer, or leave the tree out.")
    positions = {taxon: position for position, taxon in enumerate(kept)}
    return kept, tuple(positions.get(taxon, -1) for taxon in taxa)


def pruned_nodes(
    parents: Sequence[int],
    lengths: Sequence[float],
    leaves: Sequence[int],
    positions: Sequence[int],
) -> tuple[list[int], list[float], list[int]]:
    """Return the three arrays for the leaves that have a new position, without one-child nodes."""
    n_nodes = len(parents)
    taxon = [-1 if leaf < 0 else positions[leaf] for leaf in leaves]
    n_children = [0] * n_nodes
    for node in range(n_nodes - 1, 0, -1):
        if n_children[node] or taxon[node] >= 0:
            n_children[parents[node]] += 1

    # The root moves down to the first fork, and keeps its own branch. A lone leaf hangs from it.
    root = next((node for node in range(n_nodes) if n_children[node] > 1), 0)
    new_parents, new_lengths, new_leaves = [-1], [lengths[0]], [taxon[root]]
    anchor = [0] * n_nodes  # the new node that a node's children hang from
    above = [0.0] * n_nodes  # the length from a merged node up to its anchor
    for node in range(root + 1, n_nodes):
        parent = parents[node]
        length = above[parent] + lengths[node]
        if n_children[node] == 1:
            anchor[node], above[node] = anchor[parent], length
        elif n_children[node] or taxon[node] >= 0:
            anchor[node] = len(new_parents)
            new_parents.append(anchor[parent])
            new_lengths.append(length)
            new_leaves.append(taxon[node])
    return new_parents, new_lengths, new_leaves
