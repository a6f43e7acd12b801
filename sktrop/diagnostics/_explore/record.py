"""The record of a whole analysis."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._concordance import Concordance
from sktrop.diagnostics._distinctions import Distinction
from sktrop.diagnostics._findings import Finding
from sktrop.diagnostics._outliers import Outlier, TaxonSummary
from sktrop.diagnostics._regions import Region
from sktrop.diagnostics._runs import RunComparison
from sktrop.metrics import MapQuality
from sktrop.trees._names import taxon_key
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
        The map on the triangle. The centre, the Fermat-Weber point, is at the origin.
    n_fitted : int
        On how many trees the centre and the triangle were fitted: all, unless they are very many.
    layout : ndarray of shape (n_trees, 2)
        A second map, which is made to show the groups.
    layout_method : str
        How it was made.
    groups_shown : dict
        For ``"triangle"`` and ``"layout"``, the share of a group's trees whose nearest neighbour
        on that map is of the same group, as a mean over the groups. Empty for one group.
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
        As ``separation_`` of `sktrop.trees.TreeClustering`.
    view : str
        As its ``view_``: what showed the groups.
    distinctions : list of Distinction
        What sets each cluster apart.
    median : str
        The consensus of all the trees, as `sktrop.trees.consensus_tree` gives it.
    medians : list of str
        That of each cluster, on the taxa that its trees have.
    concordance : Concordance
        How the trees vote on each branch of the consensus, or of the given species tree.
    regions : list of Region, or None
        As `find_regions` gives them. None if the trees have neither positions nor an order.
    genome : dict or None
        What a track along the chromosomes shows, wherever `regions` is not None. ``"chrom"``,
        ``"start"`` and ``"end"`` are each tree's place; with an order alone ``"chrom"`` is None.
        ``"track"`` is how far the ``"span"`` trees around each lie from the rest, where 1 is usual.
        ``"rest"`` is the consensus outside the regions. ``"has_clade"`` has a column for each of
        the regions' ``"clades"``: 1 if a tree has it, 0 if not, and -1 if it lacks the taxa.
    quality : sktrop.metrics.MapQuality
        How well the triangle keeps neighbours and distances.
    is_map_trusted : bool
        Whether trustworthiness, continuity and the correlation all reach 0.7.
    outliers : list of Outlier, or None
        As `find_outliers` gives them. None for runs.
    taxon_summaries : list of TaxonSummary, or None
        For each taxon, how often it is there and flagged, and how unstable its place is.
    copies : list of list of int, or None
        The positions of each set of trees that are exact copies of one another.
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

    Notes
    -----
    In an exploration that release 0.2 stored, `median` and `medians` are tropical medians, and
    the attributes that it lacked are None.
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
    n_fitted: int | None = None
    layout: Floats | None = None
    layout_method: str | None = None
    groups_shown: dict[str, float] | None = None
    view: str | None = None
    distinctions: list[Distinction] | None = None
    concordance: Concordance | None = None
    regions: list[Region] | None = None
    genome: dict[str, Any] | None = None
    taxon_summaries: list[TaxonSummary] | None = None
    copies: list[list[int]] | None = None

    def __repr__(self) -> str:
        return f"<Exploration: {len(self.trees):,} trees of {len(self.taxa):,} taxa>"

    def __str__(self) -> str:
        return "\n".join(f"{finding.topic}: {finding.text}" for finding in self.findings)

    def pruned_trees(self) -> list[Tree]:
        """Return the trees in order, each without its flagged tips.

        Returns
        -------
        list of sktrop.trees.Tree
            One for each of `trees`. A tree that is flagged as a whole is kept, and so are the
            taxa that ``keep`` named.
        """
        flagged, kept = defaultdict(list), set(map(taxon_key, self.options.get("keep", ())))
        for outlier in self.outliers or ():
            if outlier.taxon is not None and taxon_key(outlier.taxon) not in kept:
                flagged[outlier.index].append(outlier.taxon)
        return [
            tree.prune(flagged[row]) if row in flagged else tree
            for row, tree in enumerate(self.trees)
        ]
