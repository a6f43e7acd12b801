"""Run a function on blocks of trees through joblib, so that any of its backends can spread them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from joblib import Parallel, delayed

from sktrop._support.threads import on_one_thread, thread_count

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

_progress: ContextVar[Progress | None] = ContextVar("sktrop_progress", default=None)


@contextmanager
def report_progress(progress: Progress | None) -> Iterator[None]:
    """Within the block, call `progress` with the trees done and their total as a pass goes on."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


def map_tasks(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], sizes: Sequence[int]
) -> Iterator[Result]:
    """Yield ``function(*task)`` for each task, in order. `sizes` are their numbers of trees."""
    if len(sizes) < 2:
        results: Iterable[Result] = (function(*task) for task in tasks)
    else:
        parallel = Parallel(thread_count(), prefer="threads", return_as="generator")
        results = parallel(delayed(on_one_thread)(function, *task) for task in tasks)
    progress, n_done, total = _progress.get(), 0, sum(sizes)
    for result, size in zip(results, sizes, strict=True):
        n_done += size
        if progress:
            progress(n_done, total)
        yield result
