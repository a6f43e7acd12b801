"""Sizes past which input is refused, before the time or memory is spent."""

import os
import sys
from pathlib import Path

from sktrop._support.advice import Advice

MAX_TAXA = 2_000
MAX_COLUMNS = 2_000_000  # the 1,999,000 pairs of MAX_TAXA fit
MAX_MAGNITUDE = 1e150  # sums over all rows must not overflow

_ALWAYS_FITS = 1 << 26  # asking the system costs more than a small fit does
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_FALLBACK_MEMORY = 64 << 30  # where the system does not say


class TooLargeError(MemoryError, ValueError):
    """An array would not fit: a fault of the input's size, found before allocating."""


def format_size(n_bytes: float) -> str:
    """Return a size such as ``"1.5 GB"``."""
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if n_bytes >= factor:
            return f"{n_bytes / factor:,.1f} {unit}"
    return f"{n_bytes:.0f} bytes"


def _number_in(path: str) -> int | None:
    try:
        return int(Path(path).read_text().split()[0])
    except (OSError, ValueError, IndexError):
        return None


def memory_ceiling() -> int:
    """Return the most that this process could allocate: RAM, container cap or ``ulimit -v``."""
    if sys.platform == "win32":
        return _FALLBACK_MEMORY
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    ceilings = [page * os.sysconf("SC_PHYS_PAGES")]
    ceilings += [cap for path in _CGROUP_LIMITS if (cap := _number_in(path))]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        mapped = page * (_number_in("/proc/self/statm") or 0)
        ceilings.append(max(address_space - mapped, 0))
    return min(ceilings)


def require_memory(n_bytes: float, what: str, remedy: str, command: str | None = None) -> None:
    """Raise `TooLargeError` if `what`, which takes `n_bytes`, cannot fit."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (ceiling := memory_ceiling()):
        problem = (
            f"{what} would take {format_size(n_bytes)}, and at most {format_size(ceiling)} "
            "of memory is available."
        )
        raise TooLargeError(Advice(problem, remedy, command))
