"""Write results whole or not at all, and never over an input or each other."""

import importlib.util
import os
import re
import shutil
import stat
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

_STANDARD_OUTPUT = "-"
_PLOT_FORMATS = ("png", "svg", "pdf")
# These may lead to a regular file that the shell opened, which is not ours to replace.
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|(/dev|/proc/\w+)/fd/\d+")


def plot_format(path: str) -> str:
    """Return the picture format that `path` asks for."""
    if (suffix := Path(path).suffix[1:].lower()) not in _PLOT_FORMATS:
        raise ValueError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    return suffix


def _status(path: str) -> os.stat_result | None:
    try:
        return os.fstat(sys.stdout.fileno()) if path == _STANDARD_OUTPUT else os.stat(path)
    except (OSError, ValueError, AttributeError):  # absent, or not a real file
        return None


def _is_standard_output(path: str) -> bool:
    own, standard = _status(path), _status(_STANDARD_OUTPUT)
    return path == _STANDARD_OUTPUT or bool(own and standard and os.path.samestat(own, standard))


def _is_stream(path: str) -> bool:
    if _is_standard_output(path) or _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    """Name the user's path in an error, not a temporary one."""
    try:
        yield
    except OSError as error:
        shown = "standard output" if path == _STANDARD_OUTPUT else path
        raise OSError(error.errno, error.strerror, f"Cannot write {shown}") from None


def _draft_for(target: Path) -> Path:
    return target.with_name(f".sktrop-{os.urandom(6).hex()}.tmp")


def _check_writable(flag: str, path: str) -> None:
    if not os.path.basename(path) or os.path.isdir(path):
        raise ValueError(f"{flag} {path!r} names no file. Give a file's name, not a folder's.")
    if _is_standard_output(path):
        if sys.stdout is None:
            raise ValueError(f"Standard output is closed. Name a file with {flag}.")
        return
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise ValueError(f"{flag} {path} is read-only. Choose another name.")
    if not _is_stream(path):
        draft = _draft_for(Path(os.path.realpath(path)))
        with _blaming(path):
            draft.touch(exist_ok=False)
            draft.unlink()


def _identity(path: str) -> object:
    """Return what all names of a file share. Terminals and /dev/null never clash."""
    if (status := _status(path)) is None:
        return path if path == _STANDARD_OUTPUT else os.path.normcase(os.path.realpath(path))
    if stat.S_ISCHR(status.st_mode) or stat.S_ISSOCK(status.st_mode):
        return object()
    return status.st_dev, status.st_ino


def check_outputs(options: Namespace) -> None:
    """Refuse now what could otherwise fail, or do harm, after the slow work."""
    if options.plot is not None:
        plot_format(options.plot)
        if importlib.util.find_spec("matplotlib") is None:
            raise ValueError("--plot needs Matplotlib. Install it with: pip install matplotlib")
    taken = {}
    for path in options.files:
        os.stat(path)
        taken[_identity(path)] = f"the input {path}"
    for flag, path in (
        ("-o", options.output),
        ("--plot", options.plot),
        ("--medians", options.medians),
    ):
        if path is None:
            continue
        _check_writable(flag, path)
        name = "standard output" if path == _STANDARD_OUTPUT else f"{flag} {path}"
        if (identity := _identity(path)) in taken:
            raise ValueError(f"{name} is the same file as {taken[identity]}. Choose another name.")
        taken[identity] = name


def _write_stream(path: str, content: Iterable[bytes]) -> None:
    if _is_standard_output(path):
        for chunk in content:
            while chunk:  # an unbuffered stream may take only a part
                chunk = chunk[sys.stdout.buffer.write(chunk) :]
        sys.stdout.buffer.flush()
    else:
        with open(path, "ab") as stream:
            stream.writelines(content)


def write_outputs(results: list[tuple[str, Iterable[bytes]]]) -> None:
    """Write each content to its path. No file is replaced until all of them are ready."""
    drafts: list[tuple[str, Path, Path]] = []
    streams = [(path, content) for path, content in results if _is_stream(path)]
    try:
        for path, content in results:
            if _is_stream(path):
                continue
            target = Path(os.path.realpath(path))  # a link stays a link
            drafts.append((path, draft := _draft_for(target), target))
            with _blaming(path), open(draft, "xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.writelines(content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft, target in drafts:
            with _blaming(path):
                os.replace(draft, target)
    finally:
        for _, draft, _ in drafts:
            draft.unlink(missing_ok=True)
    # Last, so that a reader that stops early, such as `head`, costs no file.
    for path, content in streams:
        with _blaming(path):
            _write_stream(path, content)
