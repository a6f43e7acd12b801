"""The track along the chromosomes, the regions, and the support for clades along them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Integers
from sktrop.diagnostics import Concordance, Exploration
from sktrop.diagnostics._regions import Region, name_place
from sktrop.plot._bins import Axis, bin_windows, lay_out
from sktrop.plot._colours import MOST_GROUPS
from sktrop.plot._groups import Groups, groups_by_name
from sktrop.plot._report.groups import describe_distinction, telling_clades
from sktrop.plot._report.script_data import TaxonNumbers, encode, rounded

REGION_TITLE = "Region"
MOST_REGIONS = 50  # each brings a tree, tables and bins of its own
_WHOLE, _NO_SHARE = 200, 255  # shares as bytes
_CONCORDANT, _OTHER = map(Concordance.VOTES.index, ("concordant", "other"))


def shown_regions(exploration: Exploration) -> list[Region]:
    """Return the strongest regions."""
    return (exploration.regions or [])[:MOST_REGIONS]


def _region_of(regions: Sequence[Region], n_trees: int) -> Integers:
    codes = np.full(n_trees, -1)
    for number, region in enumerate(regions):
        codes[region.indices] = number
    return codes


def _chromosomes(genome: dict[str, Any]) -> list[Any]:
    return [None] * len(genome["track"]) if genome["chrom"] is None else genome["chrom"].tolist()


def genome_columns(exploration: Exploration) -> list[Groups]:
    """Return the regions and the chromosomes, as columns to colour by."""
    if exploration.genome is None:
        return []
    regions = exploration.regions or []
    names = [f"{number}: {name_place(region)}" for number, region in enumerate(regions, 1)]
    codes = _region_of(regions, len(exploration.trees))
    columns = [
        Groups(REGION_TITLE, names, codes, min(len(names), MOST_GROUPS)),
        groups_by_name("Chromosome", _chromosomes(exploration.genome)),
    ]
    return [column for column in columns if column.names]


def _stacked_shares(votes: NDArray[np.int8], members: Sequence[Integers]) -> NDArray[np.uint8]:
    """Return the running shares of the votes among the decisive, by clade, vote and bin."""
    counts = np.empty((votes.shape[1], len(Concordance.VOTES) - 1, len(members)))
    kinds = np.arange(1, len(Concordance.VOTES), dtype=np.int8)[:, np.newaxis]
    for number, rows in enumerate(members):
        counts[..., number] = (votes[rows, np.newaxis] == kinds).sum(axis=0, dtype=np.int32).T
    sums = counts.cumsum(axis=1)
    shares = np.round(_WHOLE * sums / np.maximum(sums[:, -1:], 1))
    return np.where(sums[:, -1:] > 0, shares, _NO_SHARE).astype(np.uint8)


def _describe_region(
    region: Region, axis: Axis, clades: list[tuple[str, ...]], numbers: TaxonNumbers
) -> dict[str, Any]:
    own = [clade.taxa for clade in telling_clades(region.distinction) if clade.taxa in clades]
    return {
        "clade": clades.index(own[0]) if own else None,
        "place": name_place(region),
        "stretch": int(axis.stretch_of[region.indices[0]]),
        "left": axis.left[region.indices].min(),
        "right": axis.right[region.indices].max(),
        "size": len(region.indices),
        "score": round(region.score, 1),
        "differsInTaxa": bool(region.differs_in_taxa),
        **describe_distinction(region.distinction, numbers),
    }


def describe_genome(
    exploration: Exploration, numbers: TaxonNumbers, embedded: Integers
) -> dict[str, Any] | None:
    """Return the genome for the script. The bins hold all the trees, embedded or not."""
    if (genome := exploration.genome) is None or exploration.concordance is None:
        return None
    regions, start, end = shown_regions(exploration), genome["start"], genome["end"]
    chroms = _chromosomes(genome)
    if chroms[0] is None:  # people count trees from 1
        start, end = start + 0.5, end + 0.5
    axis = lay_out(chroms, start, end, {region.chrom for region in regions})
    region_of = _region_of(regions, len(chroms))
    bins = bin_windows(axis, region_of)
    votes = [exploration.concordance.votes]
    if clades := genome.get("clades", []):
        votes.append(np.array([_OTHER, _CONCORDANT, 0], np.int8)[genome["has_clade"]])
    track = np.array([genome["track"][rows].mean() for rows in bins.members])
    return {
        "stretches": axis.stretches,
        "left": bins.left.tolist(),
        "right": bins.right.tolist(),
        "sizes": list(map(len, bins.members)),
        "regionOf": [int(region_of[rows[0]]) for rows in bins.members],
        "track": rounded(track, 3).tolist(),
        "clades": list(map(numbers.of, clades)),
        "shares": encode(np.vstack([_stacked_shares(v, bins.members) for v in votes]), "u1"),
        "whole": _WHOLE,
        "regions": [_describe_region(region, axis, clades, numbers) for region in regions],
        "nOutside": len(chroms) - sum(len(region.indices) for region in exploration.regions or ()),
        "regionOfTree": region_of[embedded].tolist(),
        "windows": chroms[0] is not None and [start[embedded].tolist(), end[embedded].tolist()],
    }
