"""One line that says which step is running, how many trees it has done and how long is left."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm.auto import tqdm

from sktrop._support.blocks import report_progress

Step = Callable[[str], None]

_STEP = "{desc} [{elapsed}]"
_PASS = "{desc}: {n:,} of {total:,} trees [{elapsed}, {remaining} left]"


@contextmanager
def show_steps(verbose: bool) -> Iterator[Step]:
    """Give a function that names the next step. Passes over the trees report by themselves."""
    bar = tqdm(bar_format=_STEP, leave=False, disable=not verbose)

    def begin(name: str) -> None:
        bar.bar_format = _STEP
        bar.set_description_str(name, refresh=False)
        bar.reset()

    def advance(n_done: int, total: int) -> None:
        if n_done < bar.n or bar.bar_format != _PASS:
            bar.bar_format = _PASS
            bar.reset(total)
        bar.update(n_done - bar.n)

    with bar, report_progress(advance if verbose else None):
        yield begin
