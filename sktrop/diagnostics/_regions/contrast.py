"""Outstanding stretches against the rest of the genome: their scores, holes and histories."""

from collections.abc import Iterator, Sequence

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._regions.stretches import ALIKE, LEAST_WIDTH, Stretch, running_sums


def _best_run(values: Floats) -> Stretch:
    """Return the run of values that has the largest sum."""
    sums = running_sums(values)
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = stop - int(sums[stop::-1].argmin())
    return Stretch(start, stop, float(sums[stop] - sums[start]))


class Background:
    """The trees outside some stretches. Strengths against them are in units of `ordinary`."""

    def __init__(self, Z: Floats, aside: Sequence[Stretch], ordinary: float) -> None:
        self._Z, self._ordinary = Z, ordinary
        self.members = np.ones(len(Z), bool)
        for start, stop, _ in aside:
            self.members[start:stop] = False
        self._size = int(self.members.sum())
        self.centre = self.members @ Z / self._size

    def _shift(self, start: int, stop: int) -> Floats:
        return self._Z[start:stop].mean(axis=0) - self.centre

    def scored(self, start: int, stop: int) -> Stretch:
        """Return the trees ``start:stop`` with their score."""
        if stop - start < LEAST_WIDTH:
            return Stretch(start, stop, 0.0)
        square = (self._shift(start, stop) ** 2).sum() / (1 / (stop - start) + 1 / self._size)
        return Stretch(start, stop, float(square / self._ordinary))

    def _direction(self, region: Stretch) -> Floats:
        shift = self._shift(region.start, region.stop)
        return shift / np.linalg.norm(shift)

    def joined(self, regions: Sequence[Stretch], chromosomes: Integers) -> list[Stretch]:
        """Make one region of neighbours that touch and have one history."""
        wholes: list[Stretch] = []
        for region in sorted(regions):
            if (
                wholes
                and region.start - wholes[-1].stop < LEAST_WIDTH
                and chromosomes[region.start] == chromosomes[wholes[-1].start]
                and self._direction(region) @ self._direction(wholes[-1]) >= ALIKE
            ):
                region = self.scored(wholes.pop().start, region.stop)
            wholes.append(region)
        return wholes

    def without_holes(self, region: Stretch, threshold: float) -> Iterator[Stretch]:
        """Cut a region where ordinary trees lie between two parts that are regions by themselves.

        The hole must be `threshold` times as clear as the background's best likeness of the region.
        """
        start, stop, _ = region
        shift = self._shift(start, stop)
        midway = (self.centre + shift / 2) @ shift
        hole = _best_run(midway - self._Z[start:stop] @ shift)
        parts = self.scored(start, start + hole.start), self.scored(start + hole.stop, stop)
        if (
            hole.stop - hole.start >= LEAST_WIDTH
            and min(part.strength for part in parts) >= threshold
            and hole.strength
            >= threshold * _best_run((self._Z @ shift)[self.members] - midway).strength
        ):
            for part in parts:
                yield from self.without_holes(part, threshold)
        else:
            yield region

    def histories(self, regions: Sequence[Stretch]) -> list[int]:
        """Number the regions from 0, each like the earlier one nearest in direction, if near."""
        directions = [self._direction(region) for region in regions]
        numbers: list[int] = []
        for k, direction in enumerate(directions):
            cosines = [float(earlier @ direction) for earlier in directions[:k]]
            choices = [*numbers, max(numbers, default=-1) + 1]
            numbers.append(choices[np.argmax([*cosines, ALIKE])])
        return numbers
