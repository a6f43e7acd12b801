"""Searches that run side by side, and stop once nobody waits for them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from joblib import cpu_count, delayed
from tqdm.auto import tqdm

from sktrop._support.blocks import in_order
from sktrop._support.threads import limit_threads, thread_count

Result = TypeVar("Result")


class Budget(NamedTuple):
    """How hard to search, and where."""

    n_init: int
    max_iter: int
    random_state: np.random.RandomState
    n_jobs: int | None
    verbose: bool


class _Batch:
    """What the starts of one search share."""

    is_abandoned = False


_batch: ContextVar[_Batch | None] = ContextVar("sktrop_batch", default=None)


def stop_if_abandoned() -> None:
    """End a start whose result nobody waits for. Ctrl-C reaches the main thread alone."""
    if (batch := _batch.get()) and batch.is_abandoned:
        raise InterruptedError("The search was stopped.")


def _run(start: Callable[[int], Result], seed: int, batch: _Batch, threads: int | None) -> Result:
    token = _batch.set(batch)
    try:
        with limit_threads(threads):
            return start(seed)
    finally:
        _batch.reset(token)


def run_starts(start: Callable[[int], Result], budget: Budget) -> list[Result]:
    """Run a start for each of `n_init` seeds. They are fixed first, so `n_jobs` changes nothing."""
    first, batch = int(budget.random_state.randint(2**31 - 1)), _Batch()
    run = in_order(budget.n_jobs)
    threads = None if run.n_jobs == 1 else 1  # parallel starts fill the cores themselves
    try:
        results = run(delayed(_run)(start, first + k, batch, threads) for k in range(budget.n_init))
        if budget.verbose:
            results = tqdm(results, total=budget.n_init, desc="Fitting", unit="start")
        return list(results)
    finally:
        batch.is_abandoned = True


@contextmanager
def alongside(search: Callable[[], Result], *, allowed: bool) -> Iterator[Callable[[], Result]]:
    """Run `search` during the block, and give a function that waits for its result.

    Each fills the cores that the other's serial steps leave idle. Together they start more threads
    than one alone, so under a limit on threads the search runs only when it is asked for.
    """
    if not (allowed and thread_count() >= max(cpu_count(), 2)):
        yield cache(search)
        return
    context, batch = copy_context(), _Batch()
    context.run(_batch.set, batch)
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(context.run, search).result
        finally:
            batch.is_abandoned = True
