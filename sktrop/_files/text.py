"""Open a file as text, whatever its compression, encoding and line ends."""

import codecs
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Self

from sktrop._files.archives import archive_kind
from sktrop._files.compression import CHUNK, ByteFile, FilePath, source_at
from sktrop._support.advice import Advice

MAX_LINE = 128_000_000  # characters

_HEAD_LINES = 4  # a title, a header and two rows, however long they are
_OTHER_CONTAINERS = {
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
}
_BYTE_ORDER_MARKS = {  # UTF-32's mark begins with UTF-16's, so it goes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Programs declare Latin-1 and write UTF-8, so only a declaration of something else is believed.
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf|us-|iso-8859-1\b)([\w-]+)""", re.I)
# Bytes that are not UTF-8 arrive as surrogates. Windows-1252 is Latin-1 with more letters.
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_AS_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
    for byte in range(0x80, 0x100)
}
# No Western name has these bytes. In Shift-JIS and GBK, the bracket is half of a character.
_HALF_A_BRACKET = re.compile("[\udc81-\udc84\udc8d\udc8f\udc90][][]")
_NAME_THE_ENCODING = (
    'save it as UTF-8, or name its encoding, as in encoding="shift_jis", "gbk" or "cp1251".',
    "save it as UTF-8, or name its encoding, as in --encoding shift_jis, gbk or cp1251.",
)


class NotTextError(ValueError):
    """A file is empty, or holds something other than text."""


def excerpt(text: str, width: int = 40) -> str:
    """Return `text` quoted, on one line and short enough for a message."""
    text = " ".join(text[: 10 * width].split())
    return repr(text if len(text) <= width else text[:width] + "...")


def split_lines(blocks: Iterable[str]) -> Iterator[str]:
    """Yield the lines in `blocks`, each with its line end."""
    for block in blocks:
        yield from io.StringIO(block)


def is_encoding(name: str) -> bool:
    """Return whether Python knows a text encoding of that name."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def check_encoding(name: str | None) -> None:
    """Raise a `ValueError` unless `name` is None or a text encoding."""
    if name is not None and not is_encoding(name):
        raise ValueError(
            f"The encoding {name!r} is unknown. Give one such as shift_jis, gbk or cp1251."
        )


def _unicode_shown(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each ASCII letter.
    even, odd = start[0:200:2], start[1:200:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return None


def _encoding_of(start: bytes, given: str | None) -> str | None:
    """Return the encoding that is known, or None for UTF-8 with Windows-1252 to fall back on."""
    if start.startswith(codecs.BOM_UTF8):
        return None
    if (declared := _DECLARED.match(start)) and is_encoding(declared[1].decode()):
        given = given or declared[1].decode()
    return _unicode_shown(start) or given


def _wrong_encoding(problem: str, condition: str = "") -> Advice:
    remedies = (condition + remedy for remedy in _NAME_THE_ENCODING)
    return Advice(problem, *(remedy[0].upper() + remedy[1:] for remedy in remedies))


class TextFile:
    """One pass over a file or a pipe, as blocks of whole lines that end in a line feed.

    `head` holds the first lines, to tell the format by. `encoding` is for files that do not show
    their own. Once the text is read, `truncated` says that the file stopped short, and
    `legacy_encoding` that some bytes were not UTF-8.
    """

    def __init__(self, file: FilePath | ByteFile, encoding: str | None = None) -> None:
        self.bytes = file if isinstance(file, ByteFile) else ByteFile(source_at(file))
        self.name = self.bytes.source.name
        self.encoding = encoding
        self.legacy_encoding = False
        self._ends_in_a_character = False
        try:
            check_encoding(encoding)
            self._refuse_containers()
            self._rest = self._whole_lines()
            self.head = self._read_head()
        except BaseException:
            self.bytes.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.bytes.close()

    @property
    def truncated(self) -> bool:
        """Whether compressed data or a character stopped short."""
        return self.bytes.truncated or self._ends_in_a_character

    def blocks(self) -> Iterator[str]:
        """Return all of the text, `head` included."""
        return itertools.chain([self.head], self._rest)

    def read(self) -> str:
        """Return all of the text in one string."""
        return "".join(self.blocks())

    def encoding_advice(self) -> Advice:
        """Return what to tell the user if `legacy_encoding` is set."""
        problem = f"{self.name} is not UTF-8, and was read as Windows-1252."
        return _wrong_encoding(problem, "If names look wrong, ")

    def _refuse_containers(self) -> None:
        start = self.bytes.start
        kinds = [kind for mark, kind in _OTHER_CONTAINERS.items() if start.startswith(mark)]
        if archive := archive_kind(start):
            kinds.append("a zip archive or a workbook" if archive == "zip" else "a tar archive")
        if kinds:
            raise NotTextError(f"{self.name} is {kinds[0]}. Unpack or export it as plain text.")

    def _read_head(self) -> str:
        blocks, size, n_lines = [], 0, 0
        for block in self._rest:
            blocks.append(block)
            size += len(block)
            n_lines += 0 if block.isspace() else block.count("\n")
            if size >= MAX_LINE or (size >= CHUNK and n_lines >= _HEAD_LINES):
                break
        head = "".join(blocks)
        if not head or head.isspace():
            raise NotTextError(f"{self.name} is empty. Check the run that should have written it.")
        return head

    def _as_windows_1252(self, text: str) -> str:
        if _HALF_A_BRACKET.search(text):
            problem = f"{self.name} is not UTF-8, and as Windows-1252 it would lose names."
            raise ValueError(_wrong_encoding(problem))
        self.legacy_encoding = True
        return text.translate(_AS_WINDOWS_1252)

    def _decoded(self) -> Iterator[str]:
        known = _encoding_of(self.bytes.start, self.encoding)
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(known or "utf-8")(
                "strict" if known else "surrogateescape"
            ),
            translate=True,
        )
        for chunk in itertools.chain(self.bytes.chunks, [b""]):
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError:
                if not chunk:
                    self._ends_in_a_character = True
                    return
                problem = f"{self.name} is not valid {str(known).upper()}."
                raise ValueError(_wrong_encoding(problem)) from None
            if "\0" in text:
                raise NotTextError(f"{self.name} is not a text file. Export it as plain text.")
            if not text.isascii() and _NOT_UTF8.search(text):
                text = self._as_windows_1252(text)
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
