"""Which stretches stand out from the genome's ordinary ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.sampling import evenly_spaced
from sktrop.diagnostics._regions.signal import standardize
from sktrop.diagnostics._regions.stretches import (
    LEAST_WIDTH,
    Stretch,
    running_sums,
    strongest_stretches,
)
from sktrop.diagnostics._regions.track import reach_for, unusualness

_MOST_STRETCHES = 500
_MOST_ASIDE = 2 / 3
_BEYOND_CHANCE = 20
_ALIKE = 0.7


class Scan(NamedTuple):
    """What a scan finds, in the genome's order. Strengths are in units of the ordinary one."""

    regions: list[Stretch]
    histories: list[int]
    track: Floats
    span: int
    least_trees: int | None
    nearest_miss: Stretch | None


def _mean_strength(sums: Floats, width: int, aside: Integers, centre: Floats) -> float:
    n_trees = len(sums) - 1
    width = max(min(width, n_trees // 8), 1)
    starts, edges = evenly_spaced(n_trees - width + 1, 1000), np.sort(aside.ravel())
    first = np.searchsorted(edges, starts, "right")
    starts = starts[(first % 2 == 0) & (first == np.searchsorted(edges, starts + width))]
    totals = sums[starts + width] - sums[starts] - width * centre
    return float(np.vdot(totals, totals)) / (len(starts) * width) if len(starts) else np.inf


def _best_run(values: Floats) -> tuple[int, int, float]:
    sums = np.append(0, np.cumsum(values))
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = stop - int(sums[stop::-1].argmin())
    return start, stop, sums[stop] - sums[start]


def _pieces(
    Z: Floats, stretch: Stretch, outside: Flags, centre: Floats, threshold: float
) -> Iterator[tuple[int, int]]:
    shift = Z[stretch.start : stretch.stop].mean(axis=0) - centre
    likeness = Z @ shift - (centre + shift / 2) @ shift
    by_chance = max(_best_run(likeness[outside])[2], shift @ shift)
    pending = [(stretch.start, stretch.stop)]
    while pending:
        start, stop = pending.pop()
        low, high, depth = _best_run(-likeness[start:stop])
        if depth >= threshold * by_chance and high - low >= LEAST_WIDTH:
            pending += [(start, start + low), (start + high, stop)]
        elif stop - start >= LEAST_WIDTH:
            yield start, stop


def _outstanding(
    sums: Floats, chromosomes: Integers, floor: float, threshold: float
) -> tuple[list[Stretch], int, float]:
    found, n_aside = [], 0
    for stretch in strongest_stretches(sums, chromosomes):
        found.append(stretch)
        n_aside += stretch.stop - stretch.start
        is_full = n_aside > _MOST_ASIDE * len(chromosomes) or len(found) > _MOST_STRETCHES
        if is_full or stretch.strength < floor:
            break
    else:
        found.append(Stretch(0, 0, 0))
    bounds = np.array([stretch[:2] for stretch in found])
    widths, totals = bounds[:, 1] - bounds[:, 0], sums[bounds[:, 1]] - sums[bounds[:, 0]]
    ordinary = floor
    for count in range(len(found) - 1, 0, -1):
        ordinary = max(ordinary, found[count].strength)
        centre = (sums[-1] - totals[:count].sum(axis=0)) / (len(chromosomes) - widths[:count].sum())
        usual = _mean_strength(sums, widths[count - 1], bounds[:count], centre)
        if found[count - 1].strength >= min(threshold * ordinary, _BEYOND_CHANCE * usual):
            return found, count, ordinary
    return found, 0, ordinary


def scan(coordinates: Floats, chromosomes: Integers, threshold: float) -> Scan:
    """Find the regions among trees that are in the genome's order."""
    Z, n_trees = standardize(coordinates), len(coordinates)
    shuffled = running_sums(np.random.RandomState(0).permutation(Z))
    by_chance = next(strongest_stretches(shuffled, chromosomes), None)
    sums, is_outside = running_sums(Z), np.ones(n_trees, bool)
    if by_chance is None or not by_chance.strength:
        return Scan([], [], np.zeros(n_trees), 1, None, None)
    found, count, ordinary = _outstanding(sums, chromosomes, by_chance.strength, threshold)
    for stretch in found[:count]:
        is_outside[stretch.start : stretch.stop] = False
    centre, n_outside = is_outside @ Z / is_outside.sum(), int(is_outside.sum())

    def shift(start: int, stop: int) -> Floats:
        return (sums[stop] - sums[start]) / (stop - start) - centre

    def scored(start: int, stop: int) -> Stretch:
        square = (shift(start, stop) ** 2).sum() / (1 / (stop - start) + 1 / n_outside)
        return Stretch(start, stop, float(square / ordinary))

    regions = [
        scored(*piece)
        for stretch in found[:count]
        if scored(*stretch[:2]).strength >= threshold
        for piece in _pieces(Z, stretch, is_outside, centre, threshold)
    ]
    regions.sort(key=lambda region: -region.strength)
    leaders, histories = np.empty((0, Z.shape[1])), []
    for region in regions:
        direction = shift(*region[:2]) / np.linalg.norm(shift(*region[:2]))
        cosines = np.append(leaders @ direction, _ALIKE)
        histories.append(int(cosines.argmax()))
        leaders = np.vstack([leaders, direction])[: max(histories) + 1]
    reach = reach_for(n_trees, [region.stop - region.start for region in regions])
    least = int(threshold * ordinary / np.einsum("ij,ij->i", Z, Z).max())
    return Scan(
        regions,
        histories,
        unusualness(sums, chromosomes, centre, is_outside, reach),
        2 * reach + 1,
        max(least, LEAST_WIDTH),
        found[0]._replace(strength=found[0].strength / ordinary),
    )
