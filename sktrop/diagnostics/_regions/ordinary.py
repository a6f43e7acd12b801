"""How strong a stretch gets by chance, judged from the genome's own weaker stretches.

Neighbours share their history, and in a way that depends on recombination, the taxa and the
windows. So no model is fitted. The stretches are ranked, and regions are those above a gap.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._regions.stretches import ALIKE, Stretch, running_sums, strongest_stretches

_MOST_STRETCHES = 500
_MOST_ASIDE = 2 / 3  # of the trees: the rest must still stand for the genome
# The strongest of m ordinary stretches is taken to be at most m ** _TAIL times the weakest. That is
# generous, and lets many regions of graded strengths show, though they leave no gap.
_TAIL = 0.4
_LEAST_STREWN = 5  # so many of one kind seldom lead the ranking by chance
_MOST_SHUFFLES = 5
_SHUFFLED_TREES = 25_000  # in all: the best stretch of a long genome varies little between shuffles


class Ranking(NamedTuple):
    """Stretches in the order in which they were set aside."""

    stretches: list[Stretch]
    ordinary: Floats  # at k, the strongest ordinary stretch if the first k are regions


def strongest_in_random_order(Z: Floats, chromosomes: Integers) -> float:
    """Return the strength of the best stretch once the trees are shuffled; 0 if none fits."""
    generator = np.random.RandomState(0)  # NumPy never changes this stream
    best = 0.0
    for _ in range(int(np.clip(_SHUFFLED_TREES // len(Z), 1, _MOST_SHUFFLES))):
        stretches = strongest_stretches(running_sums(generator.permutation(Z)), chromosomes)
        best = max(best, next(stretches, Stretch(0, 0, 0.0)).strength)
    return best


def ordinary_strengths(strengths: Floats, shares_left: Floats) -> Floats:
    """Return for each k the most that chance gives in a genome, judged by the stretches from k on.

    `shares_left` are those of the trees among which each was found. Fewer trees give chance less
    room, so strengths are scaled up to the whole genome.
    """
    levels = np.maximum.accumulate(strengths[::-1])[::-1] / shares_left
    growth = np.arange(1, len(levels) + 1) ** _TAIL
    return np.array([(levels[k:] * growth[: len(levels) - k]).min() for k in range(len(levels))])


def rank_stretches(sums: Floats, chromosomes: Integers, floor: float) -> Ranking:
    """Rank the stretches down to `floor`, which is the least that counts as ordinary."""
    stretches, shares_left = [], [1.0]
    for stretch in strongest_stretches(sums, chromosomes):
        stretches.append(stretch)
        share = shares_left[-1] - (stretch.stop - stretch.start) / len(chromosomes)
        is_full = share < 1 - _MOST_ASIDE or len(stretches) > _MOST_STRETCHES
        if is_full or (stretch.strength <= floor and len(stretches) > 1):
            break
        shares_left.append(share)
    # If the stretches ran out, there is one share more, and only the floor to go with it.
    strengths = np.full(len(shares_left), floor)
    strengths[: len(stretches)] = [max(stretch.strength, floor) for stretch in stretches]
    return Ranking(stretches, ordinary_strengths(strengths, np.array(shares_left)))


def _count_alike(stretches: list[Stretch], sums: Floats) -> int:
    """Return how many stretches, from the first on, differ from the mean as the first does."""
    totals = np.array([sums[stop] - sums[start] for start, stop, _ in stretches])
    lengths = np.linalg.norm(totals, axis=1)
    return int(np.append(totals @ totals[0] >= ALIKE * lengths * lengths[0], False).argmin())


def count_outstanding(ranking: Ranking, sums: Floats, threshold: float) -> int:
    """Return how many stretches lie above the last gap of `threshold` times or more.

    One history that is strewn over many scaffolds may leave no gap. Its stretches are then
    measured against the strongest of another kind.
    """
    stretches, ordinary = ranking
    strengths = np.array([stretch.strength for stretch in stretches[: len(ordinary) - 1]])
    if len(gaps := np.flatnonzero(strengths >= threshold * ordinary[1:])):
        return int(gaps[-1]) + 1
    n_alike = _count_alike(stretches[: len(strengths)], sums)
    stands_out = n_alike >= _LEAST_STREWN and strengths[0] >= threshold * ordinary[n_alike]
    return n_alike if stands_out else 0
