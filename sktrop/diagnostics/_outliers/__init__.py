"""The tips and trees that do not fit a sample, and what is wrong with each."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sktrop._support import parameters
from sktrop.diagnostics._outliers.fit import THRESHOLD, fit_outliers
from sktrop.diagnostics._outliers.model import OutlierModel
from sktrop.diagnostics._outliers.records import Outlier, TaxonSummary
from sktrop.diagnostics._outliers.results import OutlierResults, finish_outliers
from sktrop.diagnostics._outliers.sentences import outlier_findings
from sktrop.trees._choose_taxa import choose_taxa, no_shared_names
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._taxon_sets import TaxonSets

__all__ = [
    "THRESHOLD",
    "THRESHOLD_RULE",
    "Outlier",
    "OutlierModel",
    "OutlierResults",
    "TaxonSummary",
    "find_outliers",
    "finish_outliers",
    "fit_outliers",
    "outlier_findings",
]

THRESHOLD_RULE = parameters.number(0, ends="()")


def search_outliers(forest: Forest, threshold: float = THRESHOLD) -> list[Outlier]:
    """Return what `find_outliers` would for the trees of `forest`, pruned to its taxa."""
    model = fit_outliers(forest, threshold)
    blocks = forest.map_blocks(model.search, np.arange(len(forest)))
    return finish_outliers(forest, model, blocks).outliers


def find_outliers(trees: Iterable[Any], *, threshold: float = THRESHOLD) -> list[Outlier]:
    """Find the tips that do not fit a sample of gene trees, such as bad sequences.

    Each tree's path lengths and counts of edges are measured against their medians. The worst
    taxon is taken out and the rest are scored again, so that its neighbours do not share the
    blame. A fault may recur in any minority of a taxon's trees. A gene's overall rate, its root,
    an arbitrary resolution, and what it shares with a group of trees do not count.

    Parameters
    ----------
    trees : iterable of Tree, str or dendropy.Tree
        The trees. They may lack taxa, and branch lengths. Nothing is found in a tree with fewer
        than four taxa, or for a taxon in fewer than five trees.
    threshold : float, default=4.0
        Report tips that fit worse than the typical tip by more than this many robust standard
        deviations. The default flags one to three tips in a thousand in clean simulations.

    Returns
    -------
    outliers : list of Outlier
        The findings, worst first. A huge inner branch to a few tips flags each of them.

    Warns
    -----
    UserWarning
        If only some of the trees have all their branch lengths.

    See Also
    --------
    Outlier : The fields of a finding.
    sktrop.trees.Tree.prune : Remove the flagged tips from a tree.
    compare_runs : For MCMC samples.

    Examples
    --------
    >>> from sktrop.diagnostics import find_outliers
    >>> usual = "((A:1,B:1):1,(C:1,D:1):1,(E:1,F:1):1);"
    >>> find_outliers([usual] * 9 + [usual.replace("C:1", "C:9")])
    [Outlier(index=9, taxon='C', kind='long branch', score=...)]
    """
    parameters.check_arguments("find_outliers", threshold=(threshold, THRESHOLD_RULE))
    sets = TaxonSets(as_trees(trees))
    if sets.share_no_name():
        raise ValueError(no_shared_names(sets))
    return search_outliers(
        Forest(sets, choose_taxa(sets, "all", allows_gaps=True)), float(threshold)
    )
