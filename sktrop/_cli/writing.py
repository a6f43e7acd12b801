"""Write results whole or not at all."""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sktrop._cli.signals import signals_raise, signals_wait
from sktrop._support.warn import warn

STANDARD_STREAM = "-"
# These may lead to a regular file that the shell opened, which is not ours to replace.
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|(/dev|/proc/\w+)/fd/\d+")


def status_of(path: str, standard: str = "stdout") -> os.stat_result | None:
    """Return a file's status, if it has one. ``-`` stands for the `standard` stream."""
    try:
        if path == STANDARD_STREAM:
            return os.fstat(getattr(sys, standard).fileno())
        return os.stat(path)
    except (OSError, ValueError, AttributeError):  # absent, or not a real file
        return None


def is_standard_output(path: str) -> bool:
    """Tell whether `path` is any name of standard output."""
    own, standard = status_of(path), status_of(STANDARD_STREAM)
    return path == STANDARD_STREAM or bool(own and standard and os.path.samestat(own, standard))


def is_stream(path: str) -> bool:
    """Tell whether `path` is to be written to directly, and not replaced."""
    if is_standard_output(path) or _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    """Name the user's path in an error, not a temporary one."""
    try:
        yield
    except OSError as error:
        shown = "standard output" if path == STANDARD_STREAM else path
        raise OSError(error.errno, error.strerror, f"Cannot write {shown}") from None


def _draft_in(folder: Path) -> Path:
    return folder / f".sktrop-{os.urandom(6).hex()}.tmp"


def try_writing_in(folder: Path, blamed: str) -> None:
    """Raise the error that making a file in `folder` would."""
    with _blaming(blamed), signals_wait():
        (draft := _draft_in(folder)).touch(exist_ok=False)
        draft.unlink()


def missing_folders(folder: Path) -> list[Path]:
    """Return those of `folder` and its parents that do not exist, outermost first."""
    return [path for path in (*reversed(folder.parents), folder) if not os.path.lexists(path)]


def _inherit_access(draft: Path, target: Path, shown: str) -> None:
    """Give `draft` the owner, group, permissions and access lists of the file that it replaces."""
    old = target.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):  # only root may give a file away
                os.chown(draft, owner, group)
        if draft.stat().st_gid != old.st_gid:
            warn(f"{shown} could not keep its group, {old.st_gid}.")
    shutil.copystat(target, draft)
    os.utime(draft)


def _write_stream(path: str, content: Iterable[bytes]) -> None:
    if is_standard_output(path):
        for chunk in content:
            while chunk:  # an unbuffered stream may take only a part
                chunk = chunk[sys.stdout.buffer.write(chunk) :]
        sys.stdout.buffer.flush()
    else:
        with open(path, "ab") as stream:
            stream.writelines(content)


def _set_aside(target: Path) -> Path | None:
    """Keep the file that is about to be replaced, if there is one, under another name."""
    if not target.is_file():
        return None
    old = _draft_in(target.parent)
    if sys.platform != "win32":  # there a link to an open file could not be removed
        with suppress(OSError):  # some file systems have no links
            os.link(target, old)  # unlike a move, this leaves no moment without the file
            return old
    os.rename(target, old)
    return old


def _put_back(path: str, target: Path, old: Path | None) -> None:
    try:
        if old is None:
            target.unlink()
        elif target.exists() and old.samefile(target):  # it was never replaced
            old.unlink()
        else:
            os.replace(old, target)
    except OSError:
        kept = f" The earlier file is kept as {old}." if old else ""
        warn(f"{path} could not be put back as it was.{kept}")


class _Drafts:
    """Complete files beside their targets, and the folders that were made for them."""

    def __init__(self) -> None:
        self.files: list[tuple[str, Path, Path]] = []
        self.folders: list[Path] = []

    def add(self, path: str, content: Iterable[bytes]) -> None:
        target = Path(os.path.realpath(path))  # a link stays a link
        self.folders += missing_folders(target.parent)
        self.files.append((path, draft := _draft_in(target.parent), target))
        with _blaming(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with open(draft, "xb") as file:
                if target.exists():
                    _inherit_access(draft, target, path)
                file.writelines(content)
                file.flush()
                os.fsync(file.fileno())

    def put_in_place(self) -> None:
        """Replace all of the targets, or leave all as they were."""
        changed: list[tuple[str, Path, Path | None]] = []
        with signals_wait():
            try:
                for path, draft, target in self.files:
                    with _blaming(path):
                        if old := _set_aside(target):
                            changed.append((path, target, old))
                        os.replace(draft, target)
                        if not old:
                            changed.append((path, target, None))
            except BaseException:
                for change in reversed(changed):
                    _put_back(*change)
                raise
            for _, _, old in changed:
                if old:
                    with suppress(OSError):
                        old.unlink()
            self.files, self.folders = [], []

    def discard(self) -> None:
        with signals_wait():
            for _, draft, _ in self.files:
                with suppress(OSError):  # never made, or in place
                    draft.unlink()
            for folder in reversed(self.folders):
                with suppress(OSError):
                    folder.rmdir()


def write_outputs(results: Iterable[tuple[str, Iterable[bytes]]]) -> None:
    """Write each content to its path, making its folder if need be.

    No file is replaced until all files are ready and all streams are written, and if one cannot
    be replaced, the others are put back. A reader that stops early, such as ``head``, is no
    failure, and costs no other output.
    """
    drafts, streams, broken_pipe = _Drafts(), [], None
    with signals_raise():
        try:
            for path, content in results:
                if is_stream(path):
                    streams.append((path, content))
                else:
                    drafts.add(path, content)
            for path, content in streams:
                try:
                    with _blaming(path):
                        _write_stream(path, content)
                except BrokenPipeError as error:
                    broken_pipe = error
            drafts.put_in_place()
        finally:
            drafts.discard()
    if broken_pipe:
        raise broken_pipe
