"""Measure `transform` and the default fit on large data, and the cost of ten times the rows."""

from functools import partial

import numpy as np
from measure import (
    best_times,
    duration,
    gaussian,
    in_passes,
    noisy_genes,
    peak_memory,
    print_header,
    print_row,
    shape,
)

from sktrop import (
    TropicalClustering,
    TropicalImputer,
    TropicalKMedians,
    TropicalTriangleProjector,
)
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import compare_runs, find_outliers


def large_data() -> None:
    print_header("call", "data", "time", "passes", "extra memory")
    tall, wide = gaussian(1_000_000, 45), noisy_genes(1000, 100)
    projector = TropicalTriangleProjector(random_state=0)
    for method, X in (("fit", wide), ("fit", tall), ("transform", tall)):
        call = partial(getattr(projector, method), X)
        ours, passes = in_passes(call, X)
        kind = "noisy genes" if X is wide else "Gaussian"
        memory = f"{peak_memory(call) / X.nbytes:.2f} x X"
        print_row(f"`{method}`", f"{kind}, {shape(X)}", duration(ours), f"{passes:.3g}", memory)
        if method == "fit" and not projector.preserves_fermat_weber_:
            raise RuntimeError("The fit lost the Fermat-Weber point.")


def growth() -> None:
    print_header("work on trees of 50 taxa", "time for 10,000", "time against 1,000", "memory")
    X = noisy_genes(10_000, 50, n_species_trees=3)
    gappy = np.where(np.random.default_rng(0).random(X.shape) < 0.2, np.nan, X)
    trees, _ = make_gene_trees(10_000, n_taxa=50, n_species_trees=1, random_state=0)
    work = {
        "`TropicalKMedians(3)`": (TropicalKMedians(3, random_state=0).fit, X),
        "`TropicalClustering()`": (TropicalClustering(random_state=0).fit, X),
        "`TropicalImputer()`": (TropicalImputer().fit_transform, gappy),
        "`find_outliers`": (find_outliers, trees),
        "`compare_runs`": (lambda run: compare_runs([run[::2], run[1::2]]), trees),
    }
    for name, (function, data) in work.items():
        jobs = partial(function, data[:1000]), partial(function, data)
        small, large = best_times(*jobs, repeats=3)
        less, more = map(peak_memory, jobs)
        print_row(name, duration(large), f"{large / small:.1f} x", f"{more / less:.1f} x")


if __name__ == "__main__":
    large_data()
    growth()
