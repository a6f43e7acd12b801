"""The public records of the search for outliers."""

from dataclasses import dataclass

LONG_BRANCH, MISPLACED, WHOLE_TREE = "long branch", "misplaced", "whole tree"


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
        The tip's own branch is too long, or one that it shares with a few others; or the tip is
        among other taxa than usual; or no tip is to blame, or too many are.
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


@dataclass(frozen=True)
class TaxonSummary:
    """How one taxon fares over all the trees.

    Attributes
    ----------
    taxon : str
    n_trees : int
        How many trees have it.
    is_checked : bool
        False if it is in too few trees to have a usual place. It is then flagged only if it
        shares a long inner branch with others.
    n_long_branch, n_misplaced : int
        In how many trees it is flagged as each kind of `Outlier`.
    instability : float
        How far it moves from tree to tree: the mean over trees of the standard deviation of
        log(edges / usual edges) to the other taxa. It is 0 for a taxon that never moves, about
        0.4 for one placed at random, and NaN if it was not checked.
    is_rogue : bool
        Whether it has no usual place, while most taxa do. Its moves are then mostly not flagged.

    See Also
    --------
    Exploration : Holds one of these for each taxon.
    Outlier : One flag in one tree.

    Examples
    --------
    >>> from sktrop.diagnostics import explore_trees
    >>> usual = "((A:1,B:1):1,(C:1,D:1):1,(E:1,F:1):1);"
    >>> trees = [usual] * 9 + [usual.replace("C:1", "C:9")]
    >>> explore_trees(trees).taxon_summaries[2]
    TaxonSummary(taxon='C', n_trees=10, is_checked=True, n_long_branch=1, n_misplaced=0, ...)
    """

    taxon: str
    n_trees: int
    is_checked: bool
    n_long_branch: int
    n_misplaced: int
    instability: float
    is_rogue: bool
