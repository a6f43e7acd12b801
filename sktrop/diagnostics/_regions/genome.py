"""The order of the trees along the chromosomes."""

from typing import NamedTuple

import numpy as np

from sktrop._support.arrays import Integers
from sktrop._tables.positions import Positions
from sktrop.diagnostics._regions.record import Place


class Genome(NamedTuple):
    """The windows in order. Chromosomes are sorted by name, so the order of rows does not count."""

    rows: Integers  # of the trees as given
    chromosomes: Integers  # a number for each of `rows`, which never falls
    positions: Positions | None

    def place(self, start: int, stop: int) -> Place:
        """Return where the trees ``rows[start:stop]`` lie."""
        if self.positions is None:
            return Place(None, start, stop)
        rows, (chrom, starts, ends) = self.rows[start:stop], self.positions
        return Place(chrom[rows[0]], starts[rows].min().item(), ends[rows].max().item())


def in_order(positions: Positions | None, n_trees: int) -> Genome:
    """Sort the windows by their middles. Without positions they are one chromosome, as given."""
    if positions is None:
        return Genome(np.arange(n_trees), np.zeros(n_trees, np.int64), None)
    names = positions.chrom.tolist()
    numbers = {name: number for number, name in enumerate(sorted(set(names), key=str))}
    chromosomes = np.fromiter(map(numbers.__getitem__, names), np.int64, n_trees)
    rows = np.lexsort((positions.start, positions.start / 2 + positions.end / 2, chromosomes))
    return Genome(rows, chromosomes[rows], positions)
