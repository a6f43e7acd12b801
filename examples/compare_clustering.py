"""Compare ways to cluster simulated gene trees, by the adjusted Rand index with the truth."""

import argparse
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA, KernelPCA
from sklearn.metrics import adjusted_rand_score

from sktrop import TropicalKMedians, TropicalPCA, TropicalTriangleProjector
from sktrop.datasets import make_gene_trees
from sktrop.geometry import pairwise_distances
from sktrop.trees import TreeVectorizer

# The number of species trees, their depth in coalescent units, and the spread of the genes' rates.
SETTINGS = [(2, 1, 0), (2, 2, 0), (2, 5, 0), (4, 2, 0), (4, 5, 0), (4, 10, 0), (4, 10, 0.5)]


def row_centred(X: np.ndarray) -> np.ndarray:
    return X - X.mean(axis=1, keepdims=True)


def classical_mds(X: np.ndarray) -> np.ndarray:
    """Embed the tropical distances: PCA of the kernel -d^2 / 2, which KernelPCA centres."""
    mds = KernelPCA(2, kernel="precomputed", eigen_solver="dense")
    return mds.fit_transform(-(pairwise_distances(X) ** 2) / 2)


def maps() -> Iterator[tuple[str, Callable[[np.ndarray], np.ndarray]]]:
    for strategy in ("best_fit", "max_spread", "lexicographic", "priority"):
        projector = TropicalTriangleProjector(strategy, on_failure="closest", random_state=0)
        yield f"`{strategy}`", projector.fit_transform
    yield "`TropicalPCA`", TropicalPCA(random_state=0).fit_transform
    yield (
        '`TropicalPCA`, `"samples"`',
        TropicalPCA(vertices="samples", random_state=0).fit_transform,
    )
    yield "PCA", PCA(2).fit_transform
    yield "PCA, rows centred", lambda X: PCA(2).fit_transform(row_centred(X))
    yield "classical MDS", classical_mds
    yield "no map, rows centred", row_centred


def simulate(n_trees: int, k: int, depth: float, spread: float, seed: int) -> tuple:
    trees, truth = make_gene_trees(
        n_trees, n_taxa=10, n_species_trees=k, depth=depth, random_state=seed
    )
    rates = np.random.default_rng(seed).lognormal(0, spread, (n_trees, 1))
    return TreeVectorizer().fit_transform(trees) * rates, truth


def scores(X: np.ndarray, truth: np.ndarray) -> dict[str, float]:
    k = len(set(truth))
    k_means = KMeans(k, n_init=10, random_state=0)
    found = {name: k_means.fit_predict(draw(X)) for name, draw in maps()}
    found["no map, `TropicalKMedians`"] = TropicalKMedians(k, random_state=0).fit_predict(X)
    return {name: adjusted_rand_score(truth, labels) for name, labels in found.items()}


def print_table(corner: str, columns: dict[str, list[dict[str, float]]]) -> None:
    """Print each method's mean over the data sets of each column."""
    print(f"\n| {corner} | {' | '.join(columns)} | mean |\n{'|---' * (len(columns) + 2)}|")
    for name in next(iter(columns.values()))[0]:
        means = [np.mean([result[name] for result in results]) for results in columns.values()]
        print(f"| {name} | {' | '.join(f'{mean:.2f}' for mean in [*means, np.mean(means)])} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trees", type=int, default=600)
    parser.add_argument("--repeats", type=int, default=10, help="data sets for each setting")
    parser.add_argument("--npz", help="more data: matrices of vectors, and one array 'labels'")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*Took the closest columns")

    columns = {
        f"{k}, {depth}" + ", rates" * bool(spread): [
            scores(*simulate(options.trees, k, depth, spread, seed))
            for seed in range(options.repeats)
        ]
        for k, depth, spread in SETTINGS
    }
    print_table("species trees, depth", columns)
    if options.npz:
        with np.load(options.npz) as arrays:
            names = sorted(set(arrays) - {"labels"})
            print_table("data", {name: [scores(arrays[name], arrays["labels"])] for name in names})


if __name__ == "__main__":
    main()
