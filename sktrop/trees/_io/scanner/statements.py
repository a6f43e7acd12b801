"""Cut Newick or NEXUS text into statements, free of comments and quotes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from sktrop._files.text import MAX_LINE
from sktrop.trees._io.scanner.masks import encode
from sktrop.trees._io.scanner.split_kernel import IN_A_COMMENT, N_COLUMNS, split

Item = TypeVar("Item")

SEMICOLON, LINE_END, END_OF_TEXT = b";\n\0"
BATCH_BYTES = 1 << 18  # for each call of a kernel

_ROWS = 4096
_ROOTED = {ord("R"): True, ord("r"): True, ord("U"): False, ord("u"): False}


class Statement(NamedTuple):
    """Masked text, and the mark that ends it."""

    text: bytes
    line: int
    last_line: int
    ending: int
    rooted: bool | None


_statement = partial(tuple.__new__, Statement)  # without a call into Python for each


def _split(
    text: bytes, line: int, line_mark: int, *, by_line: bool, is_last: bool
) -> tuple[list[Statement], int, int]:
    """Return the statements, then where the last begins and the line there.

    The last one is what follows the last ending, and may be empty.
    """
    marks = np.frombuffer(text + b"\0", np.uint8)
    clean = np.empty(2 * len(marks), np.uint8)
    table = np.empty((min(len(marks), _ROWS), N_COLUMNS), np.int64)
    statements: list[Statement] = []
    resumes = [(0, line)]
    while resumes[-1][0] < len(marks):
        rows = table[: split(marks, *resumes[-1], line_mark, by_line, is_last, clean, table)]
        ends, clean_ends, lines, last_lines, endings, root_marks = rows.T.tolist()
        cleaned = clean[: clean_ends[-1]].tobytes()
        texts = map(cleaned.__getitem__, map(slice, [0, *clean_ends], clean_ends))
        fields = zip(texts, lines, last_lines, endings, map(_ROOTED.get, root_marks), strict=True)
        statements += map(_statement, fields)
        for end, last_line in zip(ends[-2:], last_lines[-2:], strict=True):
            resumes.append((end + 1, last_line + (int(marks[end]) == line_mark)))
    return statements, *resumes[-2]


def _open_comment(where: str) -> ValueError:
    return ValueError(f"{where}: a comment opens with '[' and never closes. Add the ']'.")


def _lists_of_statements(
    blocks: Iterable[str], source: str, by_line: bool
) -> Iterator[list[Statement]]:
    pending: list[bytes] = []
    size, enough, line = 0, BATCH_BYTES, 1
    for block in blocks:
        pending.append(encode(block))
        size += len(pending[-1])
        if size >= enough and block.endswith("\n"):
            text = b"".join(pending)
            statements, start, line = _split(text, line, LINE_END, by_line=by_line, is_last=False)
            yield statements[:-1]
            # The unfinished statement is scanned again, but only once there is twice as much.
            pending, size = [text[start:]], len(text) - start
            enough = min(max(2 * size, BATCH_BYTES), MAX_LINE + 1)
            if size > MAX_LINE:
                raise ValueError(
                    f"{source}, line {line}: more than {MAX_LINE:,} characters without a ';', "
                    "which is the limit. Keep only the trees, and end each with ';'."
                )
    statements = _split(b"".join(pending), line, LINE_END, by_line=by_line, is_last=True)[0]
    if (last := statements[-1]).ending == IN_A_COMMENT:
        raise _open_comment(f"{source}, line {last.line}")
    yield statements if last.text else statements[:-1]


def split_statements(blocks: Iterable[str], source: str, *, by_line: bool) -> Iterator[Statement]:
    """Return the statements in `blocks` of whole lines.

    If `by_line`, a line end outside parentheses ends a statement too.
    """
    return chain.from_iterable(_lists_of_statements(blocks, source, by_line))


def in_batches(items: Iterable[Item], size_of: Callable[[Item], int]) -> Iterator[list[Item]]:
    """Group cells, or what holds them, into lists that are each worth a call of the kernel."""
    batch, size = [], 0
    for item in items:
        batch.append(item)
        size += size_of(item) + 1
        if size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def split_cells(cells: Sequence[str], where: Callable[[int], str]) -> list[list[Statement]]:
    """Return the statements in each of `cells`, none of which may hold a zero."""
    found: list[list[Statement]] = [[] for _ in cells]
    # Counting zeros in place of line ends makes a statement's line the number of its cell.
    text = encode("\0".join(cells))
    for statement in _split(text, 1, END_OF_TEXT, by_line=False, is_last=True)[0]:
        if statement.ending == IN_A_COMMENT:
            raise _open_comment(where(statement.line - 1))
        if statement.text:
            found[statement.line - 1].append(statement)
    return found
