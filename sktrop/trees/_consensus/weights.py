"""How far each inner branch of a tree is believed, from 0 to 1."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Singles
from sktrop._support.threads import BLOCK_ENTRIES, slices
from sktrop.trees._branches import Branches
from sktrop.trees._forest import Forest

LEAST = 1 / 128  # so that a branch which all trees have is kept, whatever its support
_NO_LENGTH = 1e-3  # of a tree's mean branch: programs write about 1e-6 where nothing changed
_ROUNDING = 0.02  # a third is written as 0.33, 0.333 or 0.34


class Weighing(NamedTuple):
    """The rules for one sample of trees."""

    min_support: float | None  # from 0 to 1
    chance: float  # the support of a branch for which there is no evidence

    def inner_weights(self, forest: Forest, branches: Branches) -> Singles:
        """Return a weight for each node, which is 0 unless it stands for an inner branch."""
        tops, sizes = forest.starts[:-1], np.diff(forest.starts)
        is_measured = branches.is_branch & np.isfinite(branches.lengths)
        totals = np.add.reduceat(np.where(is_measured, branches.lengths, 0), tops)
        means = totals / np.maximum(np.add.reduceat(is_measured, tops, dtype=np.intc), 1)
        is_real = branches.lengths >= np.repeat(_NO_LENGTH * means, sizes)
        beyond_chance = (branches.supports - self.chance) / (1 - self.chance)
        weights = np.maximum(np.where(branches.supports < 0, is_real, beyond_chance), LEAST)
        return weights * (branches.is_branch & ~branches.is_tip)


def chance_support(forest: Forest) -> float:
    """Return a third if the supports pile up there and seldom fall lower, as aBayes does; or 0."""
    n_at = n_below = 0
    for nodes in slices(len(forest.supports), BLOCK_ENTRIES):
        excess = forest.supports[nodes] - 1 / 3
        n_at += int((np.abs(excess) <= _ROUNDING).sum())
        n_below += int((excess < -_ROUNDING).sum())
    return 1 / 3 if n_at > n_below else 0.0
