"""Measure `transform` and the default fit on large data, and the cost of ten times the rows."""

import subprocess
import sys
import warnings
from functools import partial

import numpy as np
from measure import (
    Job,
    best_times,
    coalescent,
    duration,
    gaussian,
    one_pass,
    peak_memory,
    print_header,
    print_row,
    shape,
)
from sklearn.base import clone

from sktrop import TropicalKMedians, TropicalPCA, TropicalTriangleProjector

WHOLE_PROCESS = """
import resource, sys, numpy, sktrop
X = numpy.random.default_rng(0).normal(size=(1000, 4950))
sktrop.TropicalTriangleProjector(random_state=0).fit(X)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def large_data(process_bytes: int) -> None:
    print_header("call", "size", "time", "passes", "extra memory")
    tall, wide = gaussian(1_000_000, 45), gaussian(1000, 4950)
    projector = TropicalTriangleProjector(random_state=0)
    for method, X in (("fit", tall), ("transform", tall), ("fit", wide)):
        call = partial(getattr(projector, method), X)
        ours, unit = best_times(call, one_pass(X), repeats=3)
        memory = f"{peak_memory(call) / X.nbytes:.2f} x X"
        if X is wide:
            memory += f"; the whole process {process_bytes / 1e6:.0f} MB"
        print_row(f"`{method}`", shape(X), duration(ours), f"{ours / unit:,.2f}", memory)


def outcome(fit: Job) -> str:
    """Say how a fit ends, since a search that fails or a slow convergence does more work."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fitted = fit()
    if isinstance(fitted, TropicalKMedians):
        return f"{fitted.n_iter_} rounds"
    return "failure" if caught else "success"


def growth() -> None:
    print_header("fit", "rows", "time at 1,000,000", "time, 10 x rows", "memory", "ended in")
    # Simulating a million trees is slow. Each of 100,000 at ten different rates is as distinct.
    rates = np.random.default_rng(0).lognormal(0, 0.1, (1_000_000, 1))
    trees = coalescent(100_000, depth=2)[np.random.default_rng(1).permutation(100_000)]
    data = {"Gaussian": gaussian(1_000_000, 45), "trees": np.tile(trees, (10, 1)) * rates}
    estimators = {
        f"`{strategy}`": TropicalTriangleProjector(strategy, on_failure="closest", random_state=0)
        for strategy in ("best_fit", "max_spread", "lexicographic", "priority")
    } | {
        "`TropicalPCA`": TropicalPCA(random_state=0),
        "`TropicalKMedians(2)`": TropicalKMedians(2, random_state=0),
    }
    for name, estimator in estimators.items():
        for kind, X in data.items():
            fits = [partial(clone(estimator).fit, rows) for rows in (X[:100_000], X)]
            small, large = best_times(*fits, repeats=2)
            less, more = map(peak_memory, fits)
            ratios = f"{large / small:.1f} x", f"{more / less:.1f} x"
            print_row(name, kind, duration(large), *ratios, " and ".join(map(outcome, fits)))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*Took the closest columns")
    # First, because a child's peak starts from the size of its parent.
    large_data(int(subprocess.check_output([sys.executable, "-c", WHOLE_PROCESS])))
    growth()
