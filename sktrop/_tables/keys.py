"""The ways in which a cell can point to trees: by name, by file and by number."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from sktrop._support.naming import taxon_key
from sktrop._tables.origins import Origin

FILE_TITLES = frozenset(["file", "filename", "path", "source"])
NUMBER_TITLES = frozenset(["tree", "number", "treenumber", "treeno"])
_KEY_TITLES = FILE_TITLES | NUMBER_TITLES | {"name", "treename"}
_WHOLE_NUMBER = re.compile(r"([0-9]{1,18})(?:[.,]0{1,2})?|([0-9]{1,3}(?:\W[0-9]{3}){1,5})")


def plain_title(title: str) -> str:
    """Return a column's name without capitals, spaces and punctuation."""
    return re.sub(r"[\W_]", "", title.casefold())


def is_key_title(title: str) -> bool:
    """Return whether a column's name says that it points to trees."""
    return plain_title(title) in _KEY_TITLES


def whole_number(cell: str) -> int | None:
    """Return the number that a cell such as "12", "12.0" or "1,200" holds."""
    found = _WHOLE_NUMBER.fullmatch(cell)
    return int(found[1] or re.sub(r"\W", "", found[2])) if found else None


def _path_endings(path: str) -> list[str]:
    """Return ``a/b.nwk`` and ``b.nwk`` for ``a/b.nwk``."""
    parts = unicodedata.normalize("NFC", path).replace("\\", "/").split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _short_forms(path: str) -> Iterator[str]:
    *endings, name = _path_endings(path)
    yield from endings
    while name:
        yield name
        name = name.rpartition(".")[0]


class TreeIndex:
    """Finds the positions of trees in a list."""

    def __init__(self, trees: Sequence[Origin]) -> None:
        self.trees = trees
        self.names: dict[str, list[int]] = defaultdict(list)
        self.files: dict[str, list[int]] = defaultdict(list)
        for position, tree in enumerate(trees):
            self.files[tree.source or ""].append(position)
            if tree.name:
                self.names[taxon_key(tree.name)].append(position)

    @cached_property
    def _files_by_short_form(self) -> dict[str, list[str]]:
        files = defaultdict(list)
        for file in self.files:
            for form in _short_forms(file):
                files[form].append(file)
        return files

    @cached_property
    def _by_number(self) -> dict[tuple[str, int | None], list[int]]:
        positions: dict[tuple[str, int | None], list[int]] = defaultdict(list)
        for position, tree in enumerate(self.trees):
            positions[tree.source or "", tree.number or position + 1].append(position)
        return positions

    def file(self, cell: str) -> str | None:
        """Return the one file that `cell` names, with or without folders and extensions."""
        if cell and cell in self.files:
            return cell
        if cell.isascii() and "/" not in cell and "\\" not in cell:  # quick, for a long column
            files = self._files_by_short_form.get(cell, [])
            return files[0] if len(files) == 1 else None
        for ending in _path_endings(cell):
            if files := self._files_by_short_form.get(ending, []):
                # Another folder's file of the same name is another file.
                agrees = ending == _path_endings(cell)[0] or ending == _path_endings(files[0])[0]
                return files[0] if len(files) == 1 and agrees else None
        return None

    def named(self, name: str) -> list[int]:
        """Return the trees of this name. An underscore and a space are the same."""
        return self.names.get(taxon_key(name), [])

    def in_file(self, file: str) -> list[int]:
        """Return the trees of a file."""
        return [] if (found := self.file(file)) is None else self.files[found]

    def numbered(self, number: str) -> list[int]:
        """Return the tree of this number, where there is only one file."""
        return self._by_number.get((next(iter(self.files)), whole_number(number)), [])

    def numbered_in_file(self, file: str, number: str) -> list[int]:
        """Return the tree of this number in a file."""
        found = self.file(file)
        return [] if found is None else self._by_number.get((found, whole_number(number)), [])

    def named_in_file(self, file: str, name: str) -> list[int]:
        """Return the trees of this name in a file."""
        found = self.file(file)
        return [k for k in self.named(name) if self.trees[k].source == found]
