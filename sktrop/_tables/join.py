"""Give each tree its row of a table, by a key or else in order, and say what was left over."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from sktrop._files.text import excerpt
from sktrop._tables.cells import is_number
from sktrop._tables.keys import FILE_TITLES, NUMBER_TITLES, TreeIndex, is_key_title, plain_title
from sktrop._tables.order import rows_in_order, rows_in_order_by_file
from sktrop._tables.origins import Origin, locate_tree
from sktrop._tables.table import Table

_EXAMPLES = 3


class Join(NamedTuple):
    """Which row of a table is whose."""

    rows: list[int]  # for each tree, or -1
    method: str  # in words
    key: tuple[str, ...] = ()  # the columns that did no more than point to the trees
    unmatched: str = ""  # these three say what a key left over, if anything
    repeated: str = ""
    bare: str = ""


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
    names = [title for title in titles if index.names and "number" not in plain_title(title)]
    yield from (_Key("name", (title,), index.named) for title in names)
    if len(index.files) == 1:
        yield from (_Key("number", (title,), index.numbered) for title in numbers)
    yield from (_Key("file", (title,), index.in_file) for title in titles)
    if len(index.files) == 1 and titles and not numbers and _counts_up(table.columns[titles[0]]):
        yield _Key("number", (titles[0],), index.numbered)


def _counts_up(cells: list[str]) -> bool:
    return "1" in cells and set(cells) == set(map(str, range(1, len(cells) + 1)))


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


def _some(items: list[int], describe: Callable[[int], str]) -> str:
    more = f"; and {len(items) - _EXAMPLES:,} more" if len(items) > _EXAMPLES else ""
    return "; ".join(map(describe, items[:_EXAMPLES])) + more


def _by_key(key: _Key, table: Table, trees: Sequence[Origin]) -> Join:
    _check_key(key, table)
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

    def report(what: str, items: list[int], total: int, describe: Callable[[int], str]) -> str:
        count = f"{len(items):,} of {total:,}"
        return f"{table.name}: {what}: {count} ({_some(items, describe)})." if items else ""

    bare = [position for position, row in enumerate(rows) if row < 0]
    return Join(
        rows,
        f"by {key.meaning}, from {' and '.join(map(repr, key.titles))}",
        key.titles,
        report("rows that match no tree on the map", unmatched, len(keys), describe_row),
        report(f"rows left out for repeating a {key.meaning}", repeated, len(keys), describe_row),
        report("trees without a row", bare, len(trees), lambda tree: locate_tree(trees, tree)),
    )


def _is_chance(key: _Key, table: Table) -> bool:
    """Tell whether a column of measures or labels only happens to name a few trees or files."""
    if is_key_title(key.titles[-1]):
        return False
    distinct, half = set(table.columns[key.titles[-1]]), len(table.lines) / 2
    is_measure = len(distinct) < half or all(map(is_number, distinct))
    return is_measure and sum(bool(key.find(cell)) for cell in distinct) < half


def join_rows(table: Table, index: TreeIndex) -> Join | None:
    """Return each tree's row, or None if there is no key and the rows do not fit in order."""
    key = _choose_key(table, index)
    if key and key.meaning == "file":
        files = table.columns[title := key.titles[0]]
        if len(set(files)) < len(files) and (rows := rows_in_order_by_file(files, index)):
            return Join(rows, f"by file, from {title!r}, and then in the order of the rows")
    is_keyless = _is_chance(key, table) if key else not any(map(is_key_title, table.columns))
    if is_keyless and (rows := rows_in_order(len(table.lines), index)):
        return Join(rows, "in the order of the rows")
    return _by_key(key, table, index.trees) if key else None


def order_note(table: Table, join: Join) -> list[str]:
    """Return what to tell a user whose table was not joined by a key alone."""
    is_plain = not table.path and len(table.lines) == len(join.rows)  # as arrays are, in Python
    if join.key or is_plain:
        return []
    unit = "tree" if len(table.lines) == len(join.rows) else "window, skipped ones included"
    return [f"{table.name} has a row for each {unit}, and was joined {join.method}."]


def misfit(table: Table, index: TreeIndex) -> ValueError:
    """Return the error for a table that `join_rows` cannot join."""
    trees, first = index.trees, ""
    for title in sorted(table.columns, key=lambda title: not is_key_title(title))[:1]:
        first = (
            f" Its column {excerpt(title)} begins with {excerpt(table.columns[title][0])}, and "
            f"the first tree is {locate_tree(trees, 0)}."
        )
    n_windows = sum(max(trees[k].number or 0 for k in file) for file in index.files.values())
    among = f", from {n_windows:,} windows or more" if n_windows > len(trees) else ""
    numbers = "a column 'tree'" if len(index.files) == 1 else "the columns 'file' and 'tree'"
    return ValueError(
        f"{table.name} matches no tree by a key, and has {len(table.lines):,} rows for "
        f"{len(trees):,} trees{among}.{first} Give a column of the trees' names or files, or their "
        f"numbers from 1 in {numbers}, or else no such column and a row for each tree in order."
    )
