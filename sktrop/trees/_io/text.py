"""Open a file as text, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import itertools
import os
import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO, Self

from sktrop._support.limits import format_size

FilePath = str | os.PathLike[str]

MAX_LINE = 128_000_000  # characters
# A gzip file may expand to the larger of these. Real samples expand 3 to 30 times.
MAX_EXPANDED = 256_000_000
MAX_EXPANSION_RATIO = 100

_CHUNK = 1 << 16
_HEAD_LINES = 4  # a title, a header and two rows, however long they are
_GZIP_MARK = b"\x1f\x8b"
_OTHER_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"BZh91AY": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}
_BYTE_ORDER_MARKS = {  # UTF-32's mark begins with UTF-16's, so it goes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Bytes that are not UTF-8 arrive as surrogates. Windows-1252 is Latin-1 with more letters.
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_AS_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
    for byte in range(0x80, 0x100)
}


def excerpt(text: str, width: int = 40) -> str:
    """Return `text` quoted, on one line and short enough for a message."""
    text = " ".join(text[: 10 * width].split())
    return repr(text if len(text) <= width else text[:width] + "...")


def split_lines(blocks: Iterator[str]) -> Iterator[str]:
    """Yield the lines in `blocks`, each with its line end."""
    for block in blocks:
        yield from io.StringIO(block)


class _Rejoined:
    """A stream with its first bytes put back, since a pipe cannot seek. Counts what is read."""

    def __init__(self, start: bytes, rest: BinaryIO) -> None:
        self._start, self._rest = start, rest
        self.n_read = 0

    def read(self, size: int) -> bytes:
        data, self._start = self._start[:size], self._start[size:]
        data = data or self._rest.read(size)
        self.n_read += len(data)
        return data


def _encoding_of(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each ASCII letter.
    even, odd = start[0:200:2], start[1:200:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return "utf-8"


class TextFile:
    """One pass over a file or a pipe, as blocks of whole lines that end in a line feed.

    `head` holds the first lines, to tell the format by. Once the blocks are read, `truncated`
    says that a gzip stream stopped short, and `legacy_encoding` that some bytes were not UTF-8.
    """

    def __init__(self, path: FilePath) -> None:
        self.name = os.fsdecode(path)
        self.truncated = False
        self.legacy_encoding = False
        self._file = open(path, "rb")  # noqa: SIM115 (closed by __exit__)
        try:
            self._rest = self._whole_lines()
            self.head = self._read_head()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

    def blocks(self) -> Iterator[str]:
        """Return all of the text, `head` included."""
        if self._file.seekable():
            self._refuse_bomb()
        return itertools.chain([self.head], self._rest)

    def _refuse_bomb(self) -> None:
        # Expanding is far quicker than parsing, so a dry run finds a bomb before any is parsed.
        position = self._file.tell()
        self._file.seek(0)
        if self._file.read(len(_GZIP_MARK)) == _GZIP_MARK:
            for _ in self._expand(_Rejoined(_GZIP_MARK, self._file)):
                pass
        self._file.seek(position)

    def _read_head(self) -> str:
        blocks, size, n_lines = [], 0, 0
        for block in self._rest:
            blocks.append(block)
            size += len(block)
            n_lines += 0 if block.isspace() else block.count("\n")
            if size >= MAX_LINE or (size >= _CHUNK and n_lines >= _HEAD_LINES):
                break
        head = "".join(blocks)
        if not head or head.isspace():
            raise ValueError(f"{self.name} is empty. Check the run that should have written it.")
        return head

    def _expand(self, stream: _Rejoined) -> Iterator[bytes]:
        size = 0
        try:
            with gzip.GzipFile(fileobj=stream, mode="rb") as expanded:  # type: ignore[call-overload]
                while data := expanded.read1(_CHUNK):
                    size += len(data)
                    if size > max(MAX_EXPANDED, MAX_EXPANSION_RATIO * stream.n_read):
                        raise ValueError(
                            f"{self.name}: {format_size(stream.n_read)} of gzip data expand to "
                            f"more than {format_size(size)}, and the limit is "
                            f"{format_size(MAX_EXPANDED)} or {MAX_EXPANSION_RATIO} times the "
                            "compressed size. If you trust the file, decompress it first."
                        )
                    yield data
        except EOFError:
            self.truncated = True
        except (gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(
                f"{self.name}: the gzip data are damaged ({error}). Copy or compress it again."
            ) from None

    def _chunks(self) -> Iterator[bytes]:
        start = self._file.read(_CHUNK)
        for mark, kind in _OTHER_CONTAINERS.items():
            if start.startswith(mark):
                raise ValueError(
                    f"{self.name} is {kind}. Unpack or export it as plain text; gzip is read too."
                )
        stream = _Rejoined(start, self._file)
        if start.startswith(_GZIP_MARK):
            return self._expand(stream)
        return iter(lambda: stream.read(_CHUNK), b"")

    def _decoded(self) -> Iterator[str]:
        chunks = self._chunks()
        start = next(chunks, b"")
        encoding = _encoding_of(start)
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(encoding)(errors), translate=True
        )
        for chunk in itertools.chain([start], chunks, [b""]):
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError:
                if not chunk:  # the file ends in the middle of a character
                    self.truncated = True
                    return
                raise ValueError(
                    f"{self.name} is not valid {encoding.upper()}. Save it again as UTF-8."
                ) from None
            if "\0" in text:
                raise ValueError(f"{self.name} is not a text file. Export it as plain text.")
            if not text.isascii() and _NOT_UTF8.search(text):
                self.legacy_encoding = True
                text = text.translate(_AS_WINDOWS_1252)
            # Joined files have byte-order marks, and DOS's end-of-file mark, in the middle too.
            yield text.replace("\ufeff", "").replace("\x1a", "")

    def _whole_lines(self) -> Iterator[str]:
        pending: list[str] = []
        size = 0
        for text in self._decoded():
            lines, line_end, rest = text.rpartition("\n")
            if line_end:
                yield "".join([*pending, lines, line_end])
                pending, size = [], 0
            pending.append(rest)
            size += len(rest)
            if size > MAX_LINE:
                raise ValueError(
                    f"{self.name} has a line of more than {MAX_LINE:,} characters, which is the "
                    "limit. Put each tree or row on a line of its own."
                )
        if size:
            yield "".join(pending)
