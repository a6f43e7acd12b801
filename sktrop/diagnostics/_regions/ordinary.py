"""How strong a stretch gets by chance, judged from the genome's own weaker stretches.

Neighbours share their history, and in a way that depends on recombination, the taxa and the
windows. So no model is fitted. The stretches are ranked, and regions are those above a gap.
"""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics._regions.stretches import Stretch, running_sums, strongest_stretches

_MOST_STRETCHES = 500
_MOST_ASIDE = 2 / 3  # of the trees: the rest must still stand for the genome
# The strongest of m ordinary stretches is taken to be at most m ** _TAIL times the weakest. That is
# generous, and lets many regions of graded strengths show, though they leave no gap.
_TAIL = 0.4


class Ranking(NamedTuple):
    """Stretches in the order in which they were set aside."""

    stretches: list[Stretch]
    ordinary: Floats  # at k, the strongest ordinary stretch if the first k are regions


def strongest_in_random_order(Z: Floats, chromosomes: Integers) -> float:
    """Return the strength of the best stretch once the trees are shuffled; 0 if none fits."""
    sums = running_sums(np.random.RandomState(0).permutation(Z))  # NumPy never changes this stream
    return next(strongest_stretches(sums, chromosomes), Stretch(0, 0, 0.0)).strength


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


def count_outstanding(ranking: Ranking, threshold: float) -> int:
    """Return how many stretches lie above the last gap of `threshold` times or more."""
    pairs = enumerate(zip(ranking.stretches, ranking.ordinary[1:], strict=False), 1)
    return max((k for k, (one, level) in pairs if one.strength >= threshold * level), default=0)
