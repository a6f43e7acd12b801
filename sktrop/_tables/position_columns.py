"""Find the header of a table of positions, and its columns of chromosomes, starts and ends."""

import re
from collections import Counter
from collections.abc import Iterable

from sktrop._tables.cells import TableError, is_number
from sktrop._tables.delimited import Row
from sktrop._tables.header import filled_width
from sktrop._tables.keys import plain_title

_OF_A_WINDOW = "(?:chrom|chr|window|win|bin|region|block|locus|gene|pos)?{}(?:pos|position|bp)?"
# The spellings of each column as `plain_title` gives them, the surest first.
CHROM = (
    "(?:chrom|chromosome|chromo|chr|chrm)(?:name|id)?",
    "(?:scaffold|scaff?|contig|ctg)(?:name|id)?",
    "seq(?:names?|id)|lg|linkagegroup",
)
START = (_OF_A_WINDOW.format("(?:start|begin)"), "from|left|first")
END = (_OF_A_WINDOW.format("(?:end|stop)"), "to|right|last")
POINT = (
    "(?:pos|position)(?:bp|kb|mb)?|bp",
    _OF_A_WINDOW.format("(?:mid|midpoint|middle|center|centre)"),
    "window|coord|coordinate|site",
)
REGION = ("region|interval|window|location|locus|coords|coordinates|pos|position",)  # chr1:100-200

_BED_PREAMBLE = re.compile(r"#|(?:track|browser)\b")


def find_title(titles: Iterable[str], spellings: tuple[str, ...]) -> str | None:
    """Return the first of `titles` that has the surest of the `spellings`."""
    matches = (
        title
        for spelling in spellings
        for title in titles
        if re.fullmatch(spelling, plain_title(title))
    )
    return next(matches, None)


def _bare_titles(row: Row, width: int) -> list[str] | None:
    """Return the titles for a table that starts with `row` and has none, as BED does."""
    cells = row.cells[: filled_width(row.cells)]
    if len(cells) > 2 and all(map(is_number, cells[1:3])):
        return ["chrom", "start", "end"]
    if len(cells) == width == 1 and (is_number(cells[0]) or re.search(r":\d", cells[0])):
        return ["position"]
    if len(cells) == width == 2 and is_number(cells[1]):
        if not is_number(cells[0]):
            return ["chrom", "position"]
        raise TableError(
            row.line,
            "two numbers may be a chromosome and a position, or a start and an end. "
            "Put a row of column names above them.",
        )
    return None


def position_header(top: list[Row]) -> Row:
    """Return the first row that names a column of positions, or the titles of a BED file."""
    data = [row for row in top if not _BED_PREAMBLE.match(row.cells[0])]
    widths = Counter(filled_width(row.cells) for row in reversed(data))
    width = max(widths, key=widths.__getitem__, default=0)
    unknown = None  # a header of other names, below which nothing can be taken for BED
    for row in top:
        line, cells = row
        is_bed = len(cells) > 2 and all(map(is_number, cells[1:3]))  # its name may be "window"
        is_titled = not is_bed and find_title(cells, START + POINT + REGION)
        if is_titled and filled_width(cells) >= width - 1:
            if cells[0] == "#" and len(cells) > width:  # as in "# chrom start end"
                return Row(line, cells[1:])
            # R's write.table gives the row names no title.
            is_short = len(cells) < width and not cells[0].startswith("#")
            return Row(line, [""] * is_short + cells)
        if _BED_PREAMBLE.match(cells[0]):
            continue
        if titles := _bare_titles(row, width):
            n_others = max(len(other.cells) for other in data) - len(titles)
            return unknown or Row(line - 1, titles + [""] * n_others)
        if filled_width(cells) >= width:
            unknown = unknown or row
    return unknown or top[0]
