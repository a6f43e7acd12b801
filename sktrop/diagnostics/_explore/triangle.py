"""The centre and the triangle: fitted on a sample of bounded size, they place any tree."""

from typing import Any, NamedTuple

import numpy as np
from joblib import parallel_config

from sktrop._estimators.projector import (
    TropicalTriangleProjector,
    fit_triangle_at,
    place_on_triangle,
)
from sktrop._fermat_weber.filling import donor_rows, fill_gaps
from sktrop._fermat_weber.optimum import solve
from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.restarts import stop_if_abandoned
from sktrop._support.sampling import sample_covering
from sktrop._support.validation import check_rows
from sktrop.geometry._gaps import observed_means
from sktrop.geometry._max_plus import distances_to
from sktrop.metrics import MapQuality, map_quality
from sktrop.trees._forest import Forest
from sktrop.trees._prepared import prepared_rows

Seed = int | np.random.RandomState | None

_MOST_PATHS = 1 << 25  # in the sample: 270 MB, and a few seconds to fit
_LEAST_TREES = 100  # in the sample, however many taxa there are
_NEIGHBOURS = 5  # that fill a gap, as in `make_tree_pipeline`
_QUALITY_ROWS = (200, 1000)  # the least and the most; between them, as the work below allows
_QUALITY_WORK = 4e9  # pairs of rows, times columns


class Places(NamedTuple):
    """Where some trees lie."""

    points: Floats
    residuals: Floats
    distances: Floats
    mean_paths: Floats


def sample_size(n_trees: int, n_taxa: int) -> int:
    """Return on how many trees the centre and the triangle are fitted, rare taxa aside."""
    return min(n_trees, max(2 * _MOST_PATHS // (n_taxa * (n_taxa - 1)), _LEAST_TREES))


def _choose_sample(forest: Forest) -> Integers:
    size = sample_size(len(forest), len(forest.taxa))
    return sample_covering(forest.presence, np.arange(len(forest)), size, 1, most=2 * size)


class Triangle:
    """A fitted triangle, with what it needs to fill the gaps of other trees.

    `places` are those of the trees that it was fitted on, and `quality` is measured on them.
    """

    projector: TropicalTriangleProjector
    quality: MapQuality

    def __init__(self, forest: Forest, has_lengths: bool, seed: Seed, n_jobs: int | None) -> None:
        rows = _choose_sample(forest)
        sample = forest if len(rows) == len(forest) else forest[rows]
        X, mean_paths = prepared_rows(sample, has_lengths)
        check_rows(X, allow_nan=True)
        weights, donors = np.ones(len(X)), donor_rows(*X.shape)
        self._has_lengths, self._donor_trees = has_lengths, sample[donors]
        self._donors: Floats | None = X[donors]
        self._centre, self._means = solve(X, weights, omit_nan=True)[1], observed_means(X, weights)
        stop_if_abandoned()
        fill_gaps(X, self._centre, self._donors, self._means, _NEIGHBOURS)
        with parallel_config(backend="threading"):  # the vectors stay on this machine
            self.projector = fit_triangle_at(
                X, self._centre, random_state=seed, n_jobs=n_jobs or -1
            )
        self.places = self._place_rows(X, mean_paths)
        most = int(np.clip((_QUALITY_WORK / X.shape[1]) ** 0.5, *_QUALITY_ROWS))
        self.quality = map_quality(X, self.places.points, max_samples=most, random_state=seed)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_donors": None, "places": None}  # workers get trees, not vectors

    def place(self, block: Forest) -> Places:
        """Return where the trees of a block lie."""
        X, mean_paths = prepared_rows(block, self._has_lengths)
        if not block.presence.all():
            if self._donors is None:
                self._donors = prepared_rows(self._donor_trees, self._has_lengths)[0]
            fill_gaps(X, self._centre, self._donors, self._means, _NEIGHBOURS)
        return self._place_rows(X, mean_paths)

    def _place_rows(self, X: Floats, mean_paths: Floats) -> Places:
        points, residuals = place_on_triangle(self.projector, frozen(X))
        return Places(points, residuals, distances_to(frozen(X), self._centre), mean_paths)
