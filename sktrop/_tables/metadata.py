"""The user's table about the trees, as plain columns with a value for each tree."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sktrop._tables.join import join_rows, misfit, order_note
from sktrop._tables.keys import TreeIndex
from sktrop._tables.origins import Origin
from sktrop._tables.table import Table, as_table
from sktrop._tables.values import Values, interpret, usual_mark


class Metadata(NamedTuple):
    """The table's columns but for the key. Each is floats with NaN, or a list of text with None."""

    columns: dict[str, Values]
    method: str  # how the rows were joined
    problems: list[str]  # what the user should be told


def _doubt_order(table: Table) -> list[str]:
    """Return a note if the first column looks like names that were meant to match."""
    return [
        f"{table.name}: the column {title!r} matches no tree, so the rows were taken in order."
        for title, cells in list(table.columns.items())[:1]
        if len(set(cells)) == len(cells) and isinstance(interpret(cells)[0], list)
    ]


def join_metadata(source: Any, trees: Sequence[Origin], *, encoding: str | None = None) -> Metadata:
    """Join a table, or the one at a path, to `trees`. This warns of nothing, and may refuse."""
    table, index = as_table(source, encoding=encoding), TreeIndex(trees)
    if not (join := join_rows(table, index)):
        raise misfit(table, index)
    if len(join.key) == len(table.columns):
        raise ValueError(f"{table.name} names the trees, and has no other column to colour by.")
    problems = [*table.notes, *filter(None, [join.unmatched, join.repeated, join.bare])]
    if not join.key:
        problems += _doubt_order(table) or order_note(table, join)
    columns, mark = {}, usual_mark(table.columns.values())
    for title, cells in table.columns.items():
        if title not in join.key:
            of_trees = [cells[row] if row >= 0 else "" for row in join.rows]
            columns[title], doubt = interpret(of_trees, mark)
            problems += [f"{table.name}, column {title!r}: {doubt}"] if doubt else []
    return Metadata(columns, join.method, problems)
