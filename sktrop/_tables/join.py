"""Give each tree its row of the table, and say what was left over."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from sktrop._files.text import excerpt
from sktrop._support.naming import locate
from sktrop._tables.keys import (
    FILE_TITLES,
    NUMBER_TITLES,
    TreeIndex,
    is_key_title,
    plain_title,
)
from sktrop._tables.origins import Origin
from sktrop._tables.table import Table
from sktrop._tables.values import Values, interpret, usual_mark

_EXAMPLES = 3


class Metadata(NamedTuple):
    """The table's other columns, with a value for each tree."""

    columns: dict[str, Values]
    method: str  # how the rows were joined
    problems: list[str]


class _Key(NamedTuple):
    meaning: str
    titles: tuple[str, ...]
    find: Callable[..., list[int]]  # from a cell of each column to trees

    def cells(self, table: Table) -> list[tuple[str, ...]]:
        return list(zip(*(table.columns[title] for title in self.titles), strict=True))


def _possible_keys(table: Table, index: TreeIndex) -> Iterator[_Key]:
    """Yield the ways to join, the more trusted first."""
    titles = sorted(table.columns, key=lambda title: not is_key_title(title))
    files = [title for title in titles if plain_title(title) in FILE_TITLES]
    numbers = [title for title in titles if plain_title(title) in NUMBER_TITLES]
    if len(index.files) > 1:
        for pair in product(files, numbers):
            yield _Key("file and number", pair, index.numbered_in_file)
        for pair in product(files, filter(is_key_title, titles)):
            yield _Key("file and name", pair, index.named_in_file)
    # A column titled "number" is not taken for names, which some programs make of numbers.
    yield from (
        _Key("name", (title,), index.named)
        for title in titles
        if "number" not in plain_title(title)
    )
    if len(index.files) == 1:
        yield from (_Key("number", (title,), index.numbered) for title in numbers)
    yield from (_Key("file", (title,), index.in_file) for title in titles)
    if len(index.files) == 1 and not numbers and _counts_up(table.columns[titles[0]]):
        yield _Key("number", (titles[0],), index.numbered)


def _counts_up(cells: list[str]) -> bool:
    return set(cells) == set(map(str, range(1, len(cells) + 1)))


def _choose_key(table: Table, index: TreeIndex) -> _Key | None:
    """Return the key that tells most rows apart. A bare count of the rows is the last resort."""
    best, most = None, 0
    for key in _possible_keys(table, index):
        if best and key.meaning == "number" and not is_key_title(key.titles[0]):
            continue
        n_found = sum(bool(key.find(*cells)) for cells in set(key.cells(table)))
        if n_found > most:
            best, most = key, n_found
        if most == len(table.lines):
            break
    return best


def _check_key(key: _Key, table: Table) -> None:
    last = key.titles[-1]
    if key.meaning.endswith("number") and "0" in table.columns[last]:
        raise ValueError(
            f"{table.name}, {table.locate(table.columns[last].index('0'))}: the column {last!r} "
            "has a tree 0, and trees are numbered from 1. Add 1 to the column."
        )
    if not is_key_title(last) and key.meaning != "number" and key.find(*key.titles):
        raise ValueError(
            f"{table.name} begins with a row about {last!r}. Put a row of column names above it."
        )
    if len(key.titles) == len(table.columns):
        raise ValueError(f"{table.name} names the trees, and has no other column to colour by.")


def _no_key(table: Table, trees: Sequence[Origin], index: TreeIndex) -> ValueError:
    title, cells = next(iter(table.columns.items()), ("", [""]))
    numbers = "a column 'tree'" if len(index.files) == 1 else "the columns 'file' and 'tree'"
    return ValueError(
        f"{table.name} matches no tree: its first column, {excerpt(title)}, begins with "
        f"{excerpt(cells[0])}, and the first tree is {_locate(trees, 0)}. Give a column of the "
        f"trees' names or files, or their numbers from 1 in {numbers}."
    )


def _locate(trees: Sequence[Origin], position: int) -> str:
    tree = trees[position]
    return locate(tree.source, tree.number or position + 1, tree.name)


def _some(items: list[int], describe: Callable[[int], str]) -> str:
    more = f"; and {len(items) - _EXAMPLES:,} more" if len(items) > _EXAMPLES else ""
    return "; ".join(map(describe, items[:_EXAMPLES])) + more


def _match(key: _Key, table: Table, trees: Sequence[Origin]) -> tuple[list[int], list[str]]:
    """Return each tree's row, or -1, and the problems."""
    keys = key.cells(table)
    rows, unmatched, repeated = [-1] * len(trees), [], []
    for row, cells in enumerate(keys):
        if not (found := key.find(*cells)):
            unmatched.append(row)
        elif rows[found[0]] >= 0:
            repeated.append(row)
        else:
            for position in found:
                rows[position] = row

    def describe_row(row: int) -> str:
        return f"{table.locate(row)}, {excerpt(' '.join(keys[row]))}"

    bare = [position for position, row in enumerate(rows) if row < 0]
    leftovers: list[tuple[str, list[int], int, Callable[[int], str]]] = [
        ("rows that match no tree on the map", unmatched, len(keys), describe_row),
        (f"rows left out for repeating a {key.meaning}", repeated, len(keys), describe_row),
        ("trees without a row", bare, len(trees), lambda position: _locate(trees, position)),
    ]
    return rows, [
        f"{table.name}: {what}: {len(items):,} of {total:,} ({_some(items, describe)})."
        for what, items, total, describe in leftovers
        if items
    ]


def _in_order(table: Table, trees: Sequence[Origin], index: TreeIndex) -> list[str]:
    """Check that the rows can be taken as one for each tree, and return the doubts."""
    if table.path or len(table.lines) != len(trees) or any(map(is_key_title, table.columns)):
        raise _no_key(table, trees, index)
    return [
        f"The metadata's column {title!r} matches no tree, so the rows were taken in order."
        for title, cells in list(table.columns.items())[:1]
        if len(set(cells)) == len(cells) and isinstance(interpret(cells)[0], list)
    ]


def join_metadata(table: Table, trees: Sequence[Origin]) -> Metadata:
    """Join `table` to `trees`. This is quick, warns of nothing, and raises if nothing matches."""
    index = TreeIndex(trees)
    if key := _choose_key(table, index):
        _check_key(key, table)
        rows, problems = _match(key, table, trees)
        method = f"by {key.meaning}, from {' and '.join(map(repr, key.titles))}"
    else:
        rows, problems = list(range(len(trees))), _in_order(table, trees, index)
        method = "in the order of the rows"
    columns, mark = {}, usual_mark(table.columns.values())
    for title, cells in table.columns.items():
        if not key or title not in key.titles:
            of_trees = [cells[row] if row >= 0 else "" for row in rows]
            columns[title], doubt = interpret(of_trees, mark)
            problems += [f"{table.name}, column {title!r}: {doubt}"] if doubt else []
    return Metadata(columns, method, table.notes + problems)
