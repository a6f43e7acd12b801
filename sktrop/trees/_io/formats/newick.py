"""Find the trees in a Newick file, among the names and other lines that programs put there."""

import itertools
import re
from collections.abc import Iterable, Iterator

from sktrop._files.text import excerpt
from sktrop.trees._io.formats.raw import NO_TREE, RawTree, is_cut_off, make_raw_tree
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.scanner.masks import unmask
from sktrop.trees._io.scanner.statements import SEMICOLON, Statement, split_statements

_OPEN = ord("(")
_LONGEST_NAME = 1000
_ROOT_LINES = 4  # the most that a root's label, colon and length could take
_SEPARATOR = re.compile(rb"(?://\s*)+(?:\s[-+\d.e\s]+)?")  # ms may add the parameters that it drew
_MS_REPORT = re.compile(rb"(?:segsites|positions|time|prob|SFS):.*|\d+")
_BEFORE_A_NAME = re.compile(rb"(?://\s*)*(?:>\s*|tree\s+)?", re.IGNORECASE)
_NO_TREE = re.compile(rf"(?:(.*)[\s=:,])?{NO_TREE}")
_LEAF_BEFORE = re.compile(rb"\)|:\s*(?:\d{1,2}|\d*\.\d[\de-]*)\s*,\s*$")  # as in A:1,(B:1,C:1)
_PROSE = re.compile(rb"[^(]++(?:\([^(),]*+\)[^(),]*+)++|[^(]++\([^():]*? [^():]*+\)[^()]*+")
_HASH_LINE = re.compile(r"^#(\d[^\s(,']*+(?=[ \t,]++\())?[^\n]*+", re.MULTILINE)
_A_TREE = re.compile(r"[^(]*+\([^,]*+,[^;]*+;\s*+")


def _hash_lines_told_apart(blocks: Iterable[str], source: str, notes: Notes) -> Iterator[str]:
    """Quote a name such as ``#2``. The scanner skips the other lines that begin with ``#``."""

    def told_apart(line: re.Match[str]) -> str:
        if line[1]:
            return f"'#{line[1]}'{line[0][len(line[1]) + 1 :]}"
        if _A_TREE.fullmatch(line[0]):
            message = f"{source}: skipped the tree in {excerpt(line[0])}, as '#' begins a remark."
            notes.add("such lines", message)
        return line[0]

    return (_HASH_LINE.sub(told_apart, block) if "#" in block else block for block in blocks)


def _holds_a_tree(statement: Statement) -> bool:
    text = statement.text
    if statement.ending == SEMICOLON:
        return _OPEN in text
    return (_OPEN in text or b")" in text) and not _PROSE.fullmatch(text)


def _rejoined(statements: Iterable[Statement]) -> Iterator[Statement]:
    """Join a tree that lacks its semicolon to the lines after it, where they are its end.

    Once a tree has had a semicolon, the next tree is joined too, and the parser says what lacks.
    """
    held: list[Statement] = []
    has_semicolons = False
    for statement in statements:
        if has_semicolons and not held and statement.ending == SEMICOLON and statement.text:
            yield statement  # as nearly always
            continue
        is_tree, is_closed = _holds_a_tree(statement), statement.ending == SEMICOLON
        if held:
            if has_semicolons if is_tree else is_closed:
                text = b"\n".join(part.text for part in [*held, statement]).rstrip()
                yield statement._replace(text=text, line=held[0].line, rooted=held[0].rooted)
                held = []
                continue
            if not is_tree and len(held) <= _ROOT_LINES:
                held.append(statement)
                continue
            yield from held
            held = []
        if is_tree and not is_closed:
            held = [statement]
        elif statement.text:
            has_semicolons = has_semicolons or is_tree
            yield statement
    yield from held


def _name(text: bytes) -> str | None:
    text = _BEFORE_A_NAME.sub(b"", text[:_LONGEST_NAME], count=1)
    return unmask(text.rstrip(b" \t\n=:,")).strip() or None


def _tree(statement: Statement) -> RawTree:
    text, line, _, ending, rooted = statement
    name, start = None, text.find(b"(")
    if start > 0 and not _LEAF_BEFORE.search(text, max(start - _LONGEST_NAME, 0), start):
        name, text = _name(text[:start]), text[start:]
    return RawTree(text, line, name, rooted, ending != SEMICOLON and is_cut_off(text))


class _Lines:
    """Sorts the statements of a file into trees and other lines."""

    def __init__(self, source: str, notes: Notes) -> None:
        self.source, self.notes = source, notes
        self.is_from_ms = False

    def skip(self, statement: Statement | None) -> None:
        if statement:
            where, text = f"{self.source}, line {statement.line}", unmask(statement.text[:400])
            self.notes.add("such lines", f"{where}: skipped {excerpt(text)}, which is no tree.")

    def trees(self, statements: Iterable[Statement]) -> Iterator[tuple[RawTree, Statement | None]]:
        """Yield each tree with the line above it, if that may be its name."""
        above = last = None
        for statement in statements:
            text, line, _, ending, rooted = statement
            if above is None and text[0] == _OPEN and ending == SEMICOLON:  # as nearly always
                yield make_raw_tree((text, line, None, rooted, False, None, None)), None
                last = statement
                continue
            if above and above.ending == SEMICOLON:
                if text[0] == _OPEN and line == above.last_line:  # gene;(A,B);
                    statement = statement._replace(text=above.text + b" " + text)
                else:
                    yield _tree(above), None  # to be refused
                above = None
            if text[0] == _OPEN or _holds_a_tree(statement):
                yield _tree(statement), above
                above, last = None, statement
            elif last and last.last_line == line and ending != SEMICOLON:
                if not (text.isdigit() and b"#" in last.text):  # BPP's count of species
                    self.skip(statement)
            elif absent := _NO_TREE.fullmatch(unmask(text[:_LONGEST_NAME])):
                name = (absent[1] or "").rstrip(" \t=:,") or None
                yield RawTree(b"", line, name), above
                above = None
            elif not (self.is_from_ms and _MS_REPORT.fullmatch(text)):
                self.skip(above)
                is_separator = bool(_SEPARATOR.fullmatch(text))
                self.is_from_ms |= is_separator
                above = None if is_separator else statement
        if above and above.ending == SEMICOLON:
            yield _tree(above), None
        else:
            self.skip(above)


def newick_trees(blocks: Iterable[str], source: str, notes: Notes) -> Iterator[RawTree]:
    """Yield the trees of a Newick file. Text before a tree, or on the line above, is its name."""
    statements = split_statements(
        _hash_lines_told_apart(blocks, source, notes), source, by_line=True
    )
    lines = _Lines(source, notes)
    trees = lines.trees(_rejoined(statements))
    first_two = list(itertools.islice(trees, 2))
    # One line above the first tree may be a title. If the second has one too, they are names.
    has_names_above = sum(above is not None for _, above in first_two) == 2
    for tree, above in itertools.chain(first_two, trees):
        if above is None:
            yield tree
        elif tree.name is None and (has_names_above or above.text.startswith(b">")):
            yield tree._replace(name=_name(above.text))
        else:
            lines.skip(above)
            yield tree
