"""The clades that are more common in a group of trees than outside it, or less."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Flags, Integers
from sktrop.diagnostics._distinctions.record import Contrast
from sktrop.diagnostics._distinctions.shares import Shares

_LEAST_DIFFERENCE = 0.1  # among thousands of trees, less is beyond chance and yet tells nothing


class Clades(NamedTuple):
    """Candidate clades, their counts, and the rows of those that differ, the clearest first."""

    taxa: tuple[str, ...]
    sides: Flags
    counts: Shares
    gained: Integers
    lost: Integers

    @property
    def clearest(self) -> float:
        """The greatest difference between the two shares of a clade."""
        rows = np.append(self.gained, self.lost)
        return float(np.abs(self.counts.difference[rows]).max(initial=0))

    @property
    def is_shared(self) -> Flags:
        """Which of the candidates are tips, or are in most trees both inside and outside."""
        return (self.sides.sum(axis=1) == 1) | (self.counts.shares > 0.5).all(axis=0)

    def names(self, row: int) -> tuple[str, ...]:
        """Return a clade's taxa: first one of its largest usual part, then one from outside it."""
        side, shares = self.sides[row], self.counts.shares
        shares = shares[shares[:, row].argmax()]
        names = list(compress(self.taxa, side))
        parts = self.sides[shares > shares[row] / 2]
        parts = parts[~parts[:, ~side].any(axis=1) & (parts.sum(axis=1) < len(names))]
        if len(parts):
            part = parts[parts.sum(axis=1).argmax()][side]
            span = sorted([names[part.argmax()], names[part.argmin()]])
            names = span + [name for name in names if name not in span]
        return tuple(names)

    def contrast(self, row: int) -> Contrast:
        """Return the record of one clade."""
        return self.counts.contrast(row, self.names(row))


def overlaps(first: Flags, second: Flags) -> Integers:
    """Return how many flags each row of `first` shares with each row of `second`."""
    return (first.astype(np.float32) @ second.T.astype(np.float32)).astype(np.int64)


def in_conflict(first: Flags, second: Flags) -> Flags:
    """Tell which pairs of clades no tree can have together. None may hold over half of the taxa."""
    shared = overlaps(first, second)
    return (shared > 0) & (shared < np.minimum.outer(first.sum(axis=1), second.sum(axis=1)))


def _needs_a_gap(having: Flags, able: Flags, presence: Flags) -> Flags:
    """Tell which clades are mostly seen where some taxon, which would break them, is missing."""
    gappy = presence[:, ~presence.all(axis=0)].T
    seen, possible = (overlaps(gappy, x.T) / x.sum(axis=0) for x in (having, able))
    return (seen < possible / 2).any(axis=0)


def _without_rivals(sides: Flags, rows: Integers) -> Integers:
    """Drop each clade that conflicts with an earlier one, so that the rest fit in one tree."""
    conflicts, is_kept = in_conflict(sides[rows], sides[rows]), np.ones(len(rows), bool)
    for k in range(len(rows)):
        if is_kept[k]:
            is_kept &= ~conflicts[k]
    return rows[is_kept]


def compare_clades(
    taxa: tuple[str, ...],
    sides: Flags,
    having: Flags,
    able: Flags,
    presence: Flags,
    inside: Flags,
    n_tests: int,
) -> Clades:
    """Compare the candidates `sides`, given which trees have each, and which could."""
    counts = Shares.of(having, able, inside)
    order = np.lexsort((sides.sum(axis=1), -counts.sure_difference().round(12)))
    order = order[counts.beyond_chance(n_tests)[order]]

    def favoured(part: Flags, sign: int) -> Integers:
        rows = order[sign * counts.difference[order] >= _LEAST_DIFFERENCE]
        needs_a_gap = _needs_a_gap(having[:, rows][part], able[:, rows][part], presence[part])
        return _without_rivals(sides, rows[~needs_a_gap])

    return Clades(taxa, sides, counts, favoured(inside, 1), favoured(~inside, -1))
