"""What sets each group of trees apart: a move, clades or lengths, and the plain causes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sktrop._support.arrays import Integers
from sktrop.diagnostics._distinctions.clade_index import CladeIndex
from sktrop.diagnostics._distinctions.compare import compare
from sktrop.diagnostics._distinctions.metadata import Column, associate
from sktrop.diagnostics._distinctions.record import Association, Contrast, Distinction, Move
from sktrop.diagnostics._distinctions.words import describe, describe_association, group_findings
from sktrop.trees._forest import Forest, forest_of
from sktrop.trees._tree import Tree

__all__ = [
    "Association",
    "Contrast",
    "Distinction",
    "Move",
    "associate",
    "describe",
    "describe_association",
    "distinguish",
    "group_findings",
]

_TIPS = 1_000_000  # in the samples of all groups together
_SAMPLE_SIZES = 100, 2000  # of one side, which give a share to within 10% and 2%
_STEADY_RATE = 0.15  # median deviation of log lengths: samples of one gene have less, genes more


def _samples(labels: Integers, n_groups: int, n_taxa: int) -> list[tuple[Integers, Integers]]:
    """Return fixed random samples of each group and of its rest. The latter mostly overlap."""
    size = int(np.clip(_TIPS // (n_taxa * (n_groups + 1)), *_SAMPLE_SIZES))
    shuffled = np.random.RandomState(0).permutation(len(labels))  # NumPy never changes this stream
    labels = labels[shuffled]
    ungrouped = shuffled[labels < 0][:size]
    return [
        (
            shuffled[labels == k][:size],
            ungrouped if len(ungrouped) else shuffled[labels != k][:size],
        )
        for k in range(n_groups)
    ]


def _holds_many_genes(branches: CladeIndex, file: str) -> bool:
    """Tell whether a file's trees differ in taxa or in rate, as those of one gene or run do not."""
    is_own = np.array([tree.source == file for tree in branches.forest.trees])
    presence, lengths = branches.forest.presence[is_own], branches.tree_lengths[is_own]
    if (presence != presence[:1]).any():
        return True
    logs = np.log(lengths[lengths > 0])
    return bool(len(logs) and np.median(np.abs(logs - np.median(logs))) > _STEADY_RATE)


def distinguish(
    forest: Forest,
    labels: Integers,
    consensuses: Sequence[Tree],
    *,
    has_lengths: bool,
    rest: Tree | None = None,
    columns: Mapping[str, Column] | None = None,
) -> list[Distinction]:
    """Return what sets apart each of the groups 0, 1, ..., given the consensus of each.

    A group is set against the trees labelled -1, whose consensus is `rest`. If there are none, it
    is set against all the other groups, and its files are looked at too.
    """
    n_groups = len(consensuses)
    if not n_groups or (n_groups == 1 and not labels.any()):
        return [Distinction(None, len(labels), 0)] * n_groups
    samples = _samples(labels, n_groups, len(forest.taxa))
    counted = np.unique(np.concatenate([rows for sample in samples for rows in sample]))
    branches = CladeIndex(forest[counted], has_lengths)
    guides = forest_of([*consensuses, rest] if rest else consensuses, forest.taxa)
    by_size = np.argsort(-np.bincount(labels[labels >= 0], minlength=n_groups), kind="stable")

    found = []
    for group, sample in enumerate(samples):
        other = n_groups if rest else by_size[by_size != group][:1]
        inside, outside = (np.searchsorted(counted, np.sort(rows)) for rows in sample)
        both = guides[np.append(group, other)]
        found.append(compare(branches, inside, outside, both, has_lengths, n_groups))

    if labels.min() >= 0 and len(set(files := [tree.source for tree in forest.trees])) > 1:
        for group, of_files in enumerate(associate(labels, {"file": files})):
            for association in of_files:
                is_suspect = _holds_many_genes(branches, association.values[0])
                found[group] = replace(found[group], files=association, is_file_suspect=is_suspect)
    for group, metadata in enumerate(associate(labels, columns or {})):
        found[group] = replace(found[group], metadata=metadata)
    return found
