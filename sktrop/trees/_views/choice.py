"""Cut a sample of trees in each view, and keep the cut that has the most to show for it."""

from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from sklearn.metrics import silhouette_score

from sktrop._partition import groups, valleys
from sktrop._partition.classifier import Frame, reduce_rows
from sktrop._partition.groups import Prototypes, ReducedRows
from sktrop._support.arrays import Floats, Integers
from sktrop.trees._forest import Forest
from sktrop.trees._views import sorting
from sktrop.trees._views.space import Space

_STARTS = 10  # of k-means, for a given number of groups
_SILHOUETTE_ROWS = 1000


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


def reduce_view(name: str, own_squares: Floats, squares: Floats, n_groups: int | None) -> View:
    """Reduce the sample. Topologies repeat by nature, so there a repeat counts as a tree."""
    frame, rows = reduce_rows(own_squares, squares, n_groups, counts_repeats=name == "topology")
    if name != "lengths":  # these groups must also pass the judge, which an even spread fails
        rows = rows._replace(cloud=rows.cloud._replace(needs_plain=False))
    return View(name, frame, rows, frame.place(squares))


class Judge:
    """Tells which groups of a sample have a cause: two histories, or else their lengths."""

    def __init__(self, sample: Forest, space: Space, lengths: View | None) -> None:
        self.sample, self.landmarks, self.lengths = sample, space.landmarks, lengths

    @cached_property
    def votes(self) -> sorting.Votes:
        """How each tree resolves each quartet."""
        quartets = sorting.choose_quartets(self.landmarks.clades)
        return sorting.quartet_votes(self.sample, quartets, self.landmarks.floor)

    def _differ_in_lengths(self, labels: Integers, i: int, j: int) -> bool:
        if self.lengths is None:
            return False
        first, second = (np.flatnonzero(labels[self.lengths.witnesses] == k) for k in (i, j))
        return valleys.separation(self.lengths.rows.cloud, first, second) >= valleys.ENOUGH

    def unite(self, view: View, cut: Prototypes) -> Prototypes:
        """Merge the groups that are one history, the least different first."""
        if not (n_groups := int(cut.groups.max()) + 1) > 1:
            return cut
        labels, owner = cut.label(view.points), np.arange(n_groups)
        counts = sorting.tally(self.votes[view.witnesses], labels[view.witnesses], n_groups)
        # A union is no longer parted by one quartet, so that is told from its members.
        repeats = np.array([[sorting.are_repeats(a, b) for a in counts] for b in counts])

        def weigh(i: int, j: int) -> float:
            are_repeats = bool(repeats[np.ix_(owner == i, owner == j)].any())
            return sorting.two_histories(counts, i, j, repeats=are_repeats)

        while True:
            weighed = sorted((weigh(i, j), i, j) for i, j in combinations(range(len(counts)), 2))
            doubtful = ((i, j) for evidence, i, j in weighed if evidence < 1)
            pair = next((p for p in doubtful if not self._differ_in_lengths(owner[labels], *p)), ())
            if not pair:
                return Prototypes(cut.points, owner[cut.groups])
            i, j = pair
            counts[i] += counts[j]
            counts, owner = np.delete(counts, j, 0), np.where(owner == j, i, owner - (owner > j))

    def keeps(self, view: View, cut: Prototypes) -> bool:
        """Tell whether every pair of groups has a cause."""
        return bool(self.unite(view, cut).groups.max() == cut.groups.max())


def _chosen_number(view: View, judge: Judge, seed: int) -> Prototypes:
    """Return the most groups that have both a valley and a cause."""
    if view.name == "lengths":  # there the valley is the cause
        return groups.cut(view.rows, None, _STARTS, seed)
    results: list[tuple[Prototypes, float]] = []
    cuts = groups.merged_cuts(view.rows, seed)
    for cut, _ in sorted(cuts, key=lambda result: -result[0].groups.max()):
        if cut.groups.max() < max([1] + [kept.groups.max() for kept, _ in results]):
            break
        united = judge.unite(view, cut)
        if (least := valleys.weakest(groups.separation_table(view.rows, united))) >= valleys.ENOUGH:
            results.append((united, least))
    best = groups.most_groups(view.rows, results)
    straight = groups.straightened(view.rows, best)
    return straight if judge.keeps(view, straight) else best


def _given_number(view: View, judge: Judge, n_groups: int, seed: int) -> list[Prototypes]:
    """Return the cut of k-means, and merged finer cuts with a cause: it misses small groups."""
    merged = [cut for cut, _ in groups.merged_cuts(view.rows, seed, n_groups)]
    merged = [cut for cut in merged if cut.groups.max() + 1 == n_groups and judge.keeps(view, cut)]
    straight = [groups.straightened(view.rows, cut) for cut in merged]
    return [groups.given_number(view.rows, n_groups, _STARTS, seed), *straight]


def _silhouette(view: View, cut: Prototypes) -> float:
    points = view.rows.points[:_SILHOUETTE_ROWS]
    labels = cut.label(points)
    return silhouette_score(points, labels) if 1 < len(set(labels)) < len(labels) else -1.0


def choose_cut(
    views: list[View], judge: Judge, n_groups: int | None, seed: int
) -> tuple[View, Prototypes]:
    """Return the most distinct cut, and its view. A cut that has a cause goes before the others."""
    usable = [view for view in views if view.points.size and n_groups != 1]
    if not usable:
        return views[0], groups.one_group(views[0].rows)
    if n_groups is None:
        cuts = [(view, _chosen_number(view, judge, seed)) for view in usable]
        return max(cuts, key=lambda found: _silhouette(*found))
    cuts = [(view, cut) for view in usable for cut in _given_number(view, judge, n_groups, seed)]
    return max(
        cuts, key=lambda found: (found[1].groups.max(), judge.keeps(*found), _silhouette(*found))
    )
