"""Turn what a caller passes as trees into `Tree` records."""

import itertools
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from sktrop._files.text import excerpt
from sktrop.trees._io.batches import Entry
from sktrop.trees._io.build import TreeBuilder
from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.formats.restate import node_text, restate
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.scanner.statements import in_batches, split_cells
from sktrop.trees._io.weights import Weights
from sktrop.trees._tree import Tree


def _is_from_dendropy(sample: object) -> bool:
    # Whoever has such a tree has imported DendroPy, which need not be installed otherwise.
    return isinstance(sample, getattr(sys.modules.get("dendropy"), "Tree", ()))


def _as_list(samples: Any) -> list[Any]:
    if isinstance(samples, str | bytes | os.PathLike | Tree) or _is_from_dendropy(samples):
        raise ValueError(
            f"Expected a list of trees, got one {type(samples).__name__}. "
            "Put a single tree in a list, and read a file with read_trees."
        )
    if not isinstance(samples, Iterable):
        raise TypeError(f"Expected a list of trees, got {type(samples).__name__}.")
    if len(shape := getattr(samples, "shape", ())) > 1:
        if shape[1:] != (1,):
            raise ValueError(f"Expected one column of trees, got an array of shape {shape}.")
        samples = np.asarray(samples)[:, 0]
    if not (listed := list(samples)):
        raise ValueError("Expected at least one tree, got none.")
    return listed


def _refusal(newick: str, number: int) -> ValueError:
    return ValueError(
        f"tree {number}: {excerpt(newick)} is not one Newick tree. "
        "Pass one tree in each string, and read a file with read_trees."
    )


def _from_strings(numbered: list[tuple[int, str]]) -> Iterator[Entry]:
    cells = ["" if "\0" in newick else newick.replace("\r", " ") for _, newick in numbered]
    found = split_cells(cells, lambda k: f"tree {numbered[k][0]}")
    for (number, newick), statements in zip(numbered, found, strict=True):
        if len(statements) != 1 or b"(" not in statements[0].text:
            raise _refusal(newick, number)
        yield None, number, RawTree(statements[0].text, 1, None, statements[0].rooted)


def _dendropy_text(node: Any) -> bytes:
    label = node.label if node.taxon is None else node.taxon.label
    length = None if node.edge.length is None else repr(float(node.edge.length))
    return node_text(None if label is None else str(label), length)


def _from_dendropy(number: int, tree: Any) -> Entry:
    if not _is_from_dendropy(tree):
        raise TypeError(
            f"tree {number}: expected a Tree, a Newick string or a DendroPy tree, "
            f"got {type(tree).__name__}."
        )
    newick = restate(tree.seed_node, lambda node: node.child_nodes(), _dendropy_text)
    return None, number, RawTree(newick, 1, tree.label or None, tree.is_rooted)


def _entries(numbered: list[tuple[int, Any]]) -> Iterator[Entry]:
    for are_strings, run in itertools.groupby(numbered, lambda pair: isinstance(pair[1], str)):
        if are_strings:
            for batch in in_batches(run, lambda pair: len(pair[1])):
                yield from _from_strings(batch)
        else:
            yield from itertools.starmap(_from_dendropy, run)


def _note_weights(samples: list[Any], notes: Notes) -> None:
    weights = Weights()
    for sample in samples:
        if isinstance(sample, str):
            weights.read(sample)
        elif sample.weight is not None:
            weights.add(float(sample.weight))
    weights.warn_if_unequal(None, len(samples), notes)


def as_trees(samples: Any) -> list[Tree]:
    """Return records for a sequence of `Tree`s, Newick strings and DendroPy trees."""
    trees = _as_list(samples)
    if set(map(type, trees)) == {Tree}:
        return trees
    others = [pair for pair in enumerate(trees, 1) if not isinstance(pair[1], Tree)]
    with Notes() as notes:
        builder = TreeBuilder(notes)
        for _ in builder.add(_entries(others)):
            pass
        for (number, _), tree in zip(others, builder.finish(), strict=True):
            trees[number - 1] = tree
        _note_weights([sample for _, sample in others], notes)
    return trees
