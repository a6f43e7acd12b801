"""The whole analysis of a sample of trees."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from sktrop._support.threads import cores_for_kernels
from sktrop.diagnostics._explore import inputs
from sktrop.diagnostics._explore.analysis import branch_fields, map_fields, measure_trees
from sktrop.diagnostics._explore.genome import scan_genome
from sktrop.diagnostics._explore.progress import show_steps
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._explore.summary import write_findings
from sktrop.diagnostics._explore.triangle import Seed
from sktrop.diagnostics._findings import Finding
from sktrop.diagnostics._outliers import THRESHOLD, outlier_findings
from sktrop.diagnostics._runs import as_runs, common_taxa, compare_forest, run_findings, run_names
from sktrop.trees import _choose_taxa
from sktrop.trees._branches import warn_if_no_supports
from sktrop.trees._consensus.outgroup import outgroup_among
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._taxon_sets import TaxonSets


def _plant(sets: TaxonSets, taxa: Sequence[str], options: dict[str, Any]) -> Forest:
    """Check the options that name taxa, and build the one forest of the call."""
    if "outgroup" in options:
        options["outgroup"] = outgroup_among(taxa, options["outgroup"])
    inputs.check_kept(taxa, options.get("keep", ()))
    if "species_tree" in options:
        inputs.check_species_tree(taxa, options["species_tree"])
    forest = Forest(sets, taxa)
    warn_if_no_supports(forest, options.get("min_support"))
    return forest


def _record(
    sets: TaxonSets,
    forest: Forest,
    leading: Sequence[Finding],
    faults: Sequence[Finding],
    **fields: Any,
) -> Exploration:
    n_taxa = forest.presence.sum(axis=1)
    bare = Exploration(list(forest.trees), forest.taxa, n_taxa=n_taxa, findings=[], **fields)
    return replace(bare, findings=list(write_findings(bare, sets, leading, faults)))


def explore_trees(
    trees: Iterable[Any],
    *,
    taxa: str | Collection[str] = "all",
    n_clusters: int | str = "auto",
    species_tree: Any = None,
    outgroup: str | Collection[str] | None = None,
    min_support: float | None = None,
    positions: Any = None,
    ordered: bool = False,
    metadata: Any = None,
    threshold: float = THRESHOLD,
    keep: str | Collection[str] | None = None,
    random_state: Seed = 0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Exploration:
    """Find the consensus, groups, regions and bad tips of gene trees, and say so in plain words.

    This is ``sktrop explore``. The steps are those of `sktrop.trees.consensus_tree`,
    `concordance`, `sktrop.trees.TreeClustering`, `find_regions` and `find_outliers`, and for the
    map `sktrop.trees.make_tree_pipeline` with `sktrop.TropicalTriangleProjector`.

    Models are fitted on samples of bounded size, and all the trees then go through them in
    blocks. Under ``joblib.parallel_config(backend="dask")`` the blocks run on the cluster.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        The trees. They may lack taxa. If any lacks a branch length, edges are counted in all.
    taxa : {"all", "shared"} or list of str, default="all"
        The taxa to use: those in any tree, those in every tree, or those named.
    n_clusters : "auto" or int, default="auto"
        As in `sktrop.trees.TreeClustering`.
    species_tree : Tree, str or dendropy.Tree, default=None
        The tree to count concordance on, in place of the consensus.
    outgroup : str or list of str, default=None
        The taxa on which every summary tree is rooted.
    min_support : float, default=None
        Branches with less support abstain from the consensus and the concordance.
    positions : DataFrame, mapping of columns or path, default=None
        Each tree's place in the genome, as in `find_regions`. Without it, names of trees or
        files such as ``chr1:100-200`` serve.
    ordered : bool, default=False
        Whether the trees are windows of one chromosome in order, without positions.
    metadata : DataFrame, mapping of columns or path, default=None
        A table of the trees, as in `sktrop.plot.TreeReport`. The summary says which of its values
        go with which group.
    threshold : float, default=4.0
        As in `find_outliers`.
    keep : str or list of str, default=None
        Taxa that `Exploration.pruned_trees` never removes. They are still reported.
    random_state : int, RandomState instance or None, default=0
        Seeds the triangle and the clusters.
    n_jobs : int, default=None
        The most threads to use; None uses every core. The result does not depend on it.
    verbose : int, default=0
        If positive, show which step is running, and how long it has left.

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
    options = inputs.check_arguments(
        "explore_trees", taxa=taxa, n_clusters=n_clusters, species_tree=species_tree,
        outgroup=outgroup, min_support=min_support, positions=positions, ordered=ordered,
        metadata=metadata, threshold=threshold, keep=keep, random_state=random_state,
        n_jobs=n_jobs, verbose=verbose,
    )  # fmt: skip
    with cores_for_kernels(n_jobs), show_steps(verbose > 0) as begin:
        begin("Checking the trees")
        sets = TaxonSets(as_trees(trees))
        windows = inputs.find_positions(positions, ordered, sets.trees)
        columns = inputs.metadata_columns(metadata, sets.trees)
        forest = _plant(sets, inputs.taxa_to_explore(sets, taxa), options)
        has_lengths = has_usable_lengths(forest)
        measured = measure_trees(forest, has_lengths, options, float(threshold), n_jobs, begin)
        fields = map_fields(measured, has_lengths)
        fields |= branch_fields(forest, fields["labels"], has_lengths, options, columns, begin)
        on_regions: list[Finding] = []
        if windows is not None or ordered:
            begin("Looking for regions")
            coordinates = measured.groups.coordinates
            along, on_regions = scan_genome(forest, coordinates, windows, has_lengths, options)
            fields |= along
        faults = outlier_findings(measured.faults, forest) if measured.faults else []
        fields |= {"runs": None, "run_names": None, "has_lengths": has_lengths, "options": options}
        return _record(sets, forest, on_regions, faults, **fields)


