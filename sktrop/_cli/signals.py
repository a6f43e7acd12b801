"""Let a signal end the command as it ends any other, but not in the middle of writing."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class Stopped(KeyboardInterrupt):
    """A signal asked the process to end. Its number is the one argument."""


@contextmanager
def _handled_by(handle: Callable[[int], None]) -> Iterator[None]:
    """Handle the ending signals, but for those that are ignored, as under nohup."""
    previous = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in _ENDING:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    previous[number] = signal.signal(number, lambda number, _: handle(number))
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def signals_raise() -> Iterator[None]:
    """Turn a signal into `Stopped`, so that the block can clean up after itself."""

    def stop(number: int) -> None:
        raise Stopped(number)

    with _handled_by(stop):
        yield


@contextmanager
def signals_wait() -> Iterator[None]:
    """Hold a signal back until the block has ended."""
    held: list[int] = []
    try:
        with _handled_by(held.append):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])


def signal_of(interrupt: KeyboardInterrupt) -> int:
    """Return the number of the signal that raised `interrupt`."""
    return interrupt.args[0] if isinstance(interrupt, Stopped) else signal.SIGINT


def end_by(number: int) -> None:
    """Die of a signal. A shell leaves its loop only then, and not for an exit status."""
    if os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
