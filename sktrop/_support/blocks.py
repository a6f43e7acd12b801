"""Run a function on blocks of trees through joblib, so that any of its backends can spread them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, delayed
from joblib.parallel import get_active_backend

from sktrop._support.threads import on_one_thread, thread_count

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

_LEAST_BATCHES = 64  # so that a cluster stays busy, and a lost worker costs little
_MOST_IN_A_BATCH = 8

_progress: ContextVar[Progress | None] = ContextVar("sktrop_progress", default=None)


@contextmanager
def report_progress(progress: Progress | None) -> Iterator[None]:
    """Within the block, call `progress` with the trees done and their total as a pass goes on."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


def in_order(n_jobs: int | None, **options: Any) -> Parallel:
    """Return a runner that yields results as they come, on threads unless the user chose other."""
    try:
        return Parallel(n_jobs, prefer="threads", return_as="generator", **options)
    except ValueError:  # a back end, such as "multiprocessing", that gives all results at once
        return Parallel(n_jobs, prefer="threads", **options)


def _batch_size(n_tasks: int) -> int:
    """Other processes are sent the function with each batch, so they take several tasks at once."""
    backend, _ = get_active_backend(prefer="threads")
    if getattr(backend, "supports_sharedmem", False):
        return 1
    return max(min(n_tasks // _LEAST_BATCHES, _MOST_IN_A_BATCH), 1)


def map_tasks(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], sizes: Sequence[int]
) -> Iterator[Result]:
    """Yield ``function(*task)`` for each task, in order. `sizes` are their numbers of trees."""
    if len(sizes) < 2:
        results: Iterable[Result] = (function(*task) for task in tasks)
    else:
        # Each task is opaque. Dask would park a bare array on one worker, and lose it with that.
        calls = (delayed(partial(on_one_thread, function, *task))() for task in tasks)
        results = in_order(thread_count(), batch_size=_batch_size(len(sizes)))(calls)
    progress, n_done, total = _progress.get(), 0, sum(sizes)
    for result, size in zip(results, sizes, strict=True):
        n_done += size
        if progress:
            progress(n_done, total)
        yield result
