"""A valley alone does not make two groups of trees. They must also have a cause."""

from collections.abc import Iterator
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

Pair = tuple[int, int]

_FEW_TAXA = 6  # have so few branches that their lengths make a flat cloud, and follow the topology
_MANY_PAIRS = 10  # those of five groups
_NEARLY_EMPTY = 0.7  # of an empty valley's score: a fifth as many trees halfway as at a peak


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


class _Groups:
    """The groups of a cut while they are merged, and the evidence on each pair of them."""

    def __init__(
        self, view: View, cut: Prototypes, votes: sorting.Votes, lengths: View | None
    ) -> None:
        self.owner = np.arange(cut.groups.max() + 1)  # the present group of each of the cut's
        self._labels, self._lengths = cut.label(view.points), lengths
        self._is_cut_by_lengths = view is lengths
        rows = view.witnesses
        self._counts = counts = sorting.tally(votes[rows], self._labels[rows], len(self.owner))
        self._is_one_history = sorting.fits_one_history(counts.sum(axis=0))
        # A union is no longer parted by one quartet, so that is told from its members.
        self._repeats = np.array([[sorting.are_repeats(a, b) for a in counts] for b in counts])

    def _are_repeats(self, i: int, j: int) -> bool:
        return bool(self._repeats[np.ix_(self.owner == i, self.owner == j)].any())

    def _valley_in_lengths(self, pair: Pair) -> tuple[float, float]:
        """Return the separation in the lengths, and what it would be if the valley were empty."""
        if self._lengths is None:
            return 0.0, 0.0
        cloud, labels = self._lengths.rows.cloud, self.owner[self._labels[self._lengths.witnesses]]
        sides = [np.flatnonzero(labels == group) for group in pair]
        return valleys.separation(cloud, *sides), valleys.empty_valley(cloud, *sides)

    def _evidence(self, i: int, j: int) -> Floats:
        """Return the evidence of two histories at each quartet."""
        repeats = self._are_repeats(i, j)
        if self._is_one_history and not repeats:
            return np.zeros(1)  # among so many quartets and cuts, some always seem to show two
        return sorting.evidence_by_quartet(self._counts, i, j, repeats=repeats)

    def _pairs(self) -> Iterator[Pair]:
        return combinations(range(len(self._counts)), 2)

    def differ_widely(self) -> bool:
        """Tell whether every pair shows two histories at many of the quartets."""
        shares = (np.mean(self._evidence(*pair) >= 1) for pair in self._pairs())
        return all(share >= sorting.LOCAL for share in shares)

    def doubtful_pairs(self) -> list[Pair]:
        """Return the pairs whose topologies are no cause, the least different first."""
        weights = {pair: self._evidence(*pair).max(initial=-np.inf) for pair in self._pairs()}
        doubtful = [pair for pair, weight in weights.items() if weight < 1]
        if self._is_one_history:
            return sorted(doubtful, key=self._valley_in_lengths)
        return sorted(doubtful, key=weights.__getitem__)

    def lengths_are_no_cause(self, pair: Pair) -> bool:
        """Topology changes paths too, so a faint valley in the lengths may only follow it."""
        score, if_empty = self._valley_in_lengths(pair)
        is_suspect = self._is_cut_by_lengths and self._are_repeats(*pair)
        needed = valleys.CLEAR if is_suspect else valleys.ENOUGH
        if self._is_one_history and sorting.differ(*self._counts[list(pair)]):
            needed = max(needed, _NEARLY_EMPTY * if_empty)
        return score < needed

    def look_like_posteriors(self, pairs: list[Pair]) -> bool:
        """Those of several genes differ by lineage sorting, but most also in their lengths.

        A gene's trees are no independent draws, so together they do not fit one history.
        """
        if self._is_one_history or len(pairs) < _MANY_PAIRS:
            return False
        return bool(np.median([self._valley_in_lengths(p)[0] for p in pairs]) >= valleys.ENOUGH)

    def merge(self, i: int, j: int) -> None:
        """Put group j into group i, which has the lower number."""
        self._counts[i] += self._counts[j]
        self._counts = np.delete(self._counts, j, axis=0)
        self.owner = np.where(self.owner == j, i, self.owner - (self.owner > j))


class Causes:
    """Tells which groups of a sample have a cause: two histories, or else their lengths."""

    def __init__(self, sample: Forest, space: Space, lengths: View | None) -> None:
        self.sample, self.landmarks, self.lengths = sample, space.landmarks, lengths

    @cached_property
    def votes(self) -> sorting.Votes:
        """How each tree resolves each quartet."""
        quartets = sorting.choose_quartets(self.landmarks.clades)
        return sorting.quartet_votes(self.sample, quartets, self.landmarks.floor)

    def unite(self, view: View, cut: Prototypes) -> Prototypes:
        """Merge the groups that are one history, the least different first."""
        if not cut.groups.any():
            return cut
        groups = _Groups(view, cut, self.votes, self.lengths)
        pairs = groups.doubtful_pairs()
        if len(self.sample.taxa) > _FEW_TAXA and groups.look_like_posteriors(pairs):
            return cut
        while pair := next(filter(groups.lengths_are_no_cause, pairs), None):
            groups.merge(*pair)
            pairs = groups.doubtful_pairs()
        return Prototypes(cut.points, groups.owner[cut.groups])

    def fits_one_history(self, view: View) -> bool:
        """Tell whether lineage sorting explains the topologies of all the trees together."""
        votes = self.votes[view.witnesses]
        return sorting.fits_one_history(sorting.tally(votes, np.zeros(len(votes), int), 1)[0])

    def stand_without_valleys(self, view: View, cut: Prototypes) -> bool:
        """Tell whether the topologies alone show that each of the groups has its own history."""
        return _Groups(view, cut, self.votes, self.lengths).differ_widely()

    def support(self, view: View, cut: Prototypes) -> bool:
        """Tell whether every pair of groups has a cause."""
        return bool(self.unite(view, cut).groups.max() == cut.groups.max())
