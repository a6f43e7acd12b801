"""Find the one or two taxa or clades whose places explain the conflict between two sets of trees.

Two branches conflict if they cut the taxa into four parts, and pruning any one part ends that. A
clade that has moved is such a part in every conflict along its way.
"""

from collections import Counter
from collections.abc import Container

import numpy as np

from sktrop._support.arrays import Flags, Integers
from sktrop.diagnostics._distinctions.clades import Clades, in_conflict
from sktrop.diagnostics._distinctions.record import Contrast, Move

_MOST_MOVES = 2
_RARER = 3  # a taxon has not left a place that it keeps more than a third as often
_EXPLAINED = 0.75  # of the conflicts

Conflict = list[int]  # four sets of taxa, as bits


def _as_bits(side: Flags) -> int:
    return int.from_bytes(np.packbits(side, bitorder="little").tobytes(), "little")


def _parts(gained: Flags, lost: Flags) -> Conflict:
    a, b, everything = _as_bits(gained), _as_bits(lost), (1 << len(gained)) - 1
    return [a & b, a & ~b, b & ~a, everything & ~(a | b)]


def _movers(conflicts: list[Conflict], units: Container[int]) -> list[int]:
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
        pruned = ([part & ~ranked[0] for part in conflict] for conflict in left)
        left = [conflict for conflict in pruned if all(conflict)]
    return movers if len(left) <= (1 - _EXPLAINED) * len(conflicts) else []


def find_moves(clades: Clades) -> tuple[Move, ...]:
    """Return the moves, or none if it would take more than two."""
    sizes, clearest = np.abs(clades.counts.difference), clades.clearest
    shares = clades.counts.shares
    is_firm = (sizes >= clearest / 2) & (shares.max(axis=0) >= _RARER * shares.min(axis=0))
    gained, lost = (rows[is_firm[rows]] for rows in (clades.gained, clades.lost))
    pairs = np.argwhere(in_conflict(clades.sides[gained], clades.sides[lost]))
    pairs = np.column_stack([gained[pairs[:, 0]], lost[pairs[:, 1]]])
    # Both places must be firm: the rest may be a mixture, or a clade without a rival may say more.
    if sizes[pairs].min(axis=1).max(initial=0) <= 2 / 3 * clearest:
        return ()
    units = {_as_bits(clades.sides[row]): row for row in np.flatnonzero(clades.is_shared).tolist()}

    def smallest_around(mover: Flags, rows: Integers) -> Contrast | None:
        rows = rows[clades.sides[rows][:, mover].all(axis=1)]
        if not len(rows):
            return None
        return clades.contrast(rows[clades.sides[rows].sum(axis=1).argmin()])

    moves = []
    for bits in _movers([_parts(*clades.sides[pair]) for pair in pairs], units):
        places = (smallest_around(clades.sides[units[bits]], rows) for rows in (gained, lost))
        moves.append(Move(clades.names(units[bits]), *places))
    return tuple(sorted(moves, key=lambda move: move.taxa))
