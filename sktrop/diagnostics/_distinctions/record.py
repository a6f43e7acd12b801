"""The records of what sets a group of trees apart."""

from dataclasses import dataclass
from typing import NamedTuple

MOST_LISTED = 5  # clades or branches of one kind


class Contrast(NamedTuple):
    """One measure of some taxa, in a group of trees and in the rest.

    Attributes
    ----------
    taxa : tuple of str
        One taxon, or a clade. Roots do not count: a clade is the smaller side of a branch.
        Where it has usual parts, its first two taxa come from different ones.
    inside, outside : float
        A share of the trees, or a median length: `Distinction` says which.
    n_inside, n_outside : int
        The trees that could show it. A share times its number is a count.

    See Also
    --------
    Distinction : Holds these.
    """

    taxa: tuple[str, ...]
    inside: float
    outside: float
    n_inside: int
    n_outside: int


class Move(NamedTuple):
    """A taxon or clade that has one place in a group of trees, and another in the rest.

    Attributes
    ----------
    taxa : tuple of str
    joins, leaves : Contrast or None
        The smallest clade around `taxa` that marks the group, and the one that marks the rest.
        None where that would hold most of the tree, as for a place near the root.

    See Also
    --------
    Distinction : Holds these.
    """

    taxa: tuple[str, ...]
    joins: Contrast | None
    leaves: Contrast | None


class Association(NamedTuple):
    """How a column of metadata goes with a group of trees.

    Attributes
    ----------
    column : str
    values : tuple of str
        The values that mark the group, the commonest first. Empty for a column of measurements.
    inside, outside : float
        The share of trees that have one of `values`, or else the median measurement.
    n_inside, n_outside : int
        The trees that have any value.

    See Also
    --------
    Distinction : Holds these.
    """

    column: str
    values: tuple[str, ...]
    inside: float
    outside: float
    n_inside: int
    n_outside: int


@dataclass(frozen=True)
class Distinction:
    """What sets a group of trees apart from the rest. Each list has its clearest entry first.

    Attributes
    ----------
    kind : {"moves", "clades", "lengths", "rate"} or None
        The attribute that tells it best. None if the trees differ in none beyond chance.
    n_inside, n_outside : int
        How many trees were counted, of the group and of the rest. Of many, these are a sample.
    moves : tuple of Move
        One or two taxa or clades, if their places explain most of the conflict.
    clades, lost_clades : tuple of Contrast
        Up to five clades that a larger share of the group's trees have, and of the rest's.
    lengths : tuple of Contrast
        Up to five branches that are longer or shorter. Each has its median length, in the input's
        units, once all trees are scaled to one rate.
    rate : float or None
        The group's median rate over the rest's. None without lengths.
    long_branch : str or None
        A taxon whose long branch may be all that makes the group.
    missing : tuple of Contrast
        Taxa for which the shares of trees that have them differ by half or more.
    ignored_taxa : tuple of str
        Taxa that were pruned for the comparison: under a quarter of one side's trees have them, or
        they are among a few that are `missing`.
    files : Association or None
        The files that go with the group.
    is_file_suspect : bool
        Whether those files seem to hold many genes each, so that the way they were made may have
        made the group. False for the samples of one gene or run.
    metadata : tuple of Association
        The columns that go with the group.

    See Also
    --------
    Exploration : Has one for each group.
    """

    kind: str | None
    n_inside: int
    n_outside: int
    moves: tuple[Move, ...] = ()
    clades: tuple[Contrast, ...] = ()
    lost_clades: tuple[Contrast, ...] = ()
    lengths: tuple[Contrast, ...] = ()
    rate: float | None = None
    long_branch: str | None = None
    missing: tuple[Contrast, ...] = ()
    ignored_taxa: tuple[str, ...] = ()
    files: Association | None = None
    is_file_suspect: bool = False
    metadata: tuple[Association, ...] = ()
