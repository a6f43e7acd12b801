"""Cut Newick or NEXUS text into statements, free of comments and quotes.

The punctuation inside a quoted name is masked: swapped for a lone surrogate, which no decoded
text holds. Later steps can then count and split on punctuation, and DendroPy, which takes a
quoted ``','`` for a comma, sees one plain word.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from sktrop.trees._io.text import MAX_LINE

_MASKS = {ord(mark): 0xD800 + ord(mark) for mark in "()[]{},:;=\\'\"*#/ \t\n\r"}
_UNMASKS = {mask: mark for mark, mask in _MASKS.items()}

_MARK = re.compile(r"""[;\['"#]""")
_BRACKET = re.compile(r"[\[\]]")
_QUOTED = {quote: re.compile(f"{quote}((?:[^{quote}\n]|{quote * 2})*+){quote}") for quote in "'\""}
_REMARK = re.compile(r"#nexus\b|#[^\n]*", re.IGNORECASE)
_TREE_END = re.compile(r"\)[^(),;]*;")
_BEFORE_A_WORD = " \t\n(),:=*"


def mask(name: str) -> str:
    """Return `name` as one word without punctuation."""
    return name.translate(_MASKS)


def unmask(word: str) -> str:
    """Undo `mask`."""
    return word if word.isascii() else word.translate(_UNMASKS)


class Statement(NamedTuple):
    """The text before a semicolon, or before the end of the file if it is not `closed`."""

    text: str
    line: int
    closed: bool
    rooted: bool | None = None


class RawTree(NamedTuple):
    """A tree that has been found but not parsed."""

    newick: str  # masked, without the semicolon
    line: int
    name: str | None = None
    cut_off: bool = False
    rename: Callable[[str], str] | None = None  # from a leaf's label to its taxon
    rooted: bool | None = None


class _Scanner:
    def __init__(self, source: str) -> None:
        self.source = source
        self.parts: list[str] = []
        self.started = False  # whether the statement holds more than blanks and "//"
        self.size = 0
        self.rooted: bool | None = None
        self.line = 1
        self.comment_depth = 0
        self.comment_line = 0
        self.comment_hides_statement = False

    def keep(self, text: str) -> None:
        if text:
            self.parts.append(text)
            self.line += text.count("\n")
            self.started = self.started or bool(text.strip(" \t\n/"))

    def finish(self, *, closed: bool) -> Statement:
        text = "".join(self.parts).lstrip()
        self.parts, self.started, self.size = [], False, 0
        rooted, self.rooted = self.rooted, None
        return Statement(text.rstrip(), self.line - text.count("\n"), closed, rooted)

    def skip_comment(self, block: str, start: int) -> int:
        end = start
        while self.comment_depth and (bracket := _BRACKET.search(block, end)):
            self.comment_depth += 1 if bracket[0] == "[" else -1
            end = bracket.end()
        if self.comment_depth:
            end = len(block)
            self.comment_hides_statement |= block.find(";", start) >= 0
        self.line += block.count("\n", start, end)
        return end

    def read_quote(self, block: str, start: int) -> int:
        quote = block[start]
        if not self.parts or self.parts[-1][-1] in _BEFORE_A_WORD:  # else as in O'Brien
            if quoted := _QUOTED[quote].match(block, start):
                self.keep(mask(quoted[1].replace(quote * 2, quote)))
                return quoted.end()
            if block.find("\n", start) < 0 and not _TREE_END.search(block, start):
                self.keep(mask(block[start:]))  # the file ends inside a name
                return len(block)
        self.keep(quote)
        return start + 1

    def scan(self, block: str) -> Iterator[Statement]:
        self.size += len(block)
        position = self.skip_comment(block, 0)
        while mark := _MARK.search(block, position):
            self.keep(block[position : mark.start()])
            position = mark.end()
            if mark[0] == ";":
                yield self.finish(closed=True)
            elif mark[0] == "[":
                if (note := block[position : position + 3].upper()) in ("&R]", "&U]"):
                    self.rooted = note == "&R]"
                self.comment_depth, self.comment_line = 1, self.line
                self.comment_hides_statement = False
                position = self.skip_comment(block, position)
            elif mark[0] != "#":
                position = self.read_quote(block, mark.start())
            elif not self.started and (remark := _REMARK.match(block, mark.start())):
                position = remark.end()
            else:
                self.keep("#")
        self.keep(block[position:])
        if self.size > MAX_LINE:
            raise ValueError(
                f"{self.source}, line {self.line}: more than {MAX_LINE:,} characters without a "
                "';', which is the limit. Keep only the trees, and end each with ';'."
            )


def split_statements(blocks: Iterable[str], source: str, line: int = 1) -> Iterator[Statement]:
    """Yield the statements in `blocks` of whole lines, the first of which is `line`."""
    scanner = _Scanner(source)
    scanner.line = line
    for block in blocks:
        yield from (statement for statement in scanner.scan(block) if statement.text)
    if scanner.comment_depth and scanner.comment_hides_statement:
        raise ValueError(
            f"{source}, line {scanner.comment_line}: a comment opens with '[' and never closes. "
            "Add the ']'."
        )
    if scanner.started:
        yield scanner.finish(closed=False)


def is_cut_off(newick: str) -> bool:
    """Return whether text that lacks its semicolon is the beginning of a tree, and no more."""
    unfinished = not newick or newick.count("(") > newick.count(")")
    # A group that follows another with no comma between them begins a second tree.
    return unfinished and not re.search(r"\)[^(),]*\(", newick)
