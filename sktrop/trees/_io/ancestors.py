"""Keep sampled ancestors: taxa that are written as a named node with one child."""

import re
from array import array
from collections.abc import Callable

from sktrop._support.advice import Advice
from sktrop.trees._io.notes import Notes
from sktrop.trees._names import list_names, taxon_key
from sktrop.trees._tree import Tree, locate

NamedNodes = list[tuple[int, str]]

_NO_NAME = re.compile(r"[-+\d./eE]*\d[-+\d./eE]*|#.*")  # a support, or a mark on the branch


def _with_tips(tree: Tree, tips: dict[int, str], taxa: tuple[str, ...]) -> Tree:
    """Return `tree` with a tip on a branch of length zero below each node of `tips`."""
    positions = {taxon: position for position, taxon in enumerate(taxa)}
    nodes = zip(
        array("i", tree._parents), array("d", tree._lengths), array("i", tree._leaves), strict=True
    )
    moved: list[int] = []
    rows: list[tuple[int, float, int, str]] = []
    labels = tree._node_labels()
    for node, (parent, length, leaf) in enumerate(nodes):
        moved.append(len(rows))
        leaf = positions[tree.taxa[leaf]] if leaf >= 0 else -1
        rows.append(
            (moved[parent] if node else -1, length, leaf, "" if node in tips else labels[node])
        )
        if node in tips:
            rows.append((moved[node], 0.0, positions[tips[node]], ""))
    parents, lengths, leaves, new_labels = zip(*rows, strict=True)
    return tree._with_nodes(taxa, parents, lengths, leaves, new_labels)


def _advice(tree: Tree, lost: set[str]) -> Advice:
    name = min(lost)
    remedy = f"To keep a sampled ancestor, write it as a tip of length 0, as in (...,{name}:0), or"
    return Advice(
        f"{locate(tree.source, tree.number, tree.name)}: left out {list_names(lost)}, which "
        "names a node with one child but no tip in any tree.",
        f"{remedy} list it in read_trees: rename={ {name: name} }.",
        f"{remedy} list it in the table for --rename, in both columns.",
    )


def keep_ancestors(
    trees: list[Tree],
    named_nodes: dict[int, NamedNodes],
    taxon_named: Callable[[str], str | None],
    notes: Notes,
) -> None:
    """Replace each tree whose named nodes are taxa with one that has tips for them."""
    tuples = {tree.taxa: tree.taxa for tree in trees}
    lost: dict[str, Tree] = {}
    for index, nodes in named_nodes.items():
        tree = trees[index]
        tips: dict[int, str] = {}
        present = set(tree.taxa)
        for node, name in nodes:
            if (taxon := taxon_named(taxon_key(name))) is None:
                if not _NO_NAME.fullmatch(name[:100]):
                    lost.setdefault(name, tree)
            elif taxon not in present:
                tips[node] = taxon
                present.add(taxon)
        if tips:
            taxa = tuple(sorted(present))
            trees[index] = _with_tips(tree, tips, tuples.setdefault(taxa, taxa))
    if lost:
        notes.add("ancestors", _advice(lost[min(lost)], set(lost)))
