"""Find the trees in a NEXUS file, and the taxa that their labels stand for."""

import re
from collections.abc import Iterable, Iterator

from sktrop.trees._io.statements import RawTree, Statement, is_cut_off, split_statements, unmask
from sktrop.trees._io.text import excerpt
from sktrop.trees._names import taxon_key

_COMMAND = re.compile(r"([A-Za-z]*)[\s*]*(.*)", re.DOTALL)
_TREE_COMMANDS = ("tree", "utree")


class _Labels(dict[str, str]):
    """Maps a leaf's label to its taxon: by TRANSLATE, then by name, then by number."""

    def __init__(self, taxa: list[str], translation: dict[str, str]) -> None:
        self._taxa = taxa
        self._translated = bool(translation)
        declared = [*taxa, *translation.values()]
        self._by_key = {taxon_key(name): name for name in reversed(declared)}
        self._by_folded_key: dict[str, list[str]] = {}
        for key, name in self._by_key.items():
            self._by_folded_key.setdefault(key.casefold(), []).append(name)
        self.update(translation)

    def __missing__(self, label: str) -> str:
        key = taxon_key(label)
        alike = self._by_folded_key.get(key.casefold(), [])  # NEXUS ignores case
        if key in self._by_key:
            taxon = self._by_key[key]
        elif len(alike) == 1:
            taxon = alike[0]
        elif not label.isdecimal() or not (self._taxa or self._translated):
            taxon = label
        elif 1 <= float(label) <= len(self._taxa):
            taxon = self._taxa[int(label) - 1]
        else:
            raise ValueError(f"leaf {label} is not in TRANSLATE or TAXLABELS. Add it there.")
        self[label] = taxon
        return taxon


def _translation(entries: str, where: str) -> dict[str, str]:
    translation: dict[str, str] = {}
    for entry in filter(str.strip, entries.split(",")):
        words = [unmask(word) for word in re.findall(r"[^ \t\n]+", entry)]
        if len(words) != 2:
            raise ValueError(
                f"{where}: the TRANSLATE entry {excerpt(unmask(entry))} is not a key and a name. "
                "Separate entries with commas, quote names with spaces and end the list with ';'."
            )
        if translation.setdefault(words[0], words[1]) != words[1]:
            raise ValueError(f"{where}: TRANSLATE gives the key {words[0]} twice. Keep one.")
    return translation


def _tree(statement: Statement, definition: str, labels: _Labels) -> RawTree:
    name, equals, newick = definition.partition("=")
    if not equals or "(" in name:
        start = definition.find("(") if "(" in definition else len(definition)
        name, newick = definition[:start], definition[start:]
    newick = newick.strip()
    cut_off = not statement.closed and is_cut_off(newick)
    return RawTree(
        newick,
        statement.line,
        unmask(name.strip()) or None,
        cut_off,
        labels.__getitem__,
        statement.rooted,
    )


def nexus_trees(blocks: Iterable[str], source: str) -> Iterator[RawTree]:
    """Yield the trees of every TREES block. Other blocks are passed over."""
    block = ""
    taxa: list[str] = []
    labels = _Labels(taxa, {})
    for statement in split_statements(blocks, source):
        parts = _COMMAND.match(statement.text)
        assert parts is not None  # the pattern matches any text
        command, rest = parts[1].lower(), parts[2]
        where = f"{source}, line {statement.line}"
        if command == "begin":
            block, labels = rest.lower(), _Labels(taxa, {})
        elif command in ("end", "endblock") and "(" not in rest:
            block = ""
        elif command == "taxlabels":
            taxa = [unmask(word) for word in re.findall(r"[^ \t\n]+", rest)]
        elif block not in ("trees", ""):  # a resumed run may add trees after "end;"
            continue
        elif command in _TREE_COMMANDS:
            yield _tree(statement, rest, labels)
        elif not statement.closed and command and "tree".startswith(command):
            yield RawTree("", statement.line, cut_off=True)
        elif command == "translate" and statement.closed:
            labels = _Labels(taxa, _translation(rest, where))
        elif "(" in rest and (block == "trees" or ")" in rest):
            raise ValueError(
                f"{where}: {excerpt(unmask(statement.text))} is not a TREE command. "
                "Write each tree as 'tree NAME = (...);'."
            )
