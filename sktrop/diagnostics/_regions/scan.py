"""The scan itself, on the coordinates of trees that are in the genome's order."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._regions.contrast import Background
from sktrop.diagnostics._regions.ordinary import (
    count_outstanding,
    rank_stretches,
    strongest_in_random_order,
)
from sktrop.diagnostics._regions.signal import join
from sktrop.diagnostics._regions.stretches import LEAST_WIDTH, Stretch, running_sums
from sktrop.diagnostics._regions.track import reach_for, unusualness


class Scan(NamedTuple):
    """What a scan finds, as in `RegionSearch`. The strengths of its stretches are scores."""

    regions: list[Stretch]
    histories: list[int]
    track: Floats
    span: int
    least_trees: int | None
    nearest_miss: Stretch | None


def _least_trees(Z: Floats, chromosomes: Integers, strength: float) -> int | None:
    """Return how many copies of the farthest tree have `strength`; None if they do not fit."""
    least = max(int(strength / np.einsum("ij,ij->i", Z, Z).max()), LEAST_WIDTH)
    return least if least <= min(np.bincount(chromosomes).max(), len(Z) // 2) else None


def scan(
    coordinates: Floats, chromosomes: Integers, threshold: float, clades: Floats | None = None
) -> Scan:
    """Return the regions, strongest first. `chromosomes` numbers the trees' own, from 0 up."""
    Z = join(coordinates, clades)
    if not (floor := strongest_in_random_order(Z, chromosomes)):
        return Scan([], [], np.ones(len(Z)) * Z.any(), 1, None, None)
    sums = running_sums(Z)
    stretches, ordinary = ranking = rank_stretches(sums, chromosomes, floor)
    count = count_outstanding(ranking, sums, threshold)
    background = Background(Z, stretches[:count], ordinary[count])

    # A stretch may have looked strong only beside a mean that other regions had shifted.
    scored = (background.scored(start, stop) for start, stop, _ in stretches[:count])
    wholes = background.joined([s for s in scored if s.strength >= threshold], chromosomes)
    regions = [part for whole in wholes for part in background.without_holes(whole, threshold)]
    regions.sort(key=lambda region: -region.strength)

    reach = reach_for(len(Z), [region.stop - region.start for region in regions])
    best = stretches[0]
    return Scan(
        regions,
        background.histories(regions),
        unusualness(sums, chromosomes, background.centre, background.members, reach),
        2 * reach + 1,
        _least_trees(Z, chromosomes, threshold * ordinary[count]),
        None if regions else best._replace(strength=float(best.strength / ordinary[1])),
    )
