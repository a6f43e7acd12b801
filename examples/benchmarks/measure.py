"""What the benchmarks share: timers, a memory gauge, data and Markdown tables."""

import os
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, make_tree_pipeline, read_trees

Job = Callable[[], object]

NOISE = {"rate_spread": 0.6, "branch_spread": 0.5, "long_tips": 0.1}  # like real genes


def seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def best_times(*jobs: Job, repeats: int = 5) -> list[float]:
    """Return each job's least time. They take turns, so a busy moment favours none."""
    rounds = [[seconds(job) for job in jobs] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def one_pass(X: np.ndarray) -> Job:
    """Return the unit of work: NumPy's sum of the tropical distances to one point."""
    y = X[0].copy()
    return lambda: np.ptp(X - y, axis=1).sum()


def in_passes(job: Job, X: np.ndarray, repeats: int = 3) -> tuple[float, float]:
    """Return a job's least time, and that over the least of many warm passes between its runs."""
    ours, *units = best_times(job, *[one_pass(X)] * 5, repeats=repeats)
    return ours, ours / min(units)


def peak_memory(job: Job) -> int:
    """Return the most bytes that the job holds at once, in Python, NumPy and the kernels."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def gaussian(m: int, n: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(m, n))


def coalescent(m: int, **options: float) -> np.ndarray:
    """Return `m` different ultrametric trees of 10 taxa, as 45 columns."""
    trees, _ = make_gene_trees(m, n_taxa=10, random_state=0, **options)
    return TreeVectorizer().fit_transform(trees)


def noisy_genes(m: int, n_taxa: int, **options: float) -> np.ndarray:
    """Return `m` gene trees with unequal rates and long tips, as `make_tree_pipeline` sees them."""
    trees, _ = make_gene_trees(m, n_taxa=n_taxa, random_state=0, **NOISE, **options)
    return make_tree_pipeline().fit_transform(trees)


def data_set(name: str) -> tuple[str, np.ndarray]:
    """Return a label and the rows of a published data set, or simulated rows in its place.

    The folder SKTROP_REAL_DATA holds the published ones; docs/contributing.md lists them.
    """
    if not (folder := os.environ.get("SKTROP_REAL_DATA")):
        return f"simulated in place of {name}", coalescent(1000, depth=1)
    if name.startswith("depth"):
        with np.load(Path(folder) / "coalescent.npz") as arrays:
            return name, arrays[name]
    return name, TreeVectorizer().fit_transform(read_trees(Path(folder) / f"{name}.nwk"))


def shape(X: np.ndarray) -> str:
    return "{:,} x {:,}".format(*X.shape)


def duration(time_taken: float) -> str:
    return f"{time_taken:.3g} s" if time_taken >= 1 else f"{1000 * time_taken:.3g} ms"


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print("|---" * len(names) + "|")
