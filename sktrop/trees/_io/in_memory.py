"""Turn what a caller passes as trees into `Tree` records."""

import os
from collections.abc import Iterable
from typing import Any

import dendropy
import numpy as np

from sktrop.trees._io.parse import TreeBuilder
from sktrop.trees._io.statements import RawTree, split_statements
from sktrop.trees._io.text import excerpt
from sktrop.trees._tree import Tree


def _as_list(samples: Any) -> list[Any]:
    if isinstance(samples, str | bytes | os.PathLike | Tree | dendropy.Tree):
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


def _one_statement(newick: str, number: int) -> RawTree:
    statements = list(split_statements([newick.replace("\r", " ")], f"tree {number}"))
    if len(statements) != 1 or "(" not in statements[0].text:
        raise ValueError(
            f"tree {number}: {excerpt(newick)} is not one Newick tree. "
            "Pass one tree in each string, and read a file with read_trees."
        )
    return RawTree(statements[0].text, 1, rooted=statements[0].rooted)


def as_trees(samples: Any) -> list[Tree]:
    """Return records for a sequence of `Tree`s, Newick strings and DendroPy trees."""
    trees = _as_list(samples)
    builder = TreeBuilder()
    strings = (
        (number, _one_statement(sample, number))
        for number, sample in enumerate(trees, 1)
        if isinstance(sample, str)
    )
    parsed = builder.parse(strings, None)
    records = []
    for number, sample in enumerate(trees, 1):
        if isinstance(sample, Tree):
            records.append(sample)
        elif isinstance(sample, str):
            records.append(next(parsed))
        elif isinstance(sample, dendropy.Tree):
            records.append(builder.convert(sample, number))
        else:
            raise TypeError(
                f"tree {number}: expected a Tree, a Newick string or a DendroPy tree, "
                f"got {type(sample).__name__}."
            )
    builder.warn_of_negative_lengths()
    return records
