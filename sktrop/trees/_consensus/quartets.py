"""How often the trees pair the four subtrees around a branch in each of the three ways.

Draw a taxon from each subtree, and keep each inner branch of a tree with a chance that is its
weight. The tree's score for a pairing is the chance that a kept branch parts the four that way.
"""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers, Singles, frozen
from sktrop._support.jit import helper, kernel
from sktrop._support.threads import run_all, slices
from sktrop.trees._forest import Forest

# Branches are scored side by side, so that the loops vectorize. The state of a part of a tree has
# 13 runs of that many chances: that the taxon drawn from A, B, C or D is in the part; that a kept
# branch in it has a given pair below it; and that one has already parted the four in a given way.
_LANES = 16
_A, _B, _C, _D, _AB, _CD, _AC, _BD, _BC, _AD, _AB_CD, _AC_BD, _BC_AD, _END = range(
    0, 14 * _LANES, _LANES
)
Chance = np.float32
_ONE = Chance(1)


@helper
def _parted(pair: Chance, c: Chance, d: Chance, other_c: Chance, other_d: Chance) -> Chance:
    """Return the chance that one part holds `pair` alone, and the other at least one of c and d."""
    return pair * (other_c * (_ONE - d) + other_d * (_ONE - c - other_c))


@helper
def _add_child(child: Singles, fork: Singles, weight: Chance) -> None:
    """Take a child's state up its branch, and join it to the state of its earlier siblings."""
    for k in range(_LANES):
        a, b, c, d = child[_A + k], child[_B + k], child[_C + k], child[_D + k]
        fa, fb, fc, fd = fork[_A + k], fork[_B + k], fork[_C + k], fork[_D + k]
        ab = child[_AB + k] + weight * (a * b - child[_AB + k])
        cd = child[_CD + k] + weight * (c * d - child[_CD + k])
        ac = child[_AC + k] + weight * (a * c - child[_AC + k])
        bd = child[_BD + k] + weight * (b * d - child[_BD + k])
        bc = child[_BC + k] + weight * (b * c - child[_BC + k])
        ad = child[_AD + k] + weight * (a * d - child[_AD + k])
        fab, fcd, fac = fork[_AB + k], fork[_CD + k], fork[_AC + k]
        fbd, fbc, fad = fork[_BD + k], fork[_BC + k], fork[_AD + k]
        fork[_AB_CD + k] += (
            child[_AB_CD + k] - ab * fcd - cd * fab
            + _parted(ab, c, d, fc, fd) + _parted(fab, fc, fd, c, d)
            + _parted(cd, a, b, fa, fb) + _parted(fcd, fa, fb, a, b)
        )  # fmt: skip
        fork[_AC_BD + k] += (
            child[_AC_BD + k] - ac * fbd - bd * fac
            + _parted(ac, b, d, fb, fd) + _parted(fac, fb, fd, b, d)
            + _parted(bd, a, c, fa, fc) + _parted(fbd, fa, fc, a, c)
        )  # fmt: skip
        fork[_BC_AD + k] += (
            child[_BC_AD + k] - bc * fad - ad * fbc
            + _parted(bc, a, d, fa, fd) + _parted(fbc, fa, fd, a, d)
            + _parted(ad, b, c, fb, fc) + _parted(fad, fb, fc, b, c)
        )  # fmt: skip
        fork[_A + k], fork[_B + k], fork[_C + k], fork[_D + k] = fa + a, fb + b, fc + c, fd + d
        fork[_AB + k], fork[_CD + k], fork[_AC + k] = fab + ab, fcd + cd, fac + ac
        fork[_BD + k], fork[_BC + k], fork[_AD + k] = fbd + bd, fbc + bc, fad + ad


@kernel
def _score_trees(
    starts: Integers,
    parents: NDArray[np.intc],
    places: NDArray[np.intc],
    weights: Singles,
    shares: Singles,
    scales: Singles,
    depths: Integers,
    states: Singles,
    scores: Singles,
) -> None:
    """Go up each tree with one state for each depth, and leave `states` at 0."""
    for tree in range(len(scores)):
        top, n_nodes = starts[tree], starts[tree + 1] - starts[tree]
        for node in range(n_nodes):
            depths[node] = depths[parents[top + node]] + 1 if node else 0
        for node in range(n_nodes - 1, -1, -1):
            state, place = states[depths[node]], places[top + node]
            if place >= 0:
                for k in range(_AB):
                    state[k] = shares[place, k] * scales[tree, k]
            if node:
                _add_child(state, states[depths[node] - 1], weights[top + node])
            else:
                for k in range(_END - _AB_CD):
                    scores[tree, k] = state[_AB_CD + k]
            for k in range(_END):
                state[k] = 0


def score_quartets(sample: Forest, weights: Singles, shares: Singles) -> Floats:
    """Return each tree's scores for AB|CD, AC|BD and BC|AD: (n_trees, n_branches, 3).

    `weights` has one for each node. `shares` is (n_branches, 4, n_taxa): taxa are drawn in these
    proportions from those that a tree has. They are whole numbers, whose sums are exact. A
    tree that lacks a subtree has NaN.
    """
    nodes = frozen(sample.starts, np.int64), frozen(sample.parents, np.intc)
    places, most_nodes = frozen(sample.places, np.intc), np.diff(sample.starts).max()
    presence = sample.presence.astype(float)

    def of_lanes(rows: slice) -> Floats:
        lanes = np.zeros((len(sample.taxa), 4, _LANES))
        lanes[:, :, : rows.stop - rows.start] = shares[rows].T
        totals = np.tensordot(presence, lanes, 1)
        scales = (1 / np.maximum(totals, 1)).reshape(len(sample), -1)
        scores = np.empty((len(sample), 3 * _LANES), np.float32)
        _score_trees(
            *nodes, places, frozen(weights, np.float32),
            frozen(lanes.reshape(len(lanes), -1), np.float32), frozen(scales, np.float32),
            np.empty(most_nodes, np.int64), np.zeros((most_nodes, _END), np.float32), scores,
        )  # fmt: skip
        found = np.where(totals.all(axis=1, keepdims=True), scores.reshape(-1, 3, _LANES), np.nan)
        return found[:, :, : rows.stop - rows.start].transpose(0, 2, 1).astype(float)

    return np.concatenate(run_all(of_lanes, slices(len(shares), _LANES)), axis=1)
