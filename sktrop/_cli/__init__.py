"""The ``sktrop`` command. Nothing heavy is imported until the arguments have been checked."""

import gc
import importlib
import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from sktrop._cli.arguments import parse_arguments
from sktrop._cli.messages import one_line_warnings, report_error
from sktrop._cli.outputs import check_outputs
from sktrop._cli.signals import end_by, signal_of

_SIGNALLED = 128  # a shell reports this plus the number of the signal that ended a process
_BROKEN_PIPE = _SIGNALLED + 13


def _load(command: str, *, owns_process: bool) -> Callable[[Namespace], None]:
    """Import a command. Searching the libraries for garbage would take a fifth of a short run."""
    if owns_process:
        gc.disable()
    module = importlib.import_module(f"sktrop._cli.{command}_command")
    if owns_process:
        gc.freeze()
        gc.enable()
    return module.run


def _silence_streams() -> None:
    """Keep Python's last flush, at exit, from failing once more."""
    null = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):
        os.dup2(null, descriptor)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. With no `argv`, it is the whole process."""
    owns_process = argv is None
    if sys.stderr is None:  # closed by the shell; `print` would fall back on the CSV's stream
        sys.stderr = io.StringIO()
    try:
        options = parse_arguments(sys.argv[1:] if argv is None else argv)
        with one_line_warnings():
            check_outputs(options)
            _load(options.command, owns_process=owns_process)(options)
    except KeyboardInterrupt as interrupt:
        if owns_process:
            end_by(signal_of(interrupt))
        return _SIGNALLED + signal_of(interrupt)
    except BrokenPipeError:
        status = _BROKEN_PIPE
    except (ValueError, OSError, MemoryError, ImportError) as error:
        report_error(error)
        status = 1
    else:
        return 0
    if owns_process:
        _silence_streams()
    return status
