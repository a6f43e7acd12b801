"""Whether MCMC runs have sampled the same trees."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any

import numpy as np

from sktrop._fermat_weber import fermat_weber_point
from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats
from sktrop._support.sampling import evenly_spaced
from sktrop._support.warn import warn
from sktrop.diagnostics._runs.input import as_runs, common_taxa, runs_have_lengths
from sktrop.diagnostics._runs.mixing import effective_sample_size, find_burnin
from sktrop.diagnostics._runs.verdict import MAX_ASDSF, MAX_SEPARATION, low_ess_warning
from sktrop.geometry._max_plus import distance_table, distances_to
from sktrop.trees._forest import Forest
from sktrop.trees._prepared import ROUNDING, prepared_rows
from sktrop.trees._splits import Splits
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._tree import Tree

BURNIN = parameters.either(
    parameters.one_of("auto"), parameters.integer(0), parameters.number(0, 1)
)

_LEAST_FREQUENCY = 0.1  # as in MrBayes
_MOST_COMPARED = 2_000  # trees of all runs, in the table of distances
_MOST_WORK = 4e9  # entries of that table, times columns
_LEAST_PER_RUN = 20


@dataclass(frozen=True, eq=False)
class RunComparison:
    """What `compare_runs` found.

    Attributes
    ----------
    agree : bool
        Whether `asdsf` is at most 0.05 and `separation` at most 1.05. Agreement does not prove
        convergence: all runs may have missed the same trees.
    asdsf : float
        The average standard deviation of split frequencies, as in MrBayes. Under 0.01 is good.
    separation : float
        The mean tropical distance between trees of different runs, over the mean within a run.
        It is near 1 for runs that sample the same trees.
    burnin : tuple of int
        The number of trees left out at the start of each run.
    ess : tuple of float
        The effective sample size of each run's kept trees.
    trace : tuple of ndarray
        For each run, the tropical distance from each of its trees, burn-in included, to the
        Fermat-Weber point of the kept trees of all runs.

    See Also
    --------
    compare_runs : Makes this record.

    Examples
    --------
    >>> from sktrop.diagnostics import compare_runs
    >>> result = compare_runs([["((A,B),(C,D));"] * 300, ["((A,C),(B,D));"] * 300])
    >>> result.agree, round(result.asdsf, 3), result.burnin
    (False, 0.707, (0, 0))
    """

    agree: bool
    asdsf: float
    separation: float
    burnin: tuple[int, ...]
    ess: tuple[float, ...]
    trace: tuple[Floats, ...]


def _count_burnin(X: Floats, burnin: float | str, run_number: int) -> int:
    if isinstance(burnin, str):
        return find_burnin(X)
    count = math.floor(Fraction(str(burnin)) * len(X)) if 0 < burnin < 1 else int(burnin)
    if count >= len(X):
        problem = f"A burn-in of {count:,} leaves none of the {len(X):,} trees of run {run_number}."
        raise ValueError(Advice(problem, "Lower burnin.", "Lower --burnin."))
    return count


def _asdsf(splits: Splits, parts: Sequence[range]) -> float:
    def frequencies(part: range) -> Floats:
        return splits.tally(part.start, part.stop) / len(part)

    is_common = np.zeros(len(splits.sides), bool)
    for part in parts:
        is_common |= frequencies(part) >= _LEAST_FREQUENCY
    table = np.array([frequencies(part)[is_common] for part in parts])
    return float(table.std(axis=0, ddof=1).mean()) if table.size else 0.0


def _separation(X: Floats, parts: Sequence[range]) -> float:
    """Return the mean distance between parts over that within them. Each part weighs the same."""
    n_compared = min(_MOST_COMPARED, math.isqrt(int(2 * _MOST_WORK / X.shape[1])))
    most = max(n_compared // len(parts), _LEAST_PER_RUN)
    samples = [X[part.start + evenly_spaced(len(part), most)] for part in parts]
    between = np.mean(
        [distance_table(A, B).mean() for k, A in enumerate(samples) for B in samples[:k]]
    )
    spreads = [distance_table(A, A).sum() / (len(A) * (len(A) - 1)) for A in samples if len(A) > 1]
    within = np.mean(spreads or 0.0)
    if within <= ROUNDING:
        return 1.0 if between <= ROUNDING else math.inf
    return float(between / within)


def compare_vectors(
    runs: Sequence[Sequence[Tree]], forest: Forest, X: Floats, burnin: float | str
) -> tuple[RunComparison, Floats]:
    """Compare runs whose trees are those of `forest` and the rows of `X`, run after run.

    Return the Fermat-Weber point of the kept rows too. This gives no warning.
    """
    bounds = list(pairwise(np.cumsum([0, *map(len, runs)]).tolist()))
    counts = [_count_burnin(X[a:b], burnin, number) for number, (a, b) in enumerate(bounds, 1)]
    kept = [range(a + count, b) for (a, b), count in zip(bounds, counts, strict=True)]
    parts = kept
    if len(runs) == 1:
        middle = len(kept[0]) // 2
        parts = [kept[0][:middle], kept[0][middle:]]
    asdsf = separation = math.nan
    if all(parts):
        asdsf = _asdsf(forest.splits(), parts)
        separation = _separation(X, parts)
    chains = [X[part.start : part.stop] for part in kept]
    centre = fermat_weber_point(np.concatenate(chains) if any(counts) else X)
    comparison = RunComparison(
        agree=asdsf <= MAX_ASDSF and separation <= MAX_SEPARATION,
        asdsf=asdsf,
        separation=separation,
        burnin=tuple(counts),
        ess=tuple(map(effective_sample_size, chains)),
        trace=tuple(distances_to(X[a:b], centre) for a, b in bounds),
    )
    return comparison, centre


def compare_runs(runs: Iterable[Iterable[Any]], *, burnin: float | str = "auto") -> RunComparison:
    """Tell whether MCMC runs have sampled the same trees.

    Split frequencies compare the topologies, and tropical distances add the relative branch
    lengths. Roots and the total length of a tree do not count.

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
        Has ``agree``, ``asdsf`` and ``separation``, and for each run ``burnin``, ``ess`` and
        ``trace``. A single tree cannot be compared: it gives NaN, and ``agree`` is False.

    Raises
    ------
    ValueError
        If the trees differ in their taxa, or the burn-in leaves a run empty.

    Warns
    -----
    UserWarning
        If a run's effective sample size is under 200, or only some branches have lengths.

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
    X, _ = prepared_rows(forest, runs_have_lengths(listed, forest))
    comparison, _ = compare_vectors(listed, forest, X, burnin)
    if message := low_ess_warning(comparison.ess):
        warn(message)
    return comparison
