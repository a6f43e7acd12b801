"""The whole analysis of a sample of trees, with each costly step taken once."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from tqdm.auto import tqdm

from sktrop._estimators.clustering import N_CLUSTERS, TropicalClustering
from sktrop._estimators.imputer import GuessWarning, TropicalImputer
from sktrop._estimators.projector import fit_triangle_at
from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats, frozen
from sktrop._support.threads import limit_threads
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._explore.summary import is_trusted, write_findings
from sktrop.diagnostics._explore.vectors import (
    median_trees,
    relative_rates,
    taxa_to_explore,
)
from sktrop.diagnostics._outliers import search_outliers
from sktrop.diagnostics._runs import BURNIN, compare_vectors
from sktrop.diagnostics._runs.input import as_runs, common_taxa
from sktrop.geometry._max_plus import distances_to
from sktrop.metrics import map_quality
from sktrop.trees import _choose_taxa
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._prepared import has_usable_lengths, prepared_rows
from sktrop.trees._taxon_sets import TaxonSets

Step = Callable[[str], None]
Seed = int | np.random.RandomState | None

_N_STEPS = 6
_QUALITY_ROWS = (300, 1000)  # the least and the most; between them, as the work below allows
_QUALITY_WORK = 1e10  # pairs of rows, times columns
_RULES = {
    "taxa": _choose_taxa.TAXA,
    "n_clusters": N_CLUSTERS,
    "random_state": parameters.RANDOM_STATE,
    "burnin": BURNIN,
    "n_jobs": parameters.N_JOBS,
    "verbose": parameters.VERBOSE,
}


@contextmanager
def _steps(owner: str, **arguments: Any) -> Iterator[Step]:
    """Check the arguments, limit the threads, and give a function that names the next step."""
    parameters.check_arguments(owner, **{k: (value, _RULES[k]) for k, value in arguments.items()})
    shape = "{desc}: step {n} of {total} [{elapsed}]"
    bar = tqdm(total=_N_STEPS, bar_format=shape, leave=False, disable=not arguments["verbose"])

    def begin(name: str) -> None:
        bar.n += 1
        bar.set_description_str(name)

    with bar, limit_threads(arguments["n_jobs"]):
        yield begin


def _check_clusters(n_clusters: int | str, n_trees: int) -> None:
    if not isinstance(n_clusters, str) and n_clusters > n_trees:
        problem = f"There are only {n_trees:,} trees for {n_clusters:,} clusters."
        raise ValueError(Advice(problem, "Lower n_clusters.", "Lower --clusters."))


def _fill_and_centre(X: Floats) -> Floats:
    """Impute in place, and return the Fermat-Weber point. The guesses were named by their taxa."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GuessWarning)
        imputer = TropicalImputer(copy=False).set_output(transform="default")
        imputer.fit_transform(X)
    return imputer.fermat_weber_point_


def _quality_rows(n_columns: int) -> int:
    return int(np.clip((_QUALITY_WORK / n_columns) ** 0.5, *_QUALITY_ROWS))


def _map_and_cluster(
    X: Floats, centre: Floats, options: dict[str, Any], n_jobs: int | None, begin: Step
) -> dict[str, Any]:
    """Return the fields of an `Exploration` that need the filled vectors."""
    seed = options["random_state"]
    begin("Fitting the triangle")
    projector = fit_triangle_at(X, centre, random_state=seed, n_jobs=n_jobs or -1)
    points = np.asarray(projector.transform(X))
    quality = map_quality(X, points, max_samples=_quality_rows(X.shape[1]), random_state=seed)
    begin("Looking for groups")
    clustering = TropicalClustering(options["n_clusters"], random_state=seed)
    clustering._find_labels(frozen(X))
    return {
        "projector": projector,
        "points": points,
        "residuals": 0.0 - projector.score_samples(X),
        "distances": distances_to(X, centre),
        "quality": quality,
        "is_map_trusted": is_trusted(quality),
        "labels": clustering.labels_,
        "separation": clustering.separation_,
    }


def _finish(
    sets: TaxonSets, forest: Forest, mean_paths: Floats, begin: Step, **fields: Any
) -> Exploration:
    begin("Finding median trees")
    median, medians = median_trees(forest, fields["labels"], has_lengths=fields["has_lengths"])
    exploration = Exploration(
        trees=list(forest.trees),
        taxa=forest.taxa,
        n_taxa=forest.presence.sum(axis=1),
        rates=relative_rates(mean_paths) * (1.0 if fields["has_lengths"] else np.nan),
        median=median,
        medians=medians,
        findings=[],
        **fields,
    )
    return replace(exploration, findings=write_findings(exploration, sets, forest))


