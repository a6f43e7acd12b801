"""Rename tips by a mapping, a table of two columns or a pattern."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping

from sktrop._files.compression import FilePath
from sktrop._files.text import TextFile, excerpt
from sktrop._support.naming import taxon_key
from sktrop._support.parameters import Rule
from sktrop._support.warn import warn
from sktrop._tables.cells import TableError
from sktrop._tables.delimited import read_rows

Rename = Mapping[str, str] | FilePath | re.Pattern[str]

_NAME_OF_A_TABLE = re.compile(r"[^*+?^$|()\[\]\\]*\w\.(?:[ct]sv|txt|tab|xlsx?)(?:\.gz)?", re.I)
_MARKS = "\t,;"  # with no decimal commas to allow for, a comma goes before a semicolon


def _is_rename(value: object) -> bool:
    if isinstance(value, Mapping):
        return all(isinstance(name, str) and name for pair in value.items() for name in pair)
    if isinstance(value, re.Pattern):
        return isinstance(value.pattern, str)
    return value is None or isinstance(value, str | os.PathLike)


RENAME = Rule(_is_rename, "None, a mapping from names to names, a table's path or a pattern")


def _table_rows(file: TextFile) -> Iterator[tuple[str, str, str]]:
    """Yield where each row is, and its two names. A header is a row that no tip matches."""
    has_begun = False
    try:
        delimiter, rows = read_rows(file, _MARKS, width=2)
        for line, cells in rows:
            filled = [k for k, cell in enumerate(cells) if cell]
            where = f"{file.name}, line {line}"
            if len(filled) == 2 and filled[1] == filled[0] + 1:
                has_begun = True
                yield where, cells[filled[0]], cells[filled[1]]
            elif filled and not cells[0].startswith("#"):
                text = excerpt(delimiter.join(cells))
                if line > 1 and (has_begun or len(delimiter.join(cells).strip()) > len(cells[0])):
                    problem = f"{text} is not an old name and a new one."
                    raise TableError(line, f"{problem} Give two columns, between tabs or commas.")
                warn(f"{where}: skipped {text} as a title.")
    except TableError as error:
        raise ValueError(f"{file.name}, {error}") from None
    if file.truncated or not has_begun:
        raise ValueError(f"{file.name} is not a whole table of two columns: old and new names.")
    if file.legacy_encoding:
        warn(file.encoding_advice())


def _new_names(rows: Iterable[tuple[str, str, str]]) -> dict[str, str]:
    new_names: dict[str, str] = {}
    for where, old, new in rows:
        if taxon_key(first := new_names.setdefault(taxon_key(old), new)) != taxon_key(new):
            raise ValueError(f"{where}: {old!r} becomes both {first!r} and {new!r}. Keep one.")
    return new_names


def _compiled(pattern: str | re.Pattern[str]) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except re.error as error:
        raise ValueError(
            f"{pattern!r} is neither a file nor a regular expression ({error}). "
            "Give a table of old and new names, or a pattern such as '^([^_]+)'."
        ) from None


class Renamer:
    """Gives each tip its new name. A name that is not listed, or does not match, stays."""

    def __init__(self, rename: Rename | None = None, encoding: str | None = None) -> None:
        self.new_names: dict[str, str] = {}  # by the key of the old name
        self.pattern: re.Pattern[str] | None = None
        self.is_idle = rename is not None  # whether it should have matched, and never has
        if isinstance(rename, Mapping):
            self.new_names = _new_names(("rename", old, new) for old, new in rename.items())
        elif isinstance(rename, os.PathLike) or (
            isinstance(rename, str)
            and (_NAME_OF_A_TABLE.fullmatch(rename) or os.path.exists(rename))
            and not os.path.isdir(rename)
        ):
            with TextFile(rename, encoding) as file:
                self.new_names = _new_names(_table_rows(file))
        elif rename is not None:
            self.pattern = _compiled(rename)

    def __call__(self, name: str) -> str:
        """Return the new name: a pattern's groups, joined by ``_``, or else what it leaves."""
        if self.new_names and (new := self.new_names.get(taxon_key(name))):
            self.is_idle = False
            return new
        if not (self.pattern and (found := self.pattern.search(name))):
            return name
        self.is_idle = False
        groups = found.groups()
        if not (new := "_".join(filter(None, groups)) if groups else self.pattern.sub("", name)):
            raise ValueError(
                f"the pattern leaves nothing of the name {excerpt(name)}. "
                "Put the part to keep in parentheses."
            )
        return new
