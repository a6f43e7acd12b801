"""Spread kernels over cores.

Kernels release the GIL and run on threads that live for one call. No pool outlives a call,
so fork, nested threads and Ctrl-C need no special care. Work is cut by the size of the data
and never by the number of threads, so results do not depend on that number.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import joblib
from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Result = TypeVar("Result")

BLOCK_ENTRIES = 1 << 19  # about a millisecond of work, far more than starting a thread

_requested: ContextVar[int | None] = ContextVar("sktrop_threads", default=None)
_granted: ContextVar[int | None] = ContextVar("sktrop_granted", default=None)
_native_lock = threading.RLock()


@contextmanager
def limit_threads(n_jobs: int | None) -> Iterator[None]:
    """Let kernels, BLAS and OpenMP use `n_jobs` threads within the block. None changes nothing."""
    if n_jobs is None:
        yield
        return
    threads = n_jobs if n_jobs > 0 else max(joblib.cpu_count() + 1 + n_jobs, 1)
    with ExitStack() as undo:
        undo.callback(_requested.reset, _requested.set(threads))
        undo.enter_context(_limit_native(threads))
        yield


@contextmanager
def _limit_native(threads: int) -> Iterator[None]:
    with ExitStack() as undo:
        # BLAS has one limit for the process. Two threads could each restore the other's.
        if _native_lock.acquire(blocking=False):
            undo.callback(_native_lock.release)
            pools = _native_pools().info()
            if over := [pool["filepath"] for pool in pools if (pool["num_threads"] or 0) > threads]:
                undo.enter_context(_native_pools().select(filepath=over).limit(limits=threads))
        yield


@contextmanager
def cores_for_kernels(n_jobs: int | None) -> Iterator[None]:
    """As `limit_threads`, but with one thread for BLAS, whose others spin on the kernels' cores."""
    with limit_threads(n_jobs):
        token = _granted.set(thread_count())
        try:
            with _limit_native(1):
                yield
        finally:
            _granted.reset(token)


@cache
def _native_pools() -> ThreadpoolController:
    return ThreadpoolController()


def thread_count() -> int:
    """Return the least of the cores, `n_jobs`, and the limits set for OpenMP, BLAS and Numba."""
    if (requested := _requested.get()) == 1:
        return 1
    if granted := _granted.get():
        return min(granted, requested or granted)
    limits = [joblib.cpu_count(), requested]
    limits += [pool["num_threads"] for pool in _native_pools().info()]
    settings = (os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"))
    limits += [int(setting) for setting in settings if setting.isdecimal()]
    return min(limit for limit in limits if limit)


def on_one_thread(function: Callable[..., Result], *arguments: object) -> Result:
    """Call `function` as one of several tasks that already run side by side."""
    with limit_threads(1):
        return function(*arguments)


def run_all(function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """Return ``[function(task) for task in tasks]``, computed on the allowed threads."""
    if len(tasks) < 2 or (threads := thread_count()) == 1:
        return [function(task) for task in tasks]
    pool = ThreadPoolExecutor(threads, initializer=_requested.set, initargs=(1,))
    try:
        return list(pool.map(function, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def slices(length: int, step: int) -> list[slice]:
    """Cut ``range(length)`` into slices of `step` items."""
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def row_blocks(n_rows: int, work_per_row: int) -> list[slice]:
    """Cut the rows into blocks that are each worth a thread's while."""
    return slices(n_rows, max(BLOCK_ENTRIES // work_per_row, 1))
