"""Time the Fermat-Weber solver against OR-Tools, HiGHS and a pass over the data.

OR-Tools comes with the extra `benchmark`.
"""

from functools import partial

import numpy as np
from measure import (
    best_times,
    coalescent,
    data_set,
    duration,
    gaussian,
    in_passes,
    noisy_genes,
    peak_memory,
    print_header,
    print_row,
    seconds,
    shape,
)
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from sktrop import fermat_weber_point
from sktrop.geometry import distance

LEVELS = 1e9  # OR-Tools takes integer costs, so the range of the data is cut into this many


def or_tools_cost(X: np.ndarray) -> float:
    """Send a unit from each row, through a column, to a second copy of the rows."""
    m, n = X.shape
    unit = np.ptp(X) / LEVELS
    costs = np.rint(X.ravel() / unit).astype(np.int64)
    rows, columns = np.divmod(np.arange(m * n), n)
    network = SimpleMinCostFlow()
    arcs = network.add_arcs_with_capacity_and_unit_cost(
        np.concatenate([rows, 2 * m + columns]),
        np.concatenate([2 * m + columns, m + rows]),
        np.ones(2 * m * n, np.int64),
        np.concatenate([-costs, costs]),
    )
    network.set_nodes_supplies(np.arange(2 * m), np.repeat([1, -1], m))
    if network.solve() != network.OPTIMAL:
        raise RuntimeError("OR-Tools found no optimum.")
    return float(network.flows(arcs) @ np.concatenate([X.ravel(), -X.ravel()]))


def against_solvers() -> None:
    print_header("data", "size", "time", "OR-Tools", "HiGHS", "relative gap to OR-Tools' cost")
    for label, X in map(data_set, ("lungfish", "depth_1")):
        cost = distance(X, fermat_weber_point(X)).sum()
        ours, or_tools = best_times(
            partial(fermat_weber_point, X), partial(or_tools_cost, X), repeats=30
        )
        highs = seconds(partial(fermat_weber_point, X, solver="linprog"))
        ratios = (f"{other / ours:,.0f} x" for other in (or_tools, highs))
        print_row(
            label, shape(X), duration(ours), *ratios, f"{abs(or_tools_cost(X) / cost - 1):.0e}"
        )


def against_a_pass() -> None:
    print_header("data", "size", "time", "passes", "extra memory")
    for label, make in {
        "Gaussian": partial(gaussian, 1_000_000, 45),
        "ultrametric, all distinct": partial(coalescent, 100_000, depth=1),
        "noisy genes": partial(noisy_genes, 1000, 100),
        "noisy genes, wide solver": partial(noisy_genes, 816, 50),
        "noisy genes, tall solver": partial(noisy_genes, 817, 50),
    }.items():
        X = make()
        solve = partial(fermat_weber_point, X)
        ours, passes = in_passes(solve, X)
        memory = f"{peak_memory(solve) / X.nbytes:.2f} x X"
        print_row(label, shape(X), duration(ours), f"{passes:.1f}", memory)


if __name__ == "__main__":
    against_solvers()
    against_a_pass()
