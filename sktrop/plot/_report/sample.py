"""Which trees go into the page, when not all of them fit."""

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration
from sktrop.plot._groups import Groups, flagged_trees, groups_by_name
from sktrop.plot._report.columns import Column, Scale
from sktrop.plot._report.forest import packed_sizes
from sktrop.plot._report.script_data import BASE64_GROWTH, size_of
from sktrop.trees._tree import Tree

MOST_BYTES = 25_000_000  # for the trees and what is said of them; Plotly adds 5 MB
MOST_TREES = 20_000  # with more, a map without WebGL is too slow
_MOST_FLAGGED = 0.5  # of the room: flagged trees mean little without others around them

_BYTES_PER_TREE = 80  # its places on the maps and in the arrays, its number and its group
_BYTES_PER_POSITION = 22  # its start and end
_BYTES_PER_OUTLIER = 40
_BYTES_PER_CODE = 4
_BYTES_PER_NUMBER = {True: 10, False: 25}  # rounded, or in full


def _cost(column: Column) -> tuple[float, Floats | int]:
    """Return the most bytes that a column adds to any page, and for each tree in it."""
    if isinstance(column, Scale):
        return 0, _BYTES_PER_NUMBER[column.is_measured]
    sizes = np.array([*map(size_of, column.names), 0], float)  # the last is for no name
    # Few names are paid for once. Of many, each tree in a sample may bring its own.
    n_once = len(column.names) if sizes.sum() < MOST_BYTES / 100 else column.n_coloured
    once = sizes[:n_once].sum()
    sizes[:n_once] = 0
    return once, _BYTES_PER_CODE + sizes[column.codes]


def _file_records(trees: list[Tree]) -> Groups:
    """Return text as long as what the script is told of each file."""
    files = groups_by_name("", [tree.source for tree in trees])
    return files._replace(
        names=[f"{{path:{name},label:{name},count:000000000}}" for name in files.names]
    )


def _sizes(exploration: Exploration, columns: list[Column]) -> tuple[float, Floats]:
    trees, once = exploration.trees, 0.0
    sizes = packed_sizes(trees) + _BYTES_PER_TREE + _BYTES_PER_POSITION * bool(exploration.genome)
    if exploration.concordance is not None:
        sizes += BASE64_GROWTH * len(exploration.concordance.branches)
    sizes += [size_of(tree.name) if tree.name else 3 for tree in trees]
    np.add.at(sizes, [outlier.index for outlier in exploration.outliers or ()], _BYTES_PER_OUTLIER)
    for fixed, each in map(_cost, [*columns, _file_records(trees)]):
        once += fixed
        sizes += each
    return once, sizes


def choose_trees(
    exploration: Exploration, columns: list[Column], summaries: list[Tree], code: str
) -> Integers:
    """Return the sorted positions of trees that fit beside the summary trees and the code.

    In order of claim: the flagged trees, worst first and up to half of the room; one tree
    of each group; and the others at random. There is always one tree.
    """
    once, sizes = _sizes(exploration, columns)
    room = max(MOST_BYTES - once - packed_sizes(summaries).sum() - size_of(code), 1)

    def share_taken(order: Integers) -> Floats:
        return np.maximum(sizes[order].cumsum() / room, np.arange(1, len(order) + 1) / MOST_TREES)

    flagged, shuffled = flagged_trees(exploration), np.random.default_rng(0).permutation(len(sizes))
    one_of_each = shuffled[np.unique(exploration.labels[shuffled], return_index=True)[1]]
    claims = np.concatenate([flagged[share_taken(flagged) <= _MOST_FLAGGED], one_of_each, shuffled])
    order = claims[np.sort(np.unique(claims, return_index=True)[1])]
    return np.sort(order[: max(np.count_nonzero(share_taken(order) <= 1), 1)])
