"""Tell whether two sets of trees differ as lineage sorting makes the trees of one history differ.

With few taxa the commonest topologies repeat, and valleys lie between them. But of the three
ways to resolve four taxa, lineage sorting makes the two rarer ones equally common. Two histories
make two ways common and leave the third rare.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from sktrop._support.arrays import Floats, Integers
from sktrop._support.multiple_tests import q_values
from sktrop.trees._forest import Forest
from sktrop.trees._views.shapes import Clades, Ints, measure_shapes

Votes = NDArray[np.int8]

_QUARTETS = 500
_DIFFERS, _DEFINES = 0.4, 0.75  # shares of two groups' trees that resolve a quartet differently
_STANDARD_ERRORS = 3.0
_LEVEL = 0.01  # the chance that the genes of one species tree fail `fits_one_history`
_RARE, _VERY_RARE = 3, 6  # times less common than the second way
LOCAL = 0.1  # of the quartets; groups that differ in fewer differ at about one branch
_PAIRINGS = [[0, 1], [2, 3], [0, 2], [1, 3], [0, 3], [1, 2]]


def choose_quartets(clades: Clades) -> Ints:
    """Return sets of four taxa, each from the four subtrees around a branch of some tree.

    As a tree is written, those are the leaves on either side of each end of the branch's run.
    """
    trees, runs = np.nonzero(np.arange(clades.runs.shape[1]) < clades.counts[:, 1:])
    ends = clades.runs[trees, runs].repeat(2, axis=1) - np.array([1, 0, 1, 0])
    places: Integers = ends % clades.counts[trees, :1]
    quartets = np.unique(np.sort(clades.leaves[trees[:, np.newaxis], places]), axis=0)
    return np.random.RandomState(0).permutation(quartets)[:_QUARTETS]


def quartet_votes(forest: Forest, quartets: Ints, floor: float) -> Votes:
    """Return which of its three ways each tree resolves each quartet; -1 for none."""
    edges = measure_shapes(forest, quartets[:, _PAIRINGS].reshape(-1, 2), floor).edges
    sums = edges.reshape(len(forest), len(quartets), 3, 2).sum(axis=3)
    return np.where(sums.min(axis=2) < sums.max(axis=2), sums.argmin(axis=2), -1).astype(np.int8)


def tally(votes: Votes, labels: Integers, n_groups: int) -> Floats:
    """Return the count of each group, quartet and way."""
    members = (labels == np.arange(n_groups)[:, np.newaxis]).astype(np.float32)
    return np.stack([members @ (votes == way) for way in range(3)], axis=2).astype(np.float64)


def _excess(second: Floats, third: Floats) -> Floats:
    """Return by how many standard errors one way is commoner than another that should equal it."""
    return (second - third) / np.sqrt(np.maximum(second + third, 1))


def fits_one_history(counts: Floats) -> bool:
    """Tell whether the two rarer ways of every quartet are equally common, but for chance.

    The counts are of all trees, so no choice of groups biases this test. The quartets' p-values
    are joined by Simes's rule, which allows for their number: it takes the least q-value.
    """
    third, second, _ = np.sort(counts, axis=1).T
    return bool((q_values(2 * ndtr(-_excess(second, third))) > _LEVEL).all())


def _contrasts(first: Floats, second: Floats) -> tuple[Floats, Integers, Integers]:
    """Return the share by which two groups differ at each quartet, and the way each favours."""
    shares = [counts / (counts.sum(axis=1, keepdims=True) + 1) for counts in (first, second)]
    gains = shares[0] - shares[1]
    return np.minimum(gains.max(axis=1), -gains.min(axis=1)), gains.argmax(1), gains.argmin(1)


def differ(first: Floats, second: Floats) -> bool:
    """Tell whether two groups favour different ways at some quartet."""
    return bool(_contrasts(first, second)[0].max(initial=0) >= _DIFFERS)


def are_repeats(first: Floats, second: Floats) -> bool:
    """Tell whether one quartet parts two groups, as it parts the repeats of two topologies."""
    return bool(_contrasts(first, second)[0].max(initial=0) >= _DEFINES)


def evidence_by_quartet(counts: Floats, i: int, j: int, *, repeats: bool) -> Floats:
    """Return numbers that pass 1 at the quartets where groups i and j show two histories.

    They must differ there, and the third way must be less common than both of theirs. If they are
    `repeats` it must be rare, also in any other group, which may be its own repeats.
    """
    differences, a, b = _contrasts(counts[i], counts[j])
    quartets = np.flatnonzero(differences >= _DIFFERS)
    a, b, both = a[quartets], b[quartets], counts[i] + counts[j]
    second, third = np.minimum(both[quartets, a], both[quartets, b]), both[quartets, 3 - a - b]
    if repeats:
        third += np.delete(counts[:, quartets, 3 - a - b], [i, j], axis=0).max(axis=0, initial=0)
    found = _excess(second, third) / _STANDARD_ERRORS
    if repeats:
        # A moderate excess at one branch is a matter of concordance, and no group.
        rare = _VERY_RARE if len(quartets) < LOCAL * len(differences) else _RARE
        found = np.minimum(found, second / (rare * third + 1))
    evidence = np.full(len(differences), -np.inf)
    evidence[quartets] = found
    return evidence
