"""From full rows to groups: the reduction and the cut, learnt on a sample of bounded size."""

from typing import Any, NamedTuple, Self

import numpy as np
from threadpoolctl import threadpool_limits

from sktrop._partition import groups, reduction
from sktrop._partition.valleys import Cloud
from sktrop._support.arrays import Floats, Integers

_SAMPLE_ROWS = 2000
_SAMPLE_ROWS_PER_GROUP = 20
_BULK = 0.8  # share of the rows that stay where they are; the others are drawn in to their radius
_SAME = 1e-12  # a smaller squared distance is rounding
_LEAST_EVIDENCE = 40  # rows: with fewer different ones, repeats make up this number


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
        damped = self.scaling.place(np.sqrt(squares))
        return self.prototypes.label(_drawn_in(damped, self.middle, self.radius))

    def to_plain(self) -> dict[str, Any]:
        """Return arrays and numbers alone, for a pickle to hold."""
        return self._asdict() | {
            "landmarks": self.landmarks._asdict(),
            "scaling": self.scaling._asdict(),
            "prototypes": self.prototypes._asdict(),
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        """Undo `to_plain`."""
        return cls(
            reduction.Landmarks(**plain["landmarks"]),
            reduction.Scaling(**plain["scaling"]),
            plain["middle"],
            plain["radius"],
            groups.Prototypes(**plain["prototypes"]),
        )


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


def _numbered_by_size(
    classifier: Classifier, labels: Integers, separation: Floats
) -> tuple[Classifier, Integers, Floats]:
    """Put the largest group first, and among equals the first to appear. Drop any without rows."""
    used, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
    order = used[np.lexsort((firsts, -sizes))]
    number = np.full(len(separation), -1)
    number[order] = np.arange(len(order))
    points, numbers = classifier.prototypes.points, number[classifier.prototypes.groups]
    prototypes = groups.Prototypes(points[numbers >= 0], numbers[numbers >= 0])
    return (
        classifier._replace(prototypes=prototypes),
        number[labels],
        separation[np.ix_(order, order)],
    )


def find_groups(
    X: Floats, n_groups: int | None, n_init: int, random_state: np.random.RandomState
) -> tuple[Classifier, Integers, Floats]:
    """Return a classifier, its label for each row, and the separation of each pair of groups."""
    size = max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_GROUP * (n_groups or 0))
    order, seed = random_state.permutation(len(X))[:size], random_state.randint(2**31 - 1)
    landmarks, own_squares = reduction.choose_landmarks(X, order)
    batches = reduction.row_batches(len(order), X.shape[1])
    all_squares = np.vstack([reduction.squared_distances(X[order[b]], landmarks) for b in batches])
    squares = all_squares[reduction.is_typical(all_squares)]
    if len(np.unique(firsts := _first_copies(squares))) < (n_groups or 1):
        squares, firsts = all_squares, _first_copies(all_squares)

    # Scaling the distances' square roots keeps a few far rows from taking all the dimensions.
    scaling = reduction.classical_scaling(np.sqrt(own_squares))
    damped = scaling.place(np.sqrt(squares))[firsts]
    plain = reduction.classical_scaling(own_squares).place(squares)[firsts]
    witnesses = _witnesses(firsts)
    middle = np.median(damped[witnesses], axis=0)
    radius = float(np.quantile(np.linalg.norm(damped[witnesses] - middle, axis=1), _BULK)) or 1.0
    cloud = Cloud.of(plain[witnesses], damped[witnesses])
    sample = groups.Sample(_drawn_in(damped, middle, radius), cloud, witnesses)

    with threadpool_limits(1, "openmp"):  # the sums of k-means depend on its number of threads
        if n_groups == 1 or not damped.size:
            prototypes = groups.Prototypes(sample.points[:1], np.zeros(1, np.int64))
        elif n_groups is None:
            prototypes = groups.chosen_number(sample, seed)
        else:
            prototypes = groups.given_number(sample, n_groups, n_init, seed)
    classifier = Classifier(landmarks, scaling, middle, radius, prototypes)
    if len(order) == len(X) and prototypes.groups.any():
        labels = classifier.label_by(all_squares)[np.argsort(order)]
    else:
        labels = classifier.label(X)
    separation = np.zeros((1, 1))
    if prototypes.groups.any():
        separation = groups.separation_table(sample, prototypes)
    return _numbered_by_size(classifier, labels, separation)
