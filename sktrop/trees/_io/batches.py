"""Parse the trees that were found, a batch at a time and on several cores."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from sktrop._support.threads import thread_count
from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.scanner.nodes import Nodes, parse_batch
from sktrop.trees._io.scanner.statements import BATCH_BYTES

Entry = tuple[str | None, int, RawTree]  # a tree, after its file and its number there
Parsed = tuple[list[Entry], Callable[[], Nodes]]  # the call raises the batch's fault, if any


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """Group trees whose labels mean the same, even across files."""
    batch: list[Entry] = []
    size, taxon_of = 0, None
    for entry in entries:
        raw = entry[2]
        if size >= BATCH_BYTES or raw.taxon_of is not taxon_of:
            if batch:
                yield batch
            batch, size, taxon_of = [], 0, raw.taxon_of
        batch.append(entry)
        size += len(raw.newick)
    if batch:
        yield batch


def _job(batch: list[Entry]) -> Callable[[], Nodes]:
    return partial(parse_batch, [raw.newick for _, _, raw in batch])


def parsed_batches(entries: Iterable[Entry]) -> Iterator[Parsed]:
    """Yield the batches in order. Threads parse the next ones while the caller takes this one."""
    batches = _batches(entries)
    first_two = list(itertools.islice(batches, 2))
    batches = itertools.chain(first_two, batches)
    if len(first_two) < 2 or (n_threads := thread_count()) == 1:
        yield from ((batch, _job(batch)) for batch in batches)
        return
    ahead: deque[Parsed] = deque()
    with ThreadPoolExecutor(n_threads) as pool:
        for batch in batches:
            ahead.append((batch, pool.submit(_job(batch)).result))
            if len(ahead) > n_threads:
                yield ahead.popleft()
        yield from ahead
