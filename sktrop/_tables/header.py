"""Find the row that names the columns of a table about trees."""

from collections import Counter
from collections.abc import Callable

from sktrop._tables.cells import TableError
from sktrop._tables.delimited import Row
from sktrop._tables.keys import is_key_title

# From the first rows that are not empty, to the titles and the line that the data follow.
FindHeader = Callable[[list[Row]], Row]


def filled_width(cells: list[str]) -> int:
    """Return the number of cells up to the last that is not empty."""
    return max(k for k, cell in enumerate(cells, 1) if cell)


def widest_header(top: list[Row]) -> Row:
    """Return the first row that is as wide as most."""
    ((usual, _),) = Counter(filled_width(row.cells) for row in top).most_common(1)
    usual, rows = max(usual, 2), dict(top)
    for line, cells in top:
        below = rows.get(line + 1, [])
        is_above_header = any(map(is_key_title, below)) and not any(map(is_key_title, cells))
        if is_above_header and (cells[0].startswith("#") or len(below) != len(cells)):
            continue
        if filled_width(cells) >= usual:
            return Row(line, cells)
        if 1 < filled_width(cells) == len(cells) == len(below) - 1 == usual - 1:
            return Row(line, ["", *cells])  # R's write.table gives the row names no title
    raise TableError(
        top[0].line,
        "the table has only one column. Give a column that names the trees and one or more about "
        "them, parted by commas, semicolons or tabs.",
    )
