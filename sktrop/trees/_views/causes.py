"""A valley alone does not make two groups of trees. They must also have a cause."""

from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sktrop._partition import valleys
from sktrop._partition.classifier import Frame, reduce_rows
from sktrop._partition.groups import Prototypes, ReducedRows
from sktrop._support.arrays import Floats, Integers
from sktrop.trees._forest import Forest
from sktrop.trees._views import sorting
from sktrop.trees._views.space import Space

_FEW_TAXA = 6  # have so few branches that their lengths make a flat cloud
_MANY_PAIRS = 10  # those of five groups


class View(NamedTuple):
    """The sample in one view."""

    name: str
    frame: Frame
    rows: ReducedRows
    points: Floats  # of all trees of the sample; `rows` lacks the extreme ones

    @property
    def witnesses(self) -> Integers:
        """The trees of the sample that count as evidence."""
        return self.rows.origins[self.rows.witnesses]


def reduce_view(
    name: str, own_squares: Floats, squares: Floats, n_groups: int | None, n_taxa: int
) -> View:
    """Reduce the sample. Topologies repeat by nature, so there a repeat counts as a tree."""
    frame, rows = reduce_rows(own_squares, squares, n_groups, counts_repeats=name == "topology")
    if name != "lengths":  # these groups must also have a cause, which an even spread lacks
        rows = rows._replace(cloud=rows.cloud._replace(needs_plain=False))
    elif n_taxa <= _FEW_TAXA:
        rows = rows._replace(cloud=rows.cloud._replace(is_flat=True))
    return View(name, frame, rows, frame.place(squares))


class Causes:
    """Tells which groups of a sample have a cause: two histories, or else their lengths."""

    def __init__(self, sample: Forest, space: Space, lengths: View | None) -> None:
        self.sample, self.landmarks, self.lengths = sample, space.landmarks, lengths

    @cached_property
    def votes(self) -> sorting.Votes:
        """How each tree resolves each quartet."""
        quartets = sorting.choose_quartets(self.landmarks.clades)
        return sorting.quartet_votes(self.sample, quartets, self.landmarks.floor)

    def _valley_in_lengths(self, labels: Integers, i: int, j: int) -> float:
        if self.lengths is None:
            return 0.0
        first, second = (np.flatnonzero(labels[self.lengths.witnesses] == k) for k in (i, j))
        return valleys.separation(self.lengths.rows.cloud, first, second)

    def unite(self, view: View, cut: Prototypes) -> Prototypes:
        """Merge the groups that are one history, the least different first."""
        if (n_groups := int(cut.groups.max()) + 1) == 1:
            return cut
        labels, owner = cut.label(view.points), np.arange(n_groups)
        counts = sorting.tally(self.votes[view.witnesses], labels[view.witnesses], n_groups)
        # A union is no longer parted by one quartet, so that is told from its members.
        repeats = np.array([[sorting.are_repeats(a, b) for a in counts] for b in counts])

        def are_repeats(i: int, j: int) -> bool:
            return bool(repeats[np.ix_(owner == i, owner == j)].any())

        def doubtful_pairs() -> list[tuple[int, int]]:
            pairs = combinations(range(len(counts)), 2)
            weights = {p: sorting.two_histories(counts, *p, repeats=are_repeats(*p)) for p in pairs}
            return sorted((p for p in weights if weights[p] < 1), key=weights.__getitem__)

        def lacks_cause(pair: tuple[int, int]) -> bool:
            # Topology changes paths too, so a cut of the lengths can find a faint valley there.
            is_suspect = view is self.lengths and are_repeats(*pair)
            needed = valleys.CLEAR if is_suspect else valleys.ENOUGH
            return self._valley_in_lengths(owner[labels], *pair) < needed

        # The posteriors of several genes differ by lineage sorting, but most also in their lengths.
        # With few taxa the lengths only follow the topology.
        pairs = doubtful_pairs()
        if len(pairs) >= _MANY_PAIRS and self.lengths and len(self.sample.taxa) > _FEW_TAXA:
            scores = [self._valley_in_lengths(labels, *pair) for pair in pairs]
            if np.median(scores) >= valleys.ENOUGH:
                return cut
        while pair := next(filter(lacks_cause, pairs), None):
            i, j = pair
            counts[i] += counts[j]
            counts, owner = np.delete(counts, j, 0), np.where(owner == j, i, owner - (owner > j))
            pairs = doubtful_pairs()
        return Prototypes(cut.points, owner[cut.groups])

    def support(self, view: View, cut: Prototypes) -> bool:
        """Tell whether every pair of groups has a cause."""
        return bool(self.unite(view, cut).groups.max() == cut.groups.max())
