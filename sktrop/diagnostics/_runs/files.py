"""Tell which of the trees that were read belong to which run."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sktrop._support.warn import warn
from sktrop.diagnostics._runs.copies import find_copies
from sktrop.trees._io.folders import is_named_as_summary
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._names import list_names
from sktrop.trees._tree import Tree

_GENERATION = re.compile(r"(?:(?:gen|rep|state|sample|iter|iteration)[._ ]?)?(\d{1,18})", re.I)
_SHORTEST_RUN = 10  # beside so many trees, a file of one or two holds a summary or a start


def _files(trees: Sequence[Tree]) -> Iterator[Sequence[Tree]]:
    """A file that is given twice in a row starts its numbers again."""
    start = 0
    for k in range(1, len(trees)):
        last, tree = trees[k - 1], trees[k]
        if tree.source != last.source or 0 < (tree.number or 0) <= (last.number or 0):
            yield trees[start:k]
            start = k
    yield trees[start:]


def _replicates(trees: Sequence[Tree]) -> list[list[Tree]]:
    found: dict[str | None, list[Tree]] = {}
    for tree in trees:
        found.setdefault(tree._replicate, []).append(tree)
    return list(found.values())


def _restarts(trees: list[Tree]) -> Iterator[list[Tree]]:
    """Cut where the generation goes most of the way back. A resumed run goes back a little."""
    matches = [_GENERATION.fullmatch(tree.name or "") for tree in trees]
    generations = [int(match[1]) for match in matches if match]
    starts = [0]
    for k in range(1, len(trees)) if len(generations) == len(trees) else ():
        if 2 * generations[k] < generations[starts[-1]] + generations[k - 1]:
            starts.append(k)
    if len(starts) * _SHORTEST_RUN > len(trees):  # those were no generations
        starts = [0]
    return (trees[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True))


def _without_summaries(files: list[Sequence[Tree]]) -> list[Sequence[Tree]]:
    # A long file is a run whatever it is called, but for MrBayes' list of all topologies.
    def is_summary(trees: Sequence[Tree]) -> bool:
        name = os.path.basename(trees[0].source or "")
        is_short = len(trees) < _SHORTEST_RUN
        return len(trees) <= 2 or (is_named_as_summary(name) and (is_short or ".trprobs" in name))

    kept = [trees for trees in files if not is_summary(trees)]
    if len(kept) == len(files) or all(len(trees) < _SHORTEST_RUN for trees in kept):
        return files
    names = list_names([trees[0].source or repr(trees[0]) for trees in files if is_summary(trees)])
    warn(f"Left out {names}: a summary of trees, or a tree or two, is not a run.")
    return kept


def _without_copies(runs: list[list[Tree]]) -> list[list[Tree]]:
    copy_of, names = find_copies(runs), run_names(runs)
    for k, original in enumerate(copy_of):
        if original is not None:
            warn(
                f"Left out {names[k]}, which repeats the samples of {names[original]}. "
                "The same run given twice is no evidence of agreement."
            )
    return [run for run, original in zip(runs, copy_of, strict=True) if original is None]


def split_runs(trees: Iterable[Any]) -> list[list[Tree]]:
    """Sort trees into the MCMC runs that they came from, as ``sktrop explore --runs`` does.

    A run ends with its file, or where the generations in the trees' names start again. RevBayes'
    combined trace has a run for each ``Replicate_ID``. Its rows may alternate between the runs,
    so read it whole, and thin each run afterwards.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        The trees in the order in which `sktrop.trees.read_trees` gives them.

    Returns
    -------
    runs : list of lists of Tree
        The trees of each run, in the order sampled.

    Warns
    -----
    UserWarning
        If a file is left out: a summary such as MrBayes' ``.con.tre`` or ``.trprobs``, a tree or
        two beside real runs, or a run that repeats the samples of another.

    See Also
    --------
    compare_runs : Tell whether the runs agree.
    explore_runs : The same, with a map and a summary.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.diagnostics import split_runs
    >>> first, _ = make_gene_trees(30, random_state=0)
    >>> second, _ = make_gene_trees(20, random_state=1)
    >>> [len(run) for run in split_runs(first + second)]  # their numbers start again
    [30, 20]
    """
    files = _without_summaries(list(_files(as_trees(trees))))
    return _without_copies(
        [run for file in files for replicate in _replicates(file) for run in _restarts(replicate)]
    )


def run_names(runs: Sequence[Sequence[Tree]]) -> list[str]:
    """Return a distinct name for each run: its file, with its replicate or part if need be."""
    if any(run[0].source is None for run in runs):
        return [f"run {number}" for number in range(1, len(runs) + 1)]
    n_runs = Counter(run[0].source for run in runs)
    names = [
        f"{tree.source} (replicate {tree._replicate})"
        if n_runs[tree.source] > 1 and tree._replicate is not None
        else str(tree.source)
        for tree in (run[0] for run in runs)
    ]
    n_named = Counter(names)
    return [f"{name} (run {k})" if n_named[name] > 1 else name for k, name in enumerate(names, 1)]
