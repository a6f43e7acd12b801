"""Rerun the experiments of Ding and Tang (arXiv 2108.10124), and print them beside theirs."""

import argparse
import time
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from sktrop import (
    NoTriangleError,
    TropicalTriangleProjector,
    fermat_weber_point,
    is_fermat_weber_point,
)
from sktrop.geometry import project

STRATEGIES = ("lexicographic", "priority", "max_spread", "best_fit")
SIZES = [(m, n) for n, m in product((5, 10, 15, 20), (30, 60, 90, 120))]
VARIANCE = 10
TRIANGLES_PER_MATRIX = 10

# The published figures, in the order of SIZES.
TABLE_1 = (16, 8, 10, 6, 4, 9, 8, 5, 11, 5, 2, 1, 8, 6, 1, 1)
TABLE_2 = (86, 62, 53, 34, 82, 67, 60, 54, 89, 76, 76, 61, 94, 82, 76, 79)
TABLE_3 = {1: 67, 5: 65, 10: 73, 50: 66, 800: 67}
TABLE_4 = (
    (0.0549, 0.0637), (0.1216, 0.1289), (0.2066, 0.2125), (0.3376, 0.3406),
    (0.6007, 0.5286), (2.3137, 2.1613), (5.3013, 4.974), (9.6333, 8.8836),
    (3.8845, 2.5153), (17.5981, 14.1034), (42.2672, 35.6299), (84.7549, 76.1394),
    (15.7162, 8.9255), (96.1014, 64.3878), (211.1096, 174.5119), (373.5734, 291.9031),
)  # fmt: skip


class Trial(NamedTuple):
    found: bool  # by the strategy's own test
    strict: bool
    steps: int
    seconds: float


def attempt(X: np.ndarray, strategy: str, point: np.ndarray | None = None) -> Trial:
    projector = TropicalTriangleProjector(strategy, fermat_weber_point=point, random_state=0)
    start = time.perf_counter()
    try:
        projector.fit(X)
    except NoTriangleError:
        return Trial(False, False, 0, time.perf_counter() - start)
    seconds = time.perf_counter() - start
    return Trial(True, projector.preserves_fermat_weber_, projector.n_iter_, seconds)


def random_triangles(X: np.ndarray, point: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the share of triangles that keep `point`, with it appended and on the data alone."""
    kept = []
    for vertices in rng.uniform(-9999, 9999, (TRIANGLES_PER_MATRIX, 3, X.shape[1])):
        vertices[:, 0] = 0
        rows = project(np.vstack([X, point]), vertices)
        kept.append([is_fermat_weber_point(part, rows[-1]) for part in (rows, rows[:-1])])
    return np.mean(kept, axis=0)


class Cell:
    """All experiments on the matrices of one size and variance."""

    def __init__(self, m: int, n: int, variance: float, count: int) -> None:
        rng = np.random.default_rng([m, n])
        self.size = f"{m} x {n}"
        matrices = np.sqrt(variance) * rng.normal(size=(count, m, n))
        self.trials = {name: [attempt(X, name) for X in matrices] for name in STRATEGIES}
        self.random = []
        for solver in ("linprog", "flow"):
            points = [(X, fermat_weber_point(X, solver=solver)) for X in matrices]
            self.trials[solver] = [attempt(X, "lexicographic", point) for X, point in points]
            self.random.extend(100 * np.mean([random_triangles(*pair, rng) for pair in points], 0))

    def success(self) -> list[float]:
        weak = [[t.found for t in self.trials[name]] for name in ("linprog", "flow", "priority")]
        strict = [[t.strict for t in self.trials[name]] for name in STRATEGIES]
        return list(100 * np.mean(weak + strict, axis=1))

    def milliseconds(self) -> list[float]:
        return [1000 * np.mean([t.seconds for t in self.trials[name]]) for name in STRATEGIES]

    def steps(self) -> list[tuple[int, int]]:
        pairs = zip(self.trials["lexicographic"], self.trials["priority"], strict=True)
        return [(first.steps, fourth.steps) for first, fourth in pairs if first.found]


def print_table(title: str, header: Iterable[str], rows: Iterable[list], digits: int = 0) -> None:
    names = list(header)
    print(f"\n{title}\n\n| {' | '.join(names)} |\n{'|---' * len(names)}|")
    for row in rows:
        cells = (cell if isinstance(cell, str) else f"{cell:,.{digits}f}" for cell in row)
        print(f"| {' | '.join(cells)} |")


def with_mean(rows: list[list]) -> list[list]:
    return [*rows, ["mean", *np.mean([row[1:] for row in rows], axis=0)]]


def step_rows(cells: list[Cell]) -> Iterable[list]:
    for n in sorted({n for _, n in SIZES}):
        chosen = [cell for cell, size in zip(cells, SIZES, strict=True) if size[1] == n]
        first, fourth = np.array([pair for cell in chosen for pair in cell.steps()]).T
        shares = (100 * np.mean(test) for test in (first > fourth, first == fourth, first < fourth))
        yield [n, *shares, f"{first.mean():.1f}", f"{fourth.mean():.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matrices", type=int, default=100, help="for each size and variance")
    count = parser.parse_args().matrices

    Cell(*SIZES[0], VARIANCE, 1)  # so that no timed fit loads a kernel
    cells = [Cell(m, n, VARIANCE, count) for m, n in SIZES]
    table = list(zip(cells, TABLE_1, TABLE_2, TABLE_4, strict=True))
    points = ("LP point", "canonical")
    print_table(
        "Table 1: random triangles that keep the point, in percent",
        ["size", "published", *(p + test for p in points for test in ("", ", strict"))],
        with_mean([[cell.size, published, *cell.random] for cell, published, _, _ in table]),
    )
    columns = ["published", *points, "default", *(f"`{name}`, strict" for name in STRATEGIES)]
    print_table(
        "Table 2: success by size, in percent",
        ["size", *columns],
        with_mean([[cell.size, published, *cell.success()] for cell, _, published, _ in table]),
    )
    print_table(
        "Table 3: success by variance at 120 x 20, in percent",
        ["variance", *columns],
        ([v, published, *Cell(120, 20, v, count).success()] for v, published in TABLE_3.items()),
    )
    print_table(
        "Table 4: mean time of a fit, in milliseconds",
        ["size", "published, A1", "published, A4", *(f"`{name}`" for name in STRATEGIES)],
        (
            [cell.size, *(f"{1000 * s:,.0f}" for s in published), *cell.milliseconds()]
            for cell, _, _, published in table
        ),
        digits=1,
    )
    print_table(
        "Steps of Algorithms 1 and 4, where they succeed",
        ["columns", "A1 > A4, %", "A1 = A4, %", "A1 < A4, %", "mean, A1", "mean, A4"],
        step_rows(cells),
    )


if __name__ == "__main__":
    main()
