"""From full rows to groups: the reduction and the cut, learnt on a sample of bounded size."""

from typing import NamedTuple

import numpy as np

from sktrop._partition import groups, reduction
from sktrop._partition.valleys import Cloud
from sktrop._support.arrays import Floats, Integers

_SAMPLE_ROWS = 2000
_SAMPLE_ROWS_PER_GROUP = 20
_BULK = 0.8  # share of the rows that stay where they are; the others are drawn in to their radius
_SAME = 1e-12  # a smaller squared distance is rounding
_LEAST_EVIDENCE = 40  # rows: with fewer different ones, repeats make up this number


class Frame(NamedTuple):
    """The coordinates in which rows are cut."""

    scaling: reduction.Scaling
    middle: Floats
    radius: float

    def place(self, squares: Floats) -> Floats:
        """Return the points of rows that have these squared distances to the landmarks."""
        return _drawn_in(self.scaling.place(np.sqrt(squares)), self.middle, self.radius)


class Classifier(NamedTuple):
    """All that it takes to label a row."""

    landmarks: reduction.Landmarks
    scaling: reduction.Scaling
    middle: Floats
    radius: float
    prototypes: groups.Prototypes

    def label(self, X: Floats) -> Integers:
        """Return the group of each row."""
        labels = np.zeros(len(X), np.int64)
        if self.prototypes.groups.any():
            for batch in reduction.row_batches(*X.shape):
                labels[batch] = self.label_by(reduction.squared_distances(X[batch], self.landmarks))
        return labels

    def label_by(self, squares: Floats) -> Integers:
        """Return the group of rows that have these squared distances to the landmarks."""
        return self.prototypes.label(Frame(self.scaling, self.middle, self.radius).place(squares))


def _drawn_in(points: Floats, middle: Floats, radius: float) -> Floats:
    """Keep each row's direction from `middle`, and cap its distance: far rows mislead k-means."""
    offsets = points - middle
    return offsets * (radius / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), radius))


def _first_copies(squares: Floats) -> Integers:
    """Return for each row the first row that is as far as it from every landmark."""
    signature = squares.mean(axis=1) + squares @ np.linspace(0, 1 / len(squares.T), len(squares.T))
    order = np.argsort(signature, kind="stable")
    steps = np.abs(np.diff(squares[order], axis=0)).max(axis=1, initial=0)
    starts = np.flatnonzero(np.append(True, steps > _SAME * (1 + squares[order[1:]].max(axis=1))))
    firsts = np.empty(len(order), np.int64)
    firsts[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff([*starts, len(order)]))
    return firsts


def _witnesses(firsts: Integers) -> Integers:
    """Return the rows that count as evidence: a repeated row counts once, unless few differ."""
    rows, counts = np.unique(firsts, return_counts=True)
    return np.repeat(rows, np.minimum(counts, max(_LEAST_EVIDENCE // len(rows), 1)))


def numbers_by_size(labels: Integers, n_groups: int) -> Integers:
    """Number the groups from the largest, and among equals the first to appear; -1 if empty."""
    used, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
    numbers = np.full(n_groups, -1)
    numbers[used[np.lexsort((firsts, -sizes))]] = np.arange(len(used))
    return numbers


def renumbered_table(table: Floats, numbers: Integers) -> Floats:
    """Return a table over pairs of groups in the order of their new numbers."""
    order = np.argsort(numbers)[np.count_nonzero(numbers < 0) :]
    return table[np.ix_(order, order)]


def sample_size(n_groups: int | None) -> int:
    """Return on how many rows the groups are learnt, at most."""
    return max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_GROUP * (n_groups or 0))


def reduce_rows(
    own_squares: Floats, all_squares: Floats, n_groups: int | None, *, counts_repeats: bool = False
) -> tuple[Frame, groups.ReducedRows]:
    """Reduce the typical rows, given their squared distances to landmarks and those among these."""
    origins = np.flatnonzero(reduction.is_typical(all_squares))
    if len(np.unique(firsts := _first_copies(all_squares[origins]))) < (n_groups or 1):
        origins, firsts = np.arange(len(all_squares)), _first_copies(all_squares)
    squares = all_squares[origins]

    # Scaling the distances' square roots keeps a few far rows from taking all the dimensions.
    scaling = reduction.classical_scaling(np.sqrt(own_squares))
    damped = scaling.place(np.sqrt(squares))[firsts]
    plain = reduction.classical_scaling(own_squares).place(squares)[firsts]
    witnesses = np.arange(len(firsts)) if counts_repeats else _witnesses(firsts)
    middle = np.median(damped[witnesses], axis=0)
    radius = float(np.quantile(np.linalg.norm(damped[witnesses] - middle, axis=1), _BULK)) or 1.0
    cloud = Cloud.of(plain[witnesses], damped[witnesses])
    rows = groups.ReducedRows(_drawn_in(damped, middle, radius), cloud, witnesses, origins)
    return Frame(scaling, middle, radius), rows


def find_groups(
    X: Floats, n_groups: int | None, n_init: int, random_state: np.random.RandomState
) -> tuple[Classifier, Integers, Floats]:
    """Return a classifier, its label for each row, and the separation of each pair of groups."""
    order = random_state.permutation(len(X))[: sample_size(n_groups)]
    seed = random_state.randint(2**31 - 1)
    landmarks, own_squares = reduction.choose_landmarks(X, order)
    batches = reduction.row_batches(len(order), X.shape[1])
    all_squares = np.vstack([reduction.squared_distances(X[order[b]], landmarks) for b in batches])
    frame, sample = reduce_rows(own_squares, all_squares, n_groups)
    prototypes = groups.cut(sample, n_groups, n_init, seed)
    classifier = Classifier(landmarks, *frame, prototypes)
    if len(order) == len(X) and prototypes.groups.any():
        labels = classifier.label_by(all_squares)[np.argsort(order)]
    else:
        labels = classifier.label(X)
    separation = groups.separation_table(sample, prototypes)
    numbers = numbers_by_size(labels, len(separation))
    classifier = classifier._replace(prototypes=prototypes.renumbered(numbers))
    return classifier, numbers[labels], renumbered_table(separation, numbers)
