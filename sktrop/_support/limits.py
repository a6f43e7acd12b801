"""Sizes past which input is refused, before the time or memory is spent."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from sktrop._support.advice import Advice

MAX_TAXA = 2_000
MAX_COLUMNS = 2_000_000  # the 1,999,000 pairs of MAX_TAXA fit
MAX_MAGNITUDE = 1e150  # sums over all rows must not overflow

_ALWAYS_FITS = 1 << 26  # asking the system costs more than a small fit does
_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
_CAP_FILES = {"": "memory.max", "memory": "memory.limit_in_bytes"}  # versions 2 and 1


class TooLargeError(MemoryError, ValueError):
    """An array would not fit: a fault of the input's size, found before allocating."""


def format_size(n_bytes: float) -> str:
    """Return a size such as ``"1.5 GB"``."""
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if n_bytes >= factor:
            return f"{n_bytes / factor:,.1f} {unit}"
    return f"{n_bytes:.0f} bytes"


def _cgroup_caps() -> Iterator[int]:
    """Yield the memory caps of a container or a cluster's job, and of the groups that hold it."""
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controller, name = line.split(":", 2)
            if controller in _CAP_FILES:
                group = PurePosixPath(name.lstrip("/"))
                for folder in (group, *group.parents):
                    with suppress(OSError, ValueError):  # absent, or "max"
                        yield int(
                            (_CGROUPS / controller / folder / _CAP_FILES[controller]).read_text()
                        )


def memory_ceiling() -> int:
    """Return the most that this process could still allocate: by RAM, a job's cap or ``ulimit -v``.

    What other programs hold is not taken off: it comes and goes, and can be swapped out.
    """
    import psutil  # slow for `sktrop --help`

    held = psutil.Process().memory_info()
    ceiling = min([psutil.virtual_memory().total, *_cgroup_caps()]) - held.rss
    if sys.platform != "win32":
        import resource

        if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            ceiling = min(ceiling, address_space - held.vms)
    return max(ceiling, 0)


def require_memory(n_bytes: float, what: str, remedy: str, command: str | None = None) -> None:
    """Raise `TooLargeError` if `what`, which takes `n_bytes`, cannot fit."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (ceiling := memory_ceiling()):
        problem = (
            f"{what} would take {format_size(n_bytes)}, and at most {format_size(ceiling)} "
            "of memory is available."
        )
        raise TooLargeError(Advice(problem, remedy, command))
