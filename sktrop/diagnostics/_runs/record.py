"""The record of a comparison of runs."""

import math
from dataclasses import dataclass, field

from sktrop._support.arrays import Floats


@dataclass(frozen=True, eq=False)
class RunComparison:
    """What `compare_runs` found.

    A record that was stored by release 0.2 has the attributes up to `trace`. The others are
    empty, None or NaN in it.

    Attributes
    ----------
    agree : bool
        Whether `asdsf` is not over 0.05, `separation` not over 1.05 and `max_difference` not
        over 0.3, with no `differences`, in runs that are not all one run. A frozen chain agrees
        only if all trees are the same. Agreement does not prove convergence: all runs may have
        missed the same trees.
    asdsf : float
        The average standard deviation of split frequencies, as in MrBayes. Under 0.01 is good.
        It is NaN if no split reaches a frequency of 0.10.
    separation : float
        The mean tropical distance between trees of different runs, over the mean within a run.
        It is near 1 for runs that sample the same trees.
    burnin : tuple of int
        The number of trees left out at the start of each run.
    ess : tuple of float
        The effective sample size of each run's kept trees: the least of those of its path
        lengths, topologies, tree lengths and root heights. A frozen chain has 1.
    trace : tuple of ndarray
        For each run, the tropical distance from each of its trees, burn-in included, to the
        Fermat-Weber point of the kept trees of all runs, or of a sample if they are many.
    differences : tuple of str
        What differs both enough to matter and more than chance allows: any of ``"splits"`` (by
        `asdsf`), ``"clade"``, ``"distances"`` (by `separation`), ``"length"`` and ``"height"``.
        Runs that have none and yet do not agree are too short to tell, frozen, or copies.
    rooted : bool
        Whether the trees are clock trees or marked as rooted, so that rooted clades were counted.
    clades : tuple of tuple of str
        The clades, or smaller sides of splits, that reach 0.10 in some run: at most 2,000. The
        `n_disputed` come first, and then the others, each by falling difference between runs.
    frequencies : ndarray of shape (n_clades, n_runs)
        The share of each run's kept trees that have each of `clades`. A single run has a column
        for each half.
    n_disputed : int
        The number of clades whose frequencies differ by over 0.1, and more than chance allows.
    max_difference : float
        The largest difference between two runs in the frequency of a clade.
    max_clade : tuple of str
        The clade that has it.
    length_trace, height_trace : tuple of ndarray, or None
        For each run, each tree's sum of branch lengths, and its longest way from the root to a
        tip, burn-in included. Both need branch lengths, and heights need `rooted`.
    axis_trace : tuple of ndarray of shape (n_trees, 2)
        For each run, each tree's place along the two principal axes of the kept trees' path
        lengths, burn-in included. A move to another group of trees shows as a step.
    slowest : tuple of str
        What sets each run's `ess`: ``"paths"``, ``"topology"``, ``"length"``, ``"height"``, or
        else ``"frozen"`` if it stays at one tree, and ``"frozen topology"`` if it stays at one
        topology where the other runs do not.
    has_one_topology : bool
        Whether all the kept trees have the same topology, so that its mixing cannot be judged.
    copy_of : tuple of int or None
        For each run, the index of a run whose trees it repeats, or None. Copies do not count in
        the comparison.

    See Also
    --------
    compare_runs : Makes this record.

    Examples
    --------
    >>> from sktrop.diagnostics import compare_runs
    >>> usual, other, rare = "((A,B),(C,D));", "((A,C),(B,D));", "((A,D),(B,C));"
    >>> result = compare_runs([[usual, rare] * 150, [other, rare] * 150])
    >>> result.agree, round(result.asdsf, 3), result.max_difference, result.max_clade
    (False, 0.236, 0.5, ('C', 'D'))
    """

    agree: bool
    asdsf: float
    separation: float
    burnin: tuple[int, ...]
    ess: tuple[float, ...]
    trace: tuple[Floats, ...]
    # Plain defaults are attributes of the class, which is where older pickles find them.
    differences: tuple[str, ...] = ()
    rooted: bool = False
    clades: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    frequencies: Floats | None = field(default=None, repr=False)
    n_disputed: int = 0
    max_difference: float = math.nan
    max_clade: tuple[str, ...] = ()
    length_trace: tuple[Floats, ...] | None = field(default=None, repr=False)
    height_trace: tuple[Floats, ...] | None = field(default=None, repr=False)
    axis_trace: tuple[Floats, ...] | None = field(default=None, repr=False)
    slowest: tuple[str, ...] = ()
    has_one_topology: bool = False
    copy_of: tuple[int | None, ...] = ()
