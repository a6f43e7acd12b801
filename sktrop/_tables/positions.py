"""Each tree's place in the genome, from a table or from the trees' names."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._files.text import excerpt
from sktrop._tables import position_columns as spellings
from sktrop._tables.cells import EITHER_MARK, MISSING, is_number
from sktrop._tables.join import Join, join_rows, misfit, order_note
from sktrop._tables.keys import FILE_TITLES, NUMBER_TITLES, TreeIndex, is_key_title, plain_title
from sktrop._tables.origins import Origin
from sktrop._tables.position_columns import find_title, position_header
from sktrop._tables.position_names import parse_regions, parse_windows
from sktrop._tables.table import Table, as_table
from sktrop._tables.values import read_either_way, usual_mark


class Positions(NamedTuple):
    """A chromosome, a start and an end for each tree, in the input's own coordinates.

    Coordinates are integers if all are whole. One position alone is both the start and the end,
    and where the input names no chromosome, `chrom` is empty text.
    """

    chrom: NDArray[np.object_]
    start: NDArray[Any]
    end: NDArray[Any]


def _bound_titles(table: Table) -> list[str]:
    """Return the titles of the start and the end, or that of one position."""
    start, end, point, region = (
        find_title(table.columns, spelling)
        for spelling in (spellings.START, spellings.END, spellings.POINT, spellings.REGION)
    )
    if end and (start or point):
        return [start or point or "", end]
    if alone := start or point or region:
        return [alone]
    raise ValueError(
        f"{table.name} has no column of positions among {excerpt(', '.join(table.columns), 80)}. "
        "Name the columns chrom, start and end, or chrom and pos, or give a BED file."
    )


def _may_be_key(title: str, cells: list[str], index: TreeIndex) -> bool:
    """Tell whether a column could point to these trees. Many have a name for their own ends."""
    if plain_title(title) in NUMBER_TITLES and is_number(cells[0]):
        return True
    if "(" in cells[0] and cells[0].endswith((";", ")")):  # the trees themselves
        return False
    if index.names or len(index.files) == len(index.trees):
        return True
    if plain_title(title) in FILE_TITLES or not is_key_title(title):
        return any(index.file(cell) for cell in set(cells))
    return False


def _join(table: Table, bounds: list[str], index: TreeIndex) -> Join:
    """Return a row of its own for each tree."""
    keys = {
        title: cells
        for title, cells in table.columns.items()
        if not (title in bounds and is_number(cells[0])) and _may_be_key(title, cells, index)
    }
    candidates = replace(table, columns=keys)
    if not (join := join_rows(candidates, index)):
        raise misfit(candidates, index)
    if join.bare or join.repeated:
        raise ValueError(
            f"{join.bare or join.repeated} The table was joined {join.method}. "
            "Give exactly one row for each tree."
        )
    if join.key and len(set(join.rows)) < len(join.rows):
        row = Counter(join.rows).most_common(1)[0][0]
        raise ValueError(
            f"{table.name}, {table.locate(row)}: {join.rows.count(row):,} trees share this row, "
            f"as the table was joined {join.method}. Give exactly one row for each tree."
        )
    return join


def _coordinates(
    table: Table, titles: list[str], rows: list[int], notes: list[str]
) -> NDArray[Any]:
    """Return the numbers in these `rows`, as a row for each of the `titles`."""
    cells = [column[row] for column in map(table.columns.__getitem__, titles) for row in rows]
    values, mark = None, usual_mark(table.columns.values()) if table.path else "."
    with suppress(ValueError):
        if mark == "." and "_" not in "".join(cells):  # float takes 1_000
            values = np.fromiter(map(float, cells), float, len(cells))
    if values is None or not np.isfinite(values).all():
        numbers, doubt = read_either_way(set(cells), mark)
        notes += [f"{table.name}: {doubt}"] if doubt else []
        values = np.array([numbers.get(cell, np.nan) for cell in cells])
    elif table.path:
        pointed = (cell for cell in cells if "." in cell)
        if EITHER_MARK.fullmatch(first := next(pointed, "")) and all(
            map(EITHER_MARK.fullmatch, pointed)
        ):
            notes.append(f"{table.name}: the point in {first} was read as a decimal point.")
    if np.isnan(values).any():
        column, tree = divmod(place := int(np.isnan(values).argmax()), len(rows))
        raise ValueError(
            f"{table.name}, {table.locate(rows[tree])}: {excerpt(cells[place])} in the column "
            f"{titles[column]!r} is not a position. Give a number for each tree."
        )
    is_whole = (values % 1 == 0).all() and np.abs(values).max() < 2**53
    return values.astype(np.int64 if is_whole else float).reshape(len(titles), -1)


def _chromosomes(table: Table, title: str, rows: list[int]) -> list[str]:
    column = table.columns[title]
    names: dict[str, str] = {}  # one string for each chromosome, not for each row
    chroms = [names.setdefault(column[row], column[row]) for row in rows]
    for name in names:
        if name.lower() in MISSING:
            raise ValueError(
                f"{table.name}, {table.locate(rows[chroms.index(name)])}: the column {title!r} "
                "names no chromosome. Give one for each tree."
            )
    return chroms


def _check_one_chromosome(table: Table, start: NDArray[Any], rows: list[int]) -> None:
    """Refuse coordinates that begin again and again, with nothing to tell chromosomes by."""
    firsts = np.unique(start, return_index=True)[1]
    if len(firsts) < 0.75 * len(start):  # two chromosomes of like length give a half
        again = int(np.setdiff1d(np.arange(len(start)), firsts)[0])
        raise ValueError(
            f"{table.name}, {table.locate(rows[again])}: the position {start[again]} comes again, "
            "as many do, and no column names the chromosomes. Add one, and call it chrom."
        )


def _check_file_order(table: Table, title: str, index: TreeIndex) -> None:
    """Refuse files that are one for each chromosome, but in another order, as chr10 and chr2."""
    of_chroms = list(Counter(table.columns[title]).values())
    of_files = [max(index.trees[k].number or 0 for k in file) for file in index.files.values()]
    if of_chroms != of_files and sorted(of_chroms) == sorted(of_files):
        place = next(k for k, count in enumerate(of_files) if count != of_chroms[k])
        raise ValueError(
            f"{table.name} has {of_chroms[place]:,} rows for its chromosome number {place + 1}, "
            f"and {list(index.files)[place]} has {of_files[place]:,} trees, as another chromosome "
            "has. Give the files in the order of the table."
        )


def join_positions(
    source: Any, trees: Sequence[Origin], *, encoding: str | None = None
) -> tuple[Positions, list[str]]:
    """Return the positions of `trees`, and notes on what was skipped or assumed.

    `source` is a path, a DataFrame, a mapping of columns or a `Positions`. Its rows are joined
    by a key if there is one, and otherwise in order. One that does not fit is refused.
    """
    if isinstance(source, Positions):
        if set(map(len, source)) != {len(trees)}:
            raise ValueError(f"There are {len(source.start):,} positions for {len(trees):,} trees.")
        return source, []
    table = as_table(source, encoding=encoding, argument="positions", find_header=position_header)
    bounds, index = _bound_titles(table), TreeIndex(trees)
    join = _join(table, bounds, index)
    rows, notes = join.rows, [*table.notes, *order_note(table, join)]
    notes += [join.unmatched] if join.unmatched else []
    chrom_title = find_title(table.columns, spellings.CHROM)
    if len(bounds) == 1 and (places := parse_regions(table.columns[bounds[0]][k] for k in rows)):
        chroms, start, end = places
    else:
        start, end = _coordinates(table, bounds, rows, notes)[[0, -1]]
        if chrom_title:
            chroms = _chromosomes(table, chrom_title, rows)
        else:
            _check_one_chromosome(table, start, rows)
            chroms = [""] * len(rows)
            if table.path:
                notes.append(f"{table.name} names no chromosomes, so all trees were put on one.")
    if table.path and chrom_title and join.method.startswith("in the order"):
        _check_file_order(table, chrom_title, index)
    if (end < start).any():
        tree = int(np.argmax(end < start))
        raise ValueError(
            f"{table.name}, {table.locate(rows[tree])}: the window ends at {end[tree]}, before its "
            f"start at {start[tree]}. Put the lower number first."
        )
    return Positions(np.array(chroms, dtype=object), start, end), notes


def as_positions(source: Any, trees: Sequence[Origin], *, encoding: str | None = None) -> Positions:
    """Return the positions of `trees` as `join_positions` does, without its notes."""
    return join_positions(source, trees, encoding=encoding)[0]


def positions_from_names(trees: Sequence[Origin]) -> Positions | None:
    """Return the positions that the names of all trees give, or of all their files, or None."""
    places = parse_windows([tree.name or "" for tree in trees])
    if not (places := places or parse_windows([tree.source or "" for tree in trees])):
        return None
    return Positions(np.array(places[0], dtype=object), *places[1:])