def explore_runs(
    runs: Iterable[Iterable[Any]],
    *,
    burnin: float | str = "auto",
    taxa: str | Collection[str] = "all",
    n_clusters: int | str = "auto",
    species_tree: Any = None,
    outgroup: str | Collection[str] | None = None,
    min_support: float | None = None,
    metadata: Any = None,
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
    taxa, n_clusters, species_tree, outgroup, min_support, metadata, random_state, n_jobs, verbose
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
    options = inputs.check_arguments(
        "explore_runs", burnin=burnin, taxa=taxa, n_clusters=n_clusters, species_tree=species_tree,
        outgroup=outgroup, min_support=min_support, metadata=metadata, random_state=random_state,
        n_jobs=n_jobs, verbose=verbose,
    )  # fmt: skip
    with cores_for_kernels(n_jobs), show_steps(verbose > 0) as begin:
        begin("Checking the trees")
        listed = as_runs(runs)
        sets = TaxonSets(list(chain.from_iterable(listed)))
        if isinstance(taxa, str) and taxa == "all":
            common_taxa(listed, sets)
        names = inputs.taxa_to_explore(sets, taxa)
        _choose_taxa.refuse_gaps(sets, names, wish=taxa, for_gaps=None)
        forest = _plant(sets, names, options)
        has_lengths = has_usable_lengths(forest)
        begin("Comparing the runs")
        comparison = compare_forest(listed, forest, has_lengths, burnin)
        cuts = zip(listed, comparison.burnin, strict=True)
        is_kept = np.concatenate([np.arange(len(run)) >= count for run, count in cuts])
        forest = forest if is_kept.all() else forest[is_kept]
        columns = inputs.metadata_columns(metadata, forest.trees)
        measured = measure_trees(forest, has_lengths, options, None, n_jobs, begin)
        fields = map_fields(measured, has_lengths)
        fields |= branch_fields(forest, fields["labels"], has_lengths, options, columns, begin)
        files = run_names(listed)
        on_runs = run_findings(comparison, files, is_burnin_found=burnin == "auto")
        fields |= {"runs": comparison, "run_names": files, "has_lengths": has_lengths}
        return _record(sets, forest, on_runs, [], options=options, **fields)
