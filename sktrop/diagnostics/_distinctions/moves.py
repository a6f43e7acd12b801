"""Find the one or two taxa or clades whose places explain the conflict between two sets of trees.

Two branches conflict if they cut the taxa into four parts, and pruning any one part ends that. A
clade that has moved is such a part in every conflict along its way.
"""

from collections import Counter
from itertools import compress

import numpy as np

from sktrop._support.arrays import Flags, Integers
from sktrop.diagnostics._distinctions.clades import Clades, in_conflict
from sktrop.diagnostics._distinctions.record import Contrast, Move

_MOST_MOVES = 2
_EXPLAINED = 0.75  # of the conflicts

Conflict = tuple[int, int, int, int]  # sets of taxa, as bits


def _as_bits(side: Flags) -> int:
    return int.from_bytes(np.packbits(side, bitorder="little").tobytes(), "little")


def _conflicts(gained: Flags, lost: Flags) -> list[Conflict]:
    everything = (1 << gained.shape[1]) - 1
    first, second = list(map(_as_bits, gained)), list(map(_as_bits, lost))
    pairs = ((first[i], second[j]) for i, j in np.argwhere(in_conflict(gained, lost)).tolist())
    return [(a & b, a & ~b, b & ~a, everything & ~(a | b)) for a, b in pairs]


def _movers(conflicts: list[Conflict], units: set[int]) -> list[int]:
    """Return the `units` that end most of the conflicts, taking greedily the one that ends most."""
    movers: list[int] = []
    left = conflicts
    for _ in range(_MOST_MOVES):
        votes = Counter(part for conflict in left for part in conflict if part in units)
        ranked = sorted(votes, key=lambda part: (-votes[part], part.bit_count(), part))
        # In a step across one branch, each of the four parts moved as much as any other.
        if not ranked or votes[ranked[0]] < 2:
            break
        movers.append(ranked[0])
        pruned = (tuple(part & ~ranked[0] for part in conflict) for conflict in left)
        left = [conflict for conflict in pruned if all(conflict)]
    return movers if len(left) <= (1 - _EXPLAINED) * len(conflicts) else []


def find_moves(clades: Clades, taxa: tuple[str, ...]) -> tuple[Move, ...]:
    """Return the moves, or none if it would take more than two."""
    sizes = np.abs(clades.counts.difference)
    clearest = sizes[np.append(clades.gained, clades.lost)].max(initial=0)
    gained, lost = (rows[sizes[rows] >= clearest / 2] for rows in (clades.gained, clades.lost))
    is_shared = (clades.counts.shares > 0.5).all(axis=0)
    units = {1 << k for k in range(len(taxa))} | set(map(_as_bits, clades.sides[is_shared]))

    def smallest_around(mover: Flags, rows: Integers) -> Contrast | None:
        rows = rows[clades.sides[rows][:, mover].all(axis=1)]
        if not len(rows):
            return None
        row = rows[clades.sides[rows].sum(axis=1).argmin()]
        return clades.counts.contrast(row, tuple(compress(taxa, clades.sides[row])))

    moves = []
    for bits in sorted(_movers(_conflicts(clades.sides[gained], clades.sides[lost]), units)):
        mover = np.array([bits >> k & 1 for k in range(len(taxa))], bool)
        places = smallest_around(mover, gained), smallest_around(mover, lost)
        moves.append(Move(tuple(compress(taxa, mover)), *places))
    return tuple(moves)
