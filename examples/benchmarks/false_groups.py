"""Measure how often the genes of one species tree are split, and those of several are not."""

import argparse
from itertools import product

import numpy as np
from joblib import Parallel, delayed
from measure import NOISE, print_header, print_row

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeClustering

# Few taxa and shallow trees are the hard case for both errors.
TAXA, DEPTHS = (6, 8, 10, 14, 25), (0.5, 1, 2, 5)
GENES = {"exact": {}, "noisy": NOISE, "noisy, with gaps": NOISE | {"missing": 0.2}}
SIZES = (300, 600)


def count_groups(**options: float) -> int:
    trees, _ = make_gene_trees(**options)
    return TreeClustering(random_state=0, n_jobs=1).fit(trees).n_clusters_


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    rng = np.random.RandomState(parser.parse_args().seed)
    print_header("species trees", "genes", "too few groups", "right", "too many")
    for n_true, (name, genes) in product((1, 2, 3), GENES.items()):
        sets = [
            {"n_trees": size, "n_taxa": n_taxa, "depth": depth, "random_state": rng.randint(2**31)}
            for size, n_taxa, depth in product(SIZES, TAXA, DEPTHS)
        ]
        found = Parallel(-1)(
            delayed(count_groups)(n_species_trees=n_true, **genes, **options) for options in sets
        )
        counts = np.bincount(np.sign(np.subtract(found, n_true)) + 1, minlength=3)
        print_row(str(n_true), name, *map(str, counts))


if __name__ == "__main__":
    main()
