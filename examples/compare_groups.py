"""Compare sktrop with the usual map, MDS of Robinson-Foulds distances, on trees of known groups.

Each figure is an adjusted Rand index. It needs DendroPy. With no files, the trees are simulated.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import dendropy
import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import KernelPCA
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import MultiLabelBinarizer

from sktrop import TropicalClustering, TropicalTriangleProjector
from sktrop.datasets import make_gene_trees
from sktrop.trees import Tree, make_tree_pipeline, read_trees

NOISE = {"rate_spread": 0.6, "branch_spread": 0.5, "long_tips": 0.1}
REMOVED = 0.2  # of each tree's taxa, for the column "gaps"


def robinson_foulds(trees: list[Tree]) -> np.ndarray:
    """Count the splits that only one of two unrooted trees has, for each pair."""
    text = "".join(tree.to_newick() for tree in trees)
    parsed = dendropy.TreeList.get(data=text, schema="newick", rooting="force-unrooted")
    splits = [
        {split.split_as_bitstring() for split in tree.encode_bipartitions()} for tree in parsed
    ]
    has = MultiLabelBinarizer().fit_transform(splits).astype(np.float32)
    only_first = has @ (1 - has).T
    return (only_first + only_first.T).astype(float)


def without_some_taxa(trees: list[Tree]) -> list[Tree]:
    rng, count = np.random.default_rng(0), round(REMOVED * len(trees[0].taxa))
    return [tree.prune(rng.choice(tree.taxa, count, replace=False).tolist()) for tree in trees]


def partitions(trees: list[Tree], k: int) -> dict[str, np.ndarray]:
    k_means = KMeans(k, n_init=10, random_state=0)
    mds = KernelPCA(10, kernel="precomputed", eigen_solver="dense")
    usual = mds.fit_transform(-(robinson_foulds(trees) ** 2) / 2)
    triangle = make_tree_pipeline(TropicalTriangleProjector(random_state=0), k_means)
    given, auto = (make_tree_pipeline(TropicalClustering(n, random_state=0)) for n in (k, "auto"))
    return {
        "RF, 2-D": k_means.fit_predict(usual[:, :2]),
        "triangle": triangle.fit_predict(trees),
        "RF, 10-D": k_means.fit_predict(usual),
        "K given": given.fit_predict(trees),
        "K auto": auto.fit_predict(trees),
        "gaps": given.fit_predict(without_some_taxa(trees)),
    }


def labelled_sets(files: list[Path], n_trees: int) -> Iterator[tuple[str, list[Tree], list]]:
    for file in files:
        name = file.name.split(".")[0]
        yield name, read_trees(file), file.with_name(f"{name}.labels").read_text().split()
    for k in () if files else (2, 4):
        trees, truth = make_gene_trees(n_trees, n_species_trees=k, random_state=0, **NOISE)
        yield f"{k} species trees", trees, list(truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="each with NAME.labels beside it")
    parser.add_argument("--trees", type=int, default=300, help="to simulate")
    options = parser.parse_args()

    rows = {}
    for name, trees, truth in labelled_sets(options.files, options.trees):
        found = partitions(trees, len(set(truth)))
        rows[name] = [adjusted_rand_score(truth, labels) for labels in found.values()]
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    print(f"| set | {' | '.join(found)} |\n{'|---' * (len(found) + 1)}|")
    for name, scores in rows.items():
        print(f"| {name} | {' | '.join(f'{score:.2f}' for score in scores)} |")


if __name__ == "__main__":
    main()
