"""Let the trees' quartets decide the close calls of a tree that distances gave.

With gaps, the mean distances around a branch come from different trees, which adds noise and bias.
The quartets of a branch compare its three pairings within each tree.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Singles
from sktrop.trees._branches import Branches
from sktrop.trees._consensus.matching import match, side_codes
from sktrop.trees._consensus.quartets import score_quartets
from sktrop.trees._consensus.shape import Shape, arrange
from sktrop.trees._forest import Forest

_MOST_ROUNDS = 20  # the scores are local, so moves can go round in a circle
_NEAREST = 2.0**16  # the share of a taxon beside the branch; it halves at each fork, down to 1
_ROUNDING = 1e-5  # of one tree's score, in single precision
_STANDARD_ERRORS = 3


class _Verdict(NamedTuple):
    gains: tuple[float, float] = (0, 0)  # of AC|BD and BC|AD, for each decisive tree
    is_unresolved: bool = False  # trees have the taxa to tell, and all have a polytomy there


def _keys(shape: Shape) -> list[tuple[int, ...]]:
    """Return the codes of the four subtrees of each inner branch."""
    (below,) = side_codes(shape, np.ones((1, len(shape.order)), bool))
    return list(map(tuple, np.append(below, below ^ below[0])[shape.quartets()[1]].tolist()))


def _shares(shape: Shape, rows: list[int]) -> Singles:
    """Return the share of each taxon in the four subtrees of some branches of a binary tree."""
    (nodes, subtrees), n_nodes = shape.quartets(), len(shape.parents)
    shares = np.zeros((2 * n_nodes, len(shape.order)), np.float32)
    shares[np.flatnonzero(shape.places >= 0), shape.order] = _NEAREST
    downward = np.column_stack([nodes, subtrees[:, :2]])[::-1]
    upward = np.column_stack([nodes + n_nodes, subtrees[:, 2:]])
    for subtree, one, other in np.vstack([downward, upward]).tolist():
        np.ceil((shares[one] + shares[other]) / 2, out=shares[subtree])
    return shares[subtrees[rows]]


def _judge(scores: Floats, unseen: float) -> _Verdict:
    """Where a share `unseen` of the trees is not in the sample, a gain must be beyond doubt."""
    if not len(scores := scores[~np.isnan(scores[:, 0])]):
        return _Verdict()
    gains = scores[:, 1:] - scores[:, :1]
    doubt = _STANDARD_ERRORS * np.sqrt(unseen * gains.var(axis=0) / len(gains)) + _ROUNDING
    return _Verdict(tuple(gains.mean(axis=0) - doubt), bool(scores.max() < _ROUNDING))


def _interchanged(shape: Shape, gains: Floats) -> Shape:
    """Make the best moves, of which no two touch."""
    (nodes, subtrees), parents, best = shape.quartets(), shape.parents.copy(), gains.max(axis=1)
    touched: set[int] = set()
    for row in np.argsort(-best, kind="stable")[: (best > 0).sum()]:
        node, (a, b, c, _) = nodes[row], subtrees[row]
        if touched.isdisjoint(ends := (node, shape.parents[node])):
            touched.update(ends)
            parents[b if gains[row, 0] == best[row] else a] = shape.parents[node]
            parents[c] = node
    return arrange(parents, shape.places, shape.lengths)


def refined(
    shape: Shape, sample: Forest, branches: Branches, weights: Singles, unseen: float
) -> Shape:
    """Interchange neighbours while quartets favour it, and contract what no tree resolves."""
    matches, nodes = match(shape, sample, branches), shape.quartets()[0]
    # A branch that most of the decisive trees have has most of the quartets too.
    is_safe = 2 * matches.is_concordant.sum(axis=0) > matches.is_decisive.sum(axis=0)
    keys = _keys(shape)
    verdicts = {keys[row]: _Verdict() for row in np.flatnonzero(is_safe[nodes])}
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        if new := [row for row, key in enumerate(keys) if key not in verdicts]:
            scores = score_quartets(sample, weights, _shares(shape, new))
            verdicts |= {keys[row]: _judge(scores[:, k], unseen) for k, row in enumerate(new)}
        gains = np.array([verdicts[key].gains for key in keys])
        if not rounds_left or not (gains > 0).any():
            break
        shape = _interchanged(shape, gains)
        keys = _keys(shape)
    is_unresolved = np.zeros(len(shape.parents), bool)
    is_unresolved[shape.quartets()[0]] = [verdicts[key].is_unresolved for key in keys]
    return shape.without(is_unresolved)