def explore_trees(
    trees: Iterable[Any],
    *,
    taxa: str | Collection[str] = "all",
    n_clusters: int | str = "auto",
    random_state: Seed = 0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Exploration:
    """Map gene trees, find their groups and their bad tips, and say so in plain words.

    This is ``sktrop explore``. The steps are those of `sktrop.trees.make_tree_pipeline`,
    `sktrop.TropicalTriangleProjector`, `sktrop.TropicalClustering` and `find_outliers`.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        The trees. They may lack taxa. If any lacks a branch length, edges are counted in all.
    taxa : {"all", "shared"} or list of str, default="all"
        The taxa to use: those in any tree, those in every tree, or those named.
    n_clusters : "auto" or int, default="auto"
        As in `sktrop.TropicalClustering`.
    random_state : int, RandomState instance or None, default=0
        Seeds the triangle and the clusters.
    n_jobs : int, default=None
        The most threads to use; None uses every core. The result does not depend on it.
    verbose : int, default=0
        If positive, show which step is running.

    Returns
    -------
    Exploration
        The results. Printing it gives the summary.

    See Also
    --------
    explore_runs : The same for MCMC runs.
    sktrop.plot.TreeReport : Shows the result as a page.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.diagnostics import explore_trees
    >>> trees, _ = make_gene_trees(100, rate_spread=0.6, missing=0.1, random_state=0)
    >>> len(explore_trees(trees).medians)
    2
    """
    options = {"taxa": taxa, "n_clusters": n_clusters, "random_state": random_state}
    with _steps("explore_trees", **options, n_jobs=n_jobs, verbose=verbose) as begin:
        begin("Measuring paths")
        sets = TaxonSets(as_trees(trees))
        _check_clusters(n_clusters, len(sets.trees))
        names = taxa_to_explore(sets, taxa)
        forest = Forest(sets, names)
        has_lengths = has_usable_lengths(forest)
        X, mean_paths = prepared_rows(forest, has_lengths)
        begin("Finding the centre")
        fields = _map_and_cluster(X, _fill_and_centre(X), options, n_jobs, begin)
        del X  # the steps below make vectors of their own
        begin("Looking for bad tips")
        fields |= {"outliers": search_outliers(forest), "runs": None, "run_names": None}
        return _finish(
            sets, forest, mean_paths, begin, has_lengths=has_lengths, options=options, **fields
        )


def explore_runs(
    runs: Iterable[Iterable[Any]],
    *,
    burnin: float | str = "auto",
    taxa: str | Collection[str] = "all",
    n_clusters: int | str = "auto",
    random_state: Seed = 0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Exploration:
    """Compare MCMC runs, then map and cluster the trees after the burn-in.

    This is ``sktrop explore --runs``. It does not look for bad tips.

    Parameters
    ----------
    runs : sequence of sequences of Tree, str or dendropy.Tree
        The trees of each run, in the order sampled.
    burnin : "auto", int or float, default="auto"
        As in `compare_runs`.
    taxa, n_clusters, random_state, n_jobs, verbose
        As in `explore_trees`. Every tree must have all the chosen taxa.

    Returns
    -------
    Exploration
        The results, with the comparison in ``runs``.

    See Also
    --------
    compare_runs : The comparison alone.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.diagnostics import explore_runs
    >>> trees, _ = make_gene_trees(600, n_species_trees=1, random_state=0)
    >>> explore_runs([trees[:300], trees[300:]]).runs.agree
    True
    """
    options = {
        "burnin": burnin,
        "taxa": taxa,
        "n_clusters": n_clusters,
        "random_state": random_state,
    }
    with _steps("explore_runs", **options, n_jobs=n_jobs, verbose=verbose) as begin:
        begin("Measuring paths")
        listed = as_runs(runs)
        sets = TaxonSets(list(chain.from_iterable(listed)))
        if isinstance(taxa, str) and taxa == "all":
            common_taxa(listed, sets)
        names = taxa_to_explore(sets, taxa)
        _choose_taxa.refuse_gaps(sets, names, wish=taxa, for_gaps=None)
        forest = Forest(sets, names)
        has_lengths = has_usable_lengths(forest)
        X, mean_paths = prepared_rows(forest, has_lengths)
        begin("Comparing the runs")
        comparison, centre = compare_vectors(listed, forest, X, burnin)
        begin("Leaving out the burn-in")
        cuts = list(zip(listed, comparison.burnin, strict=True))
        is_kept = np.concatenate([np.arange(len(run)) >= count for run, count in cuts])
        kept = forest[is_kept]
        _check_clusters(n_clusters, len(kept.trees))
        X = X if is_kept.all() else X[is_kept]
        fields = _map_and_cluster(X, centre, options, n_jobs, begin)
        del X
        files = [run[0].source for run in listed]
        if None in files or len(set(files)) < len(files):
            files = [f"run {number}" for number in range(1, len(listed) + 1)]
        fields |= {"outliers": None, "runs": comparison, "run_names": files, "options": options}
        return _finish(sets, kept, mean_paths[is_kept], begin, has_lengths=has_lengths, **fields)
