"""Line up the rows of a table with trees that it does not name.

A table has a row for each tree, or for each window of the trees' files. Windows that are ``NA``,
burn-in or thinned out give no tree, but the other trees keep their numbers.
"""

import os
from collections import defaultdict
from collections.abc import Sequence

from sktrop._files.text import TextFile, split_lines
from sktrop._tables.cells import MISSING
from sktrop._tables.keys import TreeIndex


def _is_window(line: str) -> bool:
    if "(" in line:
        return not line.startswith("#")
    words = line.replace(";", " ").split()
    return bool(words) and words[-1].lower() in MISSING


def _count_windows(path: str) -> int:
    """Return how many lines hold a tree or ``NA``, or 0 if the file cannot be read again."""
    if not os.path.isfile(path):
        return 0
    try:
        with TextFile(path) as file:
            return sum(map(_is_window, split_lines(file.blocks())))
    except (OSError, ValueError):
        return 0


def _line_up(rows: Sequence[int], files: list[str], index: TreeIndex) -> dict[int, int] | None:
    """Share out `rows` among the windows of `files`. Return the row of each tree's position."""
    numbers = [[index.trees[k].number or 0 for k in index.files[file]] for file in files]
    if not all(files) or not all(map(all, numbers)):
        return None
    counts = list(map(max, numbers))
    if sum(counts) < len(rows):  # only the files know what follows their last trees
        counts = list(map(max, counts, map(_count_windows, files)))
    if sum(counts) != len(rows):
        return None
    lined_up, before = {}, 0
    for file, in_file, count in zip(files, numbers, counts, strict=True):
        for position, number in zip(index.files[file], in_file, strict=True):
            lined_up[position] = rows[before + number - 1]
        before += count
    return lined_up


def rows_in_order(n_rows: int, index: TreeIndex) -> list[int] | None:
    """Return each tree's row, or None unless there is exactly one for each tree or window."""
    if n_rows == len(index.trees):
        return list(range(n_rows))
    lined_up = _line_up(range(n_rows), list(index.files), index)
    return [lined_up[position] for position in range(len(index.trees))] if lined_up else None


def rows_in_order_by_file(cells: list[str], index: TreeIndex) -> list[int] | None:
    """As `rows_in_order`, where `cells` name each row's file, as chromosomes often do."""
    files = {cell: index.file(cell) for cell in set(cells)}
    rows_of = defaultdict(list)
    for row, cell in enumerate(cells):
        rows_of[files[cell]].append(row)
    lined_up: dict[int, int] = {}
    for file, positions in index.files.items():
        if len(rows := rows_of[file]) == len(positions):
            lined_up.update(zip(positions, rows, strict=True))
        elif in_file := _line_up(rows, [file], index):
            lined_up.update(in_file)
        else:
            return None
    return [lined_up[position] for position in range(len(index.trees))]
