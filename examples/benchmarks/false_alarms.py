"""Measure how often runs that sample one distribution are said to disagree.

Each run draws gene trees of one species tree. An autocorrelated run keeps its tree with a fixed
probability at each step, so its effective sample size is known. The burn-in is found as usual.
"""

import argparse
import warnings

import numpy as np

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import compare_runs
from sktrop.trees import Tree

POOL = 20_000
CASES = [  # runs, trees in each, and the probability of keeping a tree
    (2, 30, 0.0),
    (2, 100, 0.0),
    (4, 100, 0.0),
    (2, 1000, 0.0),
    (2, 300, 0.5),
    (2, 2000, 0.8),
    (2, 1000, 0.9),
    (2, 200, 0.9),
]
POSTERIORS = {  # one with a clock, and one without
    "8 taxa, clock": {"n_taxa": 8},
    "20 taxa": {"n_taxa": 20, "rate_spread": 0.2, "branch_spread": 0.3},
}


def draw_run(pool: list[Tree], n_trees: int, keep: float, rng: np.random.Generator) -> list[Tree]:
    """Return a chain that starts settled."""
    steps = np.cumsum(rng.random(n_trees) >= keep)
    return [pool[k] for k in rng.integers(len(pool), size=n_trees + 1)[steps]]


def main() -> None:
    """Print the share of comparisons that say "disagree", and that say "do not agree yet"."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=50, help="for each case and posterior")
    repeats = parser.parse_args().repeats
    warnings.filterwarnings("ignore", "The effective sample size")
    pools = [
        make_gene_trees(POOL, n_species_trees=1, depth=3, random_state=0, **options)[0]
        for options in POSTERIORS.values()
    ]
    print("| runs x trees | true ESS | disagree | do not agree yet |\n|---|---|---|---|")
    rng = np.random.default_rng(0)
    for n_runs, n_trees, keep in CASES:
        verdicts = []
        for pool in pools * repeats:
            found = compare_runs([draw_run(pool, n_trees, keep, rng) for _ in range(n_runs)])
            verdicts.append((bool(found.differences), not (found.agree or found.differences)))
        disagree, undecided = np.mean(verdicts, axis=0)
        ess = n_trees * (1 - keep) / (1 + keep)
        row = f"| {n_runs} x {n_trees:,} | {ess:,.0f} | {disagree:.0%} | {undecided:.0%} |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
