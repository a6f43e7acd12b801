"""The tips and trees that do not fit a sample, and what is wrong with each."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sktrop._support import parameters
from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.threads import row_blocks, run_all
from sktrop._support.warn import warn
from sktrop.diagnostics._outliers.residuals import MIN_TREES
from sktrop.diagnostics._outliers.scores import LengthJudge, TopologyJudge
from sktrop.trees._choose_taxa import choose_taxa, no_shared_names
from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._taxon_sets import TaxonSets, locate_row

THRESHOLD = 4.0
MIN_TAXA = 4
LONG_BRANCH, MISPLACED, WHOLE_TREE = "long branch", "misplaced", "whole tree"

_MOST_BAD_SHARE = 0.25  # of a tree's tips; with more, the tree is at fault
_MOST_BAD_TIPS = 3  # in a small tree


@dataclass(frozen=True)
class Outlier:
    """A tip or a tree that does not fit the sample.

    Attributes
    ----------
    index : int
        The tree's position among those given, from 0.
    taxon : str or None
        The taxon at fault, or None for a whole tree.
    kind : {"long branch", "misplaced", "whole tree"}
        The tip's own branch is too long; or the tip is among other taxa than usual; or no tip
        is to blame, as with a long inner branch, or too many are.
    score : float
        How far it is from the usual, in robust standard deviations.

    See Also
    --------
    find_outliers : Makes these records.

    Examples
    --------
    >>> from sktrop.diagnostics import Outlier
    >>> Outlier(7, "Canis", "long branch", 9.5).taxon
    'Canis'
    """

    index: int
    taxon: str | None
    kind: str
    score: float


def _blame(
    moved: Floats, is_doubtful: Flags, far: Floats, is_own: Flags, n_tips: Integers
) -> tuple[Floats, Flags]:
    """Join the two judges' scores. Return them, and which tips have a long branch.

    The scores have a column for each taxon and a last one for the tree, with 0 for no finding.
    """
    scores = np.maximum(moved, far)
    tips, whole = scores[:, :-1], scores[:, -1]
    # Tips that are far, though not by their own branches, hang from a long inner one. It takes
    # the blame, unless they are strangers to each other, as paralogues are.
    is_carried = (far[:, :-1] > 0) & ~is_own
    n_carried, n_strangers = is_carried.sum(axis=1), (is_carried & is_doubtful).sum(axis=1)
    is_clade = (n_carried > 1) & (2 * n_strangers <= n_carried)
    on_stem = is_carried & is_clade[:, np.newaxis] & (moved[:, :-1] == 0)
    stems = np.where(on_stem, tips, 0).max(axis=1)
    tips[on_stem] = 0

    is_riddled = (tips > 0).sum(axis=1) > np.maximum(_MOST_BAD_SHARE * n_tips, _MOST_BAD_TIPS)
    is_lost = is_riddled | (whole > 0)
    whole[is_lost] = scores[is_lost].max(axis=1)
    tips[is_lost] = 0
    np.maximum(whole, stems, out=whole)
    return scores, is_own & (far[:, :-1] > 0)


def search_outliers(forest: Forest, threshold: float = THRESHOLD) -> list[Outlier]:
    """Return what `find_outliers` would for the trees of `forest`, pruned to its taxa."""
    taxa, n_taxa, n_tips = forest.taxa, len(forest.taxa), forest.presence.sum(axis=1)
    usable = np.flatnonzero(n_tips >= MIN_TAXA)
    if len(usable) < MIN_TREES:
        return []
    has_lengths = forest.has_all_lengths()
    measured = usable[has_lengths[usable]]
    if 0 < len(measured) < len(usable):
        first = locate_row(forest.trees, usable[has_lengths[usable].argmin()])
        warn(
            f"Branch lengths are missing in {len(usable) - len(measured):,} of the trees, first "
            f"in {first}. Those trees are searched for misplaced tips alone."
        )
    # A higher threshold only shortens the list: a bad tip under it must not blame its tree.
    least = min(threshold, THRESHOLD)
    topology = TopologyJudge(forest, usable, least)
    lengths = LengthJudge(forest, measured, least) if len(measured) >= MIN_TREES else None

    def search(block: slice) -> list[Outlier]:
        rows = usable[block]
        moved, is_doubtful = topology.score(rows)
        is_moved = moved[:, :-1] > 0
        far, is_own = np.zeros_like(moved), np.zeros((len(rows), n_taxa), bool)
        if lengths and (can := has_lengths[rows]).any():
            far[can], is_own[can] = lengths.score(rows[can], is_moved[can])
        scores, is_long = _blame(moved, is_doubtful, far, is_own, n_tips[rows])
        found = []
        for tree, k in np.argwhere(scores > threshold).tolist():
            taxon, kind = None, WHOLE_TREE
            if k < n_taxa:
                taxon, kind = taxa[k], LONG_BRANCH if is_long[tree, k] else MISPLACED
            found.append(Outlier(int(rows[tree]), taxon, kind, float(scores[tree, k])))
        return found

    blocks = run_all(search, row_blocks(len(usable), n_taxa * (n_taxa - 1) // 2))
    return sorted((outlier for block in blocks for outlier in block), key=lambda o: -o.score)


def find_outliers(trees: Iterable[Any], *, threshold: float = THRESHOLD) -> list[Outlier]:
    """Find the tips that do not fit a sample of gene trees, such as bad sequences.

    Each tree's path lengths are measured against the sample's Fermat-Weber point, and its
    counts of edges against their medians. The worst taxon is taken out and the rest are scored
    again, so that its neighbours do not share the blame. A gene's overall rate, its root, and
    what it shares with a cluster of trees do not count.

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
        The findings, worst first. A long inner branch is one ``"whole tree"`` finding.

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
    rule = parameters.number(0, ends="()")
    parameters.check_arguments("find_outliers", threshold=(threshold, rule))
    sets = TaxonSets(as_trees(trees))
    if sets.share_no_name():
        raise ValueError(no_shared_names(sets))
    return search_outliers(
        Forest(sets, choose_taxa(sets, "all", allows_gaps=True)), float(threshold)
    )
