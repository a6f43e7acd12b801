"""The records of a scan along a genome."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._distinctions import Distinction


@dataclass(frozen=True)
class Region:
    """A run of neighbouring windows whose trees differ from those of the rest of the genome.

    Attributes
    ----------
    chrom : str or None
        The chromosome. None if the trees have an order and no positions.
    start, end : int or float
        The least start and the greatest end of its windows, in the input's own coordinates.
        Without positions the region is ``trees[start:end]``.
    indices : list of int
        The places of its trees among those given, from 0, in the order of the genome.
    score : float
        How many times as strong it is as the strongest ordinary stretch of the genome.
    history : int
        Regions whose trees differ from the rest in the same way share this number, from 0.
    consensus : str
        The consensus of its trees, as Newick.
    distinction : Distinction
        The clades or lengths that set it apart from the trees outside all regions.
    differs_in_taxa : bool
        Whether its trees lack other taxa, or more or fewer, than those do. That alone can make a
        region.

    See Also
    --------
    find_regions : Makes these records.
    """

    chrom: str | None
    start: float
    end: float
    indices: list[int] = field(repr=False)
    score: float
    history: int = field(repr=False)
    consensus: str = field(repr=False)
    distinction: Distinction = field(repr=False)
    differs_in_taxa: bool = field(repr=False)


class Place(NamedTuple):
    """The first three fields of a `Region`."""

    chrom: str | None
    start: float
    end: float


class RegionSearch(NamedTuple):
    """The regions, and what a summary and a track need. Arrays follow the trees as given."""

    regions: list[Region]
    labels: Integers  # each tree's place in `regions`, or -1
    track: Floats  # how far each tree's neighbourhood is from the rest; 1 is usual
    span: int  # the trees in a neighbourhood, away from the ends of a chromosome
    background: str | None  # the consensus of the trees in no region, if there is a region
    threshold: float
    least_trees: int | None  # that a region needs; None if no chromosome has so many
    nearest_miss: tuple[Place, float] | None  # the strongest stretch and its score, if no region
