"""The squared distances from any tree to some landmark trees, in each view."""

from typing import NamedTuple, Self

import numpy as np

from sktrop._partition.reduction import euclidean_squares, median_apart, two_squares
from sktrop._support.arrays import Floats, Singles
from sktrop._support.threads import row_blocks, run_all, slices
from sktrop.trees._forest import Forest
from sktrop.trees._views.long_tips import TipLimits
from sktrop.trees._views.paths import PathModel
from sktrop.trees._views.shapes import Clades, Ints, choose_pairs, length_floor, measure_shapes
from sktrop.trees._views.shared_splits import split_distances

# The weights of four squared distances, each in units of its median: the tropical and the
# Euclidean one on path lengths, the Euclidean one on counts of edges, and Robinson and Foulds's.
VIEWS = {
    "joined": (2 / 8, 2 / 8, 1 / 8, 3 / 8),
    "lengths": (1 / 2, 1 / 2, 0, 0),
    "topology": (0, 0, 1 / 3, 2 / 3),
}
N_LANDMARKS = 200  # and with many taxa down to half, since time grows with both

_ROUNDING = 1e-10  # of a squared distance between rows whose entries are near 1


def count_landmarks(n_taxa: int) -> int:
    """Return how many trees to measure from."""
    return int(np.clip(40 * N_LANDMARKS // n_taxa, N_LANDMARKS // 2, N_LANDMARKS))


def batches(forest: Forest) -> list[slice]:
    """Cut the trees into batches whose tables of distances are small."""
    return slices(len(forest), 4096)


class Lengths(NamedTuple):
    """The landmarks' path lengths."""

    limits: TipLimits
    model: PathModel
    rows: Singles


class Landmarks(NamedTuple):
    """Trees to measure from."""

    pairs: Ints
    floor: float
    lengths: Lengths | None
    edges: PathModel
    edge_rows: Singles
    clades: Clades

    @classmethod
    def of(cls, forest: Forest, has_lengths: bool) -> Self:
        """Measure the trees, and learn what is usual among them."""
        pairs, floor = choose_pairs(len(forest.taxa)), length_floor(forest)
        shapes, lengths = measure_shapes(forest, pairs, floor), None
        if has_lengths:
            limits = TipLimits.of(shapes, pairs)
            model = PathModel.of(paths := limits.capped_paths(shapes, pairs))
            lengths = Lengths(limits, model, model.prepare(paths))
        edges = PathModel.of(shapes.edges)
        return cls(pairs, floor, lengths, edges, edges.prepare(shapes.edges), shapes.clades)

    def distances(self, block: Forest) -> Floats:
        """Return the four squared distances of each tree and landmark; NaN where there is none."""
        shapes = measure_shapes(block, self.pairs, self.floor)
        parts = np.zeros((4, len(block), len(self.edge_rows)))
        if self.lengths:
            limits, model, rows = self.lengths
            prepared = model.prepare(limits.capped_paths(shapes, self.pairs))
            parts[0], parts[1] = two_squares(prepared.astype(float), rows.astype(float))
        prepared = self.edges.prepare(shapes.edges)
        parts[2] = euclidean_squares(prepared.astype(float), self.edge_rows.astype(float))
        parts[3] = split_distances(shapes.clades, self.clades) ** 2
        parts[parts < _ROUNDING] = 0
        return parts


def _missing_shares(forest: Forest) -> Floats:
    return 1 - forest.presence.mean(axis=1)


def _gap_slope(squares: Floats, missing: Floats) -> float:
    """Return how a landmark's distance to its neighbours grows with the share that it lacks.

    It mostly falls, since a filled path has no noise. Gappy trees would then seem alike.
    """
    near, offsets = np.quantile(squares, 0.1, axis=1), missing - missing.mean()
    return float(near @ offsets / (offsets @ offsets + 0.1))  # a few small gaps set no steep slope


class Space(NamedTuple):
    """The landmarks, and how their four distances make a view."""

    landmarks: Landmarks
    units: Floats
    unknown: float  # stands for the distance of two trees that have no split on their shared taxa
    missing: Floats  # the share of the taxa that each landmark lacks
    slopes: dict[str, float]

    @classmethod
    def of(cls, forest: Forest, has_lengths: bool) -> tuple[Self, dict[str, Floats]]:
        """Take these trees as landmarks. Return their own squared distances too."""
        landmarks, missing = Landmarks.of(forest, has_lengths), _missing_shares(forest)
        parts = landmarks.distances(forest)
        known = parts[3][~np.isnan(parts[3])]
        units = np.array([median_apart(part) for part in (*parts[:3], known)])
        unknown = float(known.mean()) if len(known) else 0.0
        space = cls(landmarks, units, unknown, missing, dict.fromkeys(VIEWS, 0.0))
        slopes = {view: _gap_slope(space._mix(parts, missing, view), missing) for view in VIEWS}
        space = space._replace(slopes=slopes)
        off_diagonal = 1 - np.eye(len(forest))
        return space, {view: space._mix(parts, missing, view) * off_diagonal for view in VIEWS}

    def _mix(self, parts: Floats, missing: Floats, view: str) -> Floats:
        squares = -self.slopes[view] * (missing[:, np.newaxis] + self.missing)
        for part, weight, unit in zip(parts, VIEWS[view], self.units, strict=True):
            if weight:
                squares += weight / unit * np.where(np.isnan(part), self.unknown, part)
        return squares.clip(0)

    def squares(self, forest: Forest, *views: str) -> dict[str, Floats]:
        """Return for each view the squared distances of a bounded number of trees.

        A tree's nearest landmark is put as far as its next. Else a landmark, at distance 0 from
        itself, would lie farther out than a tree like it.
        """
        n_landmarks = len(self.missing)
        tables = {view: np.empty((len(forest), n_landmarks)) for view in views}

        def fill(rows: slice) -> None:
            parts, missing = self.landmarks.distances(forest[rows]), _missing_shares(forest[rows])
            for view, table in tables.items():
                squares, rank = self._mix(parts, missing, view), int(n_landmarks > 10)
                table[rows] = np.maximum(squares, np.partition(squares, rank)[:, rank : rank + 1])

        run_all(fill, row_blocks(len(forest), 2 * len(self.landmarks.pairs) + 8 * n_landmarks))
        return tables
