"""The record of a whole analysis."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._findings import Finding
from sktrop.diagnostics._outliers import Outlier
from sktrop.diagnostics._runs import RunComparison
from sktrop.metrics import MapQuality
from sktrop.trees._tree import Tree


@dataclass(frozen=True, eq=False, repr=False)
class Exploration:
    """What `explore_trees` or `explore_runs` found. Printing it gives the summary.

    Attributes
    ----------
    trees : list of sktrop.trees.Tree
        The trees on the map: all that were given, but for the burn-in of runs.
    taxa : tuple of str
        The taxa that were used.
    has_lengths : bool
        False if edges were counted, because branch lengths are missing.
    points : ndarray of shape (n_trees, 2)
        The map. The centre, the Fermat-Weber point, is at the origin.
    projector : sktrop.TropicalTriangleProjector
        The fitted triangle.
    residuals, distances : ndarray of shape (n_trees,)
        Each tree's tropical distance from its place on the map, and from the centre.
    n_taxa : ndarray of shape (n_trees,)
        How many of `taxa` each tree has.
    rates : ndarray of shape (n_trees,)
        Each tree's mean path length, over the median of these. NaN without lengths.
    labels : ndarray of shape (n_trees,)
        Each tree's cluster; 0 is the largest. Files and pictures count them from 1.
    separation : ndarray of shape (n_clusters, n_clusters)
        As ``separation_`` of `sktrop.TropicalClustering`.
    median : str
        The median tree of all, as Newick in the input's units.
    medians : list of str
        That of each cluster, on the taxa that its trees have.
    quality : sktrop.metrics.MapQuality
        How well the map keeps neighbours and distances.
    is_map_trusted : bool
        Whether trustworthiness, continuity and the correlation all reach 0.7.
    outliers : list of Outlier, or None
        As `find_outliers` gives them. None for runs.
    runs : RunComparison or None
        As `compare_runs` gives it. None unless from `explore_runs`.
    run_names : list of str, or None
        Each run's file, or else its number.
    findings : list of Finding
        The summary.
    options : dict
        The arguments that decide the result.

    See Also
    --------
    sktrop.plot.TreeReport : Shows all this as a page.
    """

    trees: list[Tree]
    taxa: tuple[str, ...]
    has_lengths: bool
    points: Floats
    projector: TropicalTriangleProjector
    residuals: Floats
    distances: Floats
    n_taxa: Integers
    rates: Floats
    labels: Integers
    separation: Floats
    median: str
    medians: list[str]
    quality: MapQuality
    is_map_trusted: bool
    outliers: list[Outlier] | None
    runs: RunComparison | None
    run_names: list[str] | None
    findings: list[Finding]
    options: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Exploration: {len(self.trees):,} trees of {len(self.taxa):,} taxa>"

    def __str__(self) -> str:
        return "\n".join(f"{finding.topic}: {finding.text}" for finding in self.findings)

    def pruned_trees(self) -> list[Tree]:
        """Return the trees in order, each without its flagged tips.

        Returns
        -------
        list of sktrop.trees.Tree
            One for each of `trees`. A tree that is flagged as a whole is kept.
        """
        flagged = defaultdict(list)
        for outlier in self.outliers or ():
            if outlier.taxon is not None:
                flagged[outlier.index].append(outlier.taxon)
        return [
            tree.prune(flagged[row]) if row in flagged else tree
            for row, tree in enumerate(self.trees)
        ]
