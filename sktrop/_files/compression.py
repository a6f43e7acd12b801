"""Read the bytes of a file or a pipe, and expand them within the limits."""

import bz2
import gzip
import itertools
import lzma
import os
import re
import stat
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from typing import IO, Any, NamedTuple, Self

from sktrop._support.limits import format_size

FilePath = str | os.PathLike[str]

STANDARD_INPUT = "-"
# A file may expand to the larger of these. Real samples expand 3 to 30 times.
MAX_EXPANDED = 256_000_000
MAX_EXPANSION_RATIO = 100
CHUNK = 1 << 16

_START = 512  # bytes that show a file's kind, even a tar archive's
_EXPANDERS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


class Allowance(NamedTuple):
    """The files of an archive share one limit: that of the whole."""

    packed: int  # the archive's size
    spent: int  # what its earlier files expanded to


class Source(NamedTuple):
    """Where bytes come from."""

    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    size: int | None  # None for a pipe, which can be read only once
    allowance: Allowance | None = None


def source_at(path: FilePath) -> Source:
    """Return the source for a path. ``"-"`` is standard input."""
    if path == STANDARD_INPUT:
        if not hasattr(sys.stdin, "buffer"):
            raise ValueError("There is no standard input to read. Name a file in place of '-'.")
        return Source("standard input", lambda: nullcontext(sys.stdin.buffer), None)
    status = os.stat(path)
    size = status.st_size if stat.S_ISREG(status.st_mode) else None
    return Source(os.fsdecode(path), lambda: open(path, "rb"), size)


def check_expansion(name: str, packed: int, expanded: int) -> None:
    """Raise a `ValueError` if `packed` bytes may not become `expanded` bytes."""
    if expanded > max(MAX_EXPANDED, MAX_EXPANSION_RATIO * packed):
        raise ValueError(
            f"{name}: {format_size(packed)} of compressed data expand to at least "
            f"{format_size(expanded)}, and the limit is {format_size(MAX_EXPANDED)} or "
            f"{MAX_EXPANSION_RATIO} times the compressed size. "
            "If you trust the file, decompress it first."
        )


class _Rejoined:
    """A stream with its first bytes put back, since a pipe cannot seek. Counts what is read."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.start = self._unread = stream.read(_START)
        self._stream = stream
        self.n_read = 0

    def read(self, size: int) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._stream.read(size - len(data))
        self.n_read += len(data)
        return data


class ByteFile:
    """One pass over a source, as `chunks` of expanded bytes.

    `start` holds the first of them, to tell the kind by. Once they are all read, `truncated`
    says that the compressed data stopped short.
    """

    def __init__(self, source: Source, *, is_dry_run: bool = False) -> None:
        self.source = source
        self.truncated = False
        self.n_expanded = 0
        self._may_rehearse = source.size is not None and not is_dry_run
        with ExitStack() as stack:
            self._stream = _Rejoined(stack.enter_context(source.open()))
            rest = self._within_limits()
            self.start = b""
            while len(self.start) < _START and (chunk := next(rest, b"")):
                self.start += chunk
            self.chunks = itertools.chain([self.start] if self.start else [], rest)
            self.close = stack.pop_all().close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def n_read(self) -> int:
        """The bytes taken from the source so far."""
        return self._stream.n_read

    def _expanded(self) -> Iterator[bytes]:
        for kind, (mark, expander) in _EXPANDERS.items():
            if re.match(mark, self._stream.start):
                try:
                    with expander(self._stream) as expanded:
                        yield from iter(partial(expanded.read1, CHUNK), b"")
                except EOFError:
                    self.truncated = True
                except (OSError, zlib.error, lzma.LZMAError) as error:
                    raise ValueError(
                        f"{self.source.name}: the {kind} data are damaged ({error}). "
                        "Copy or compress it again."
                    ) from None
                return
        yield from iter(partial(self._stream.read, CHUNK), b"")

    def _within_limits(self) -> Iterator[bytes]:
        for chunk in self._expanded():
            self.n_expanded += len(chunk)
            packed, spent = self.source.allowance or (self.n_read, 0)
            check_expansion(self.source.name, packed, spent + self.n_expanded)
            if self._may_rehearse and self.n_expanded > MAX_EXPANSION_RATIO * self.n_read:
                # This may be a bomb. Expanding alone finds that out far sooner than parsing.
                self._may_rehearse = False
                with ByteFile(self.source, is_dry_run=True) as rehearsal:
                    for _ in rehearsal.chunks:
                        pass
            yield chunk
