"""The squared distances from any tree to some landmark trees, in each view."""

from typing import NamedTuple

import numpy as np

from sktrop._fermat_weber.filling import fill_gaps
from sktrop._partition.reduction import median_apart, two_squares
from sktrop._support.arrays import Floats, Singles
from sktrop.geometry._gaps import observed_means
from sktrop.trees._forest import Forest
from sktrop.trees._views.shapes import Clades, Ints, choose_pairs, length_floor, measure_shapes
from sktrop.trees._views.shared_splits import split_distances

VIEWS = {"lengths": [0, 1], "topology": [2, 3, 4], "joined": [0, 1, 2, 3, 4]}
N_LANDMARKS = 200


def _rescaled(paths: Floats, usual: Floats) -> Floats:
    is_known = ~np.isnan(paths)
    sizes = np.where(is_known, np.abs(paths), 0).sum(axis=1) / np.maximum(is_known @ usual, 1e-300)
    return np.sqrt(paths.clip(0) / np.where(sizes > 0, sizes, 1)[:, np.newaxis])


class Paths(NamedTuple):
    """The landmarks' paths of one kind."""

    usual: Floats
    means: Floats
    donors: Singles
    rows: Singles

    @classmethod
    def of(cls, paths: Floats) -> "Paths":
        ones = np.ones(len(paths))
        usual = observed_means(_rescaled(paths, np.ones(paths.shape[1])) ** 2, ones)
        donors = _rescaled(paths, usual)
        fitted = cls(usual, observed_means(donors, ones), donors.astype(np.float32), donors[:0])
        return fitted._replace(rows=fitted.prepare(paths).astype(np.float32))

    def prepare(self, paths: Floats) -> Floats:
        rows = _rescaled(paths, self.usual)
        fill_gaps(rows, self.means, self.donors.astype(np.float64), self.means, 5)
        rows -= self.means
        rows -= rows.mean(axis=1, keepdims=True)
        return rows.astype(np.float32).astype(np.float64)

    def squares(self, paths: Floats) -> tuple[Floats, Floats]:
        return two_squares(self.prepare(paths), self.rows.astype(np.float64))


class Space(NamedTuple):
    """Landmark trees."""

    pairs: Ints
    floor: float
    lengths: Paths | None
    edges: Paths
    clades: Clades
    units: Floats

    @classmethod
    def of(cls, landmarks: Forest, has_lengths: bool) -> "Space":
        pairs, floor = choose_pairs(len(landmarks.taxa)), length_floor(landmarks)
        shapes = measure_shapes(landmarks, pairs, floor)
        lengths = Paths.of(shapes.lengths) if has_lengths else None
        space = cls(pairs, floor, lengths, Paths.of(shapes.edges), shapes.clades, np.ones(5))
        return space._replace(units=np.array([median_apart(p) for p in space.parts(landmarks)]))

    def parts(self, block: Forest) -> list[Floats]:
        shapes = measure_shapes(block, self.pairs, self.floor)
        edges = self.edges.squares(shapes.edges)
        lengths = self.lengths.squares(shapes.lengths) if self.lengths else edges
        splits = np.nan_to_num(split_distances(shapes.clades, self.clades) ** 2, nan=0.5)
        return [
            part / unit for part, unit in zip([*lengths, *edges, splits], self.units, strict=True)
        ]

    def squares(self, block: Forest) -> dict[str, Floats]:
        parts = self.parts(block)
        return {view: sum(parts[k] for k in ks) / len(ks) for view, ks in VIEWS.items()}
