"""Errors and warnings as single lines, with remedies in the command's own words."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from sktrop._support.advice import in_command_words


def one_line(text: str) -> str:
    """Return `text` without line breaks, or codes that a terminal would obey."""
    text = re.sub(r"\s*\n\s*", " ", text)
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _line(kind: str, message: str) -> str:
    return f"sktrop: {kind}: {one_line(message)}"


def report_error(error: Exception) -> None:
    """Print an error on standard error."""
    message = in_command_words(error)
    if isinstance(error, OSError) and error.strerror:
        place = "" if error.filename is None else f"{error.filename}: "
        message = f"{place}{error.strerror}."
    elif isinstance(error, MemoryError) and not isinstance(error, ValueError):
        message = "Out of memory. Keep fewer trees with --thin, or fewer taxa with --taxa."
    print(_line("error", message), file=sys.stderr, flush=True)


@contextmanager
def one_line_warnings() -> Iterator[None]:
    """Print each different warning once, on standard error."""
    seen: set[str] = set()

    def show(message: Warning | str, *details: object, **more: object) -> None:
        from tqdm import tqdm

        if (line := _line("warning", in_command_words(message))) not in seen:
            seen.add(line)
            tqdm.write(line, file=sys.stderr)  # above a progress bar, not through it

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # some libraries' are UserWarnings too
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def shows_progress() -> bool:
    """Tell whether someone is watching: progress bars do not belong in a log."""
    return sys.stderr.isatty()
