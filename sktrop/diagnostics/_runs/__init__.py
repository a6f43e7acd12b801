"""Whether MCMC runs have sampled the same trees."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from sktrop._support import parameters
from sktrop._support.warn import warn
from sktrop.diagnostics._runs.compare import compare_forest
from sktrop.diagnostics._runs.files import run_names, split_runs
from sktrop.diagnostics._runs.findings import copies_warning, low_ess_warning, run_findings
from sktrop.diagnostics._runs.input import as_runs, common_taxa, runs_have_lengths
from sktrop.diagnostics._runs.record import RunComparison
from sktrop.trees._forest import Forest
from sktrop.trees._taxon_sets import TaxonSets

__all__ = [
    "BURNIN",
    "RunComparison",
    "compare_forest",
    "compare_runs",
    "run_findings",
    "run_names",
    "split_runs",
]

BURNIN = parameters.either(
    parameters.one_of("auto"), parameters.integer(0), parameters.number(0, 1)
)


def compare_runs(runs: Iterable[Iterable[Any]], *, burnin: float | str = "auto") -> RunComparison:
    """Tell whether MCMC runs have sampled the same trees.

    The runs are compared in the frequencies of their clades, in tropical distances between their
    relative path lengths, and in tree length. Clock trees, and trees marked ``[&R]``, are
    compared in rooted clades and in root height too.

    Parameters
    ----------
    runs : sequence of sequences of Tree, str or dendropy.Tree
        The trees of each run in the order sampled, all on the same three or more taxa. Runs
        may differ in length. A single run is compared with itself: the first half of its kept
        trees against the second.
    burnin : "auto", int or float, default="auto"
        The trees to leave out at the start of each run: a count, or a fraction below 1, rounded
        down. ``"auto"`` cuts each run where it has settled, and at most half of it.

    Returns
    -------
    RunComparison
        Has ``agree``, ``differences``, the figures behind them, and each run's burn-in, effective
        sample size and traces. A single tree gives NaN, and ``agree`` is False.

    Raises
    ------
    ValueError
        If the trees differ in their taxa, or the burn-in leaves a run empty.

    Warns
    -----
    UserWarning
        If a run's effective sample size is under 200, a run repeats the samples of another, or
        only some branches have lengths.

    See Also
    --------
    RunComparison : The meaning of each figure.
    find_outliers : For gene trees, which are not a chain.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.diagnostics import compare_runs
    >>> trees, _ = make_gene_trees(1000, n_species_trees=1, random_state=0)
    >>> result = compare_runs([trees[:500], trees[500:]], burnin=0.25)
    >>> result.agree, result.burnin
    (True, (125, 125))
    """
    parameters.check_arguments("compare_runs", burnin=(burnin, BURNIN))
    listed = as_runs(runs)
    sets = TaxonSets(list(chain.from_iterable(listed)))
    forest = Forest(sets, common_taxa(listed, sets))
    comparison = compare_forest(listed, forest, runs_have_lengths(listed, forest), burnin)
    for message in filter(None, [copies_warning(comparison), low_ess_warning(comparison)]):
        warn(message)
    return comparison
