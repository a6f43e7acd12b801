"""List the files in a zip or tar archive. Nothing is unpacked under its own name."""

import itertools
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple

from sktrop._files.compression import ByteFile, Source, check_expansion

MAX_MEMBERS = 100_000

_KEPT_IN_MEMORY = 1 << 26
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, NotImplementedError)
_DAMAGED_LISTING = (*_DAMAGE, struct.error, OSError, ValueError, OverflowError, RecursionError)


class Member(NamedTuple):
    """A file in a folder or an archive."""

    parts: tuple[str, ...]  # of its path there
    source: Source | None  # None for a link or a device


def archive_kind(start: bytes) -> str | None:
    """Return ``"zip"`` or ``"tar"`` if the first bytes of a file are an archive's."""
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    return "tar" if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257] else None


def _member(archive: str, path: str, opener: partial | None, size: int) -> Member:
    parts = tuple(part for part in path.replace("\\", "/").split("/") if part not in ("", "."))
    return Member(parts, Source("/".join((archive, *parts)), opener, size) if opener else None)


def _open_zipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    """Open a file. Its own header repeats what the listing says, and can be damaged alone."""
    try:
        return archive.open(entry)
    except _DAMAGED_LISTING as error:
        raise zipfile.BadZipFile(f"the header of {entry.filename!r} is damaged") from error


def _zip_members(copy: IO[bytes], name: str) -> Iterator[Member]:
    archive = zipfile.ZipFile(copy)
    for entry in archive.infolist():
        # For the other methods, zipfile expands without regard to the declared size.
        if entry.flag_bits & 1 or entry.compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise NotImplementedError("it is encrypted, or compressed in an unusual way")
        if entry.header_offset < 0:
            raise zipfile.BadZipFile("a file begins before the archive does")
        if not entry.filename.endswith("/"):
            opener = partial(_open_zipped, archive, entry)
            yield _member(name, entry.filename, opener, entry.file_size)


def _tar_members(copy: IO[bytes], name: str) -> Iterator[Member]:
    archive = tarfile.TarFile(fileobj=copy)
    for entry in archive:
        if entry.size < 0:
            raise tarfile.ReadError("a file has a negative size")
        opener = partial(archive.extractfile, entry) if entry.isfile() else None
        yield _member(name, "" if entry.isdir() else entry.name, opener, entry.size)
    copy.seek(archive.offset)
    if copy.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):  # tarfile would just stop
        raise tarfile.ReadError("it ends early")


def _damaged(name: str, kind: str | None, error: Exception) -> ValueError:
    cause = "the name of a file is damaged" if isinstance(error, UnicodeError) else error
    return ValueError(
        f"{name} is a {kind} archive that cannot be read ({cause}). Copy it again, or unpack it."
    )


@contextmanager
def open_archive(file: ByteFile) -> Iterator[list[Member]]:
    """Give the files of an archive, which can be opened in any order while this is open."""
    name, kind = file.source.name, archive_kind(file.start)
    with tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY) as copy:
        for chunk in file.chunks:
            copy.write(chunk)
        copy.seek(0)
        listing = (_zip_members if kind == "zip" else _tar_members)(copy, name)
        try:
            members = list(itertools.islice(listing, MAX_MEMBERS + 1))
        except _DAMAGED_LISTING as error:
            raise _damaged(name, kind, error) from None
        if len(members) > MAX_MEMBERS:
            raise ValueError(
                f"{name} holds more than {MAX_MEMBERS:,} files, which is the limit. Unpack it."
            )
        if any(member.parts in (("[Content_Types].xml",), ("mimetype",)) for member in members):
            raise ValueError(f"{name} is a workbook or a document. Export it as plain text.")
        sizes = (member.source.size or 0 for member in members if member.source)
        check_expansion(name, file.n_read, sum(sizes))
        try:
            yield [member for member in members if member.parts]
        except _DAMAGE as error:
            raise _damaged(name, kind, error) from None
