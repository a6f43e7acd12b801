"""The taxa that the labels in a NEXUS file's trees stand for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from sktrop._files.text import excerpt
from sktrop.trees._io.formats.nexus_matrix import row_names
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.scanner.masks import unmask
from sktrop.trees._names import list_names, taxon_key

_LINK = re.compile(rb"\btaxa\s*=\s*(\S+)", re.IGNORECASE)


def _folded(name: str) -> str:
    return taxon_key(name).casefold()


class _Names:
    """Finds a name as NEXUS does, in any case, unless several differ only in case."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact: dict[str, str] = {}
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in names:
            if (key := taxon_key(name)) not in self.exact:
                self.exact[key] = name
                self._alike[key.casefold()].append(name)

    def in_any_case(self, name: str) -> str | None:
        alike = self._alike.get(_folded(name), [])
        return alike[0] if len(alike) == 1 else None


@dataclass
class _Block:
    """What a block says of taxa."""

    title: str | None = None
    taxa: list[str] = field(default_factory=list)
    is_matrix: bool = False  # whether the taxa are the names of its rows
    settings: bytes = b""


class _Labels:
    """Turns a leaf's label into its taxon: by TRANSLATE, then by name, then by number."""

    def __init__(self, block: _Block, translation: dict[str, str], doubt: Callable[[], None]):
        self._block, self._doubt = block, doubt
        declared, translated = _Names(block.taxa), _Names(translation.values())
        self._translation = {
            key: name
            if taxon_key(name) in declared.exact or not translated.in_any_case(name)
            else declared.in_any_case(name) or name
            for key, name in translation.items()
        }
        self._keys = _Names(translation)
        self._names = _Names([*block.taxa, *self._translation.values()])
        # A tree keeps its own spelling of a name that only a matrix has.
        self._only_rows = declared.exact.keys() - translated.exact.keys() if block.is_matrix else ()

    def __call__(self, label: str) -> str:
        if label in self._translation:
            return self._translation[label]
        if (key := taxon_key(label)) in self._names.exact:
            return label if key in self._only_rows else self._names.exact[key]
        if name := self._names.in_any_case(label):
            return name
        if entry := self._keys.in_any_case(label):
            return self._translation[entry]
        if not label.isdecimal():
            return label
        if 1 <= float(label) <= len(self._block.taxa):
            return self._block.taxa[int(float(label)) - 1]
        if self._block.taxa or self._translation:
            raise ValueError(f"leaf {label[:40]} is not in TRANSLATE or TAXLABELS. Add it there.")
        if self._block.is_matrix:
            self._doubt()
        return label


class TaxonBlocks:
    """Follows the commands of a file that name taxa."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._current = self._default = _Block()
        self._titled: dict[str, _Block] = {}
        self._n_declared = 0
        self._translation: dict[str, str] = {}
        self._linked: str | None = None

    def begin(self) -> None:
        """Take note that a block begins."""
        self._current, self._translation, self._linked = _Block(), {}, None

    def declare(self, kind: bytes, command: bytes, rest: bytes) -> None:
        """Take note of a command in a block of that `kind`."""
        block = self._current
        names_its_rows = kind == b"data" or (kind == b"characters" and not self._default.taxa)
        if command == b"title":
            block.title = unmask(rest.lstrip(b"= "))
        elif command in (b"dimensions", b"format"):
            block.settings = block.settings[:1000] + b" " + rest.lower()
        elif command == b"taxlabels":
            block.taxa, block.is_matrix = list(map(unmask, rest.split())), False
            self._default, self._n_declared = block, self._n_declared + 1
        elif command == b"matrix" and names_its_rows and not block.taxa:
            block.taxa, block.is_matrix = row_names(rest, block.settings), True
            self._default = self._default if self._n_declared else block
        if block.title and block.taxa:
            known = self._titled.get(title := _folded(block.title))
            if known is None or known.is_matrix or not block.is_matrix:
                self._titled[title] = block

    def link(self, rest: bytes) -> None:
        """Take note of a LINK command."""
        if found := _LINK.search(rest):
            self._linked = unmask(found[1])

    def translate(self, entries: bytes, where: str) -> None:
        """Take note of a TRANSLATE command."""
        self._translation = {}
        for entry in filter(bytes.strip, entries.split(b",")):
            if len(words := entry.split()) != 2:
                raise ValueError(
                    f"{where}: the TRANSLATE entry {excerpt(unmask(entry))} is not a key and a "
                    "name. Separate entries with commas, quote names with spaces and end the list "
                    "with ';'."
                )
            key, name = map(unmask, words)
            if self._translation.setdefault(key, name) != name:
                raise ValueError(f"{where}: TRANSLATE gives the key {key} twice. Keep one.")

    def labels(self, where: str) -> Callable[[str], str]:
        """Return the function from labels to taxa for the trees that come next."""
        block = self._default
        if self._linked and _folded(self._linked) in self._titled:
            block = self._titled[_folded(self._linked)]
        elif self._linked and self._n_declared > 1:
            titles = list_names([str(other.title) for other in self._titled.values()]) or "none"
            raise ValueError(
                f"{where}: LINK names the taxa {self._linked!r}, but the titles are {titles}. "
                "Correct the LINK or the TITLE."
            )
        message = (
            f"{where}: the leaves keep their numbers, as the names in the matrix could not be "
            "told from its states. Add TAXLABELS or TRANSLATE."
        )
        return _Labels(block, self._translation, lambda: self._notes.add("such leaves", message))
