"""Set one group of trees against the rest."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from sktrop._support.arrays import Flags, Integers
from sktrop.diagnostics._distinctions.clade_index import CladeIndex, distinct, smaller_side
from sktrop.diagnostics._distinctions.clades import Clades, compare_clades
from sktrop.diagnostics._distinctions.lengths import Lengths, compare_lengths
from sktrop.diagnostics._distinctions.moves import find_moves
from sktrop.diagnostics._distinctions.record import MOST_LISTED, Contrast, Distinction
from sktrop.diagnostics._distinctions.shares import MOST, SLIGHT, Shares
from sktrop.trees._forest import Forest
from sktrop.trees._splits import to_flags

LEAST_PRESENCE = 0.25  # trees say too little about a taxon that a smaller share of them have
# A new topology changes lengths too, so it is the answer if it parts the trees nearly as well.
_NEARLY = 0.7
_TALLIED = 40  # candidates from the trees of each side, beside those from its consensus


def _candidates(branches: CladeIndex, inside: Integers, outside: Integers, guides: Forest) -> Flags:
    """Return the tips, and the clades worth counting. The guides have those that gaps break up."""
    taxa = branches.forest.taxa
    splits = guides.splits()
    among = np.repeat(guides.presence, np.diff(splits.starts), axis=0)
    offered = smaller_side(to_flags(splits.sides[splits.numbers], len(taxa)), among)
    sides = np.vstack(
        [np.eye(len(taxa), dtype=bool), offered, branches.tally(inside, outside, _TALLIED)]
    )
    return distinct(smaller_side(sides, np.ones(len(taxa), bool)))


def _kind(clades: Clades, has_moves: bool, lengths: Lengths) -> str | None:
    if clades.clearest > _NEARLY * lengths.separation:
        return "moves" if has_moves else "clades"
    if lengths.branches:
        return "lengths"
    return "rate" if lengths.rate_separation else None


def _uneven_taxa(present: Shares, taxa: Sequence[str], n_groups: int) -> tuple[Contrast, ...]:
    sizes = np.abs(present.difference) * present.beyond_chance(n_groups * len(taxa))
    order = np.argsort(-sizes, kind="stable")
    return tuple(present.contrast(k, (taxa[k],)) for k in order[sizes[order] >= MOST])


def compare(
    branches: CladeIndex,
    inside: Integers,
    outside: Integers,
    guides: Forest,
    has_lengths: bool,
    n_groups: int,
) -> Distinction:
    """Return what sets the trees `inside` apart from those `outside`, as one of `n_groups`.

    The `guides` are summary trees of both.
    """
    sizes = len(inside), len(outside)
    if not all(sizes):
        return Distinction(None, *sizes)
    forest, rows = branches.forest, np.append(inside, outside)
    is_inside, presence = np.arange(len(rows)) < len(inside), forest.presence[rows]
    present = Shares.of(presence, np.ones_like(presence), is_inside)
    missing = _uneven_taxa(present, forest.taxa, n_groups)
    is_kept = present.shares.min(axis=0) >= LEAST_PRESENCE
    # A gap lengthens its sister's branch. Where most taxa have gaps, the warning must serve.
    if 2 * len(missing) < len(forest.taxa):
        is_kept &= ~np.isin(forest.taxa, [taxon.taxa[0] for taxon in missing])
    taxa, ignored = tuple(compress(forest.taxa, is_kept)), tuple(compress(forest.taxa, ~is_kept))
    if len(taxa) < 3:
        return Distinction(None, *sizes, missing=missing, ignored_taxa=ignored)
    if ignored:
        branches = CladeIndex(forest[rows].on_taxa(is_kept), has_lengths)
        rows, presence, guides = np.arange(len(rows)), presence[:, is_kept], guides.on_taxa(is_kept)

    sides = _candidates(branches, rows[is_inside], rows[~is_inside], guides)
    measured, n_beside = branches.measure(sides, rows)
    able, n_tests = n_beside >= 2, n_groups * max(branches.n_recurring, len(sides))
    clades = compare_clades(taxa, sides, able & (measured > 0), able, presence, is_inside, n_tests)
    moves, lengths = find_moves(clades), Lengths()
    if has_lengths:
        # What is left of a clade in a tree with gaps may be a tip, whose branch is not the clade's.
        measured[~able & (sides.sum(axis=1) > 1)] = np.nan
        lengths = compare_lengths(clades, measured, is_inside, n_groups)

    is_tip_alone = clades.clearest < SLIGHT or [m.taxa for m in moves] == [(lengths.long_tip,)]
    return Distinction(
        _kind(clades, bool(moves), lengths),
        *sizes,
        moves=moves,
        clades=tuple(map(clades.contrast, clades.gained[:MOST_LISTED])),
        lost_clades=tuple(map(clades.contrast, clades.lost[:MOST_LISTED])),
        lengths=lengths.branches,
        rate=lengths.rate,
        long_branch=lengths.long_tip if is_tip_alone else None,
        missing=missing,
        ignored_taxa=ignored,
    )
