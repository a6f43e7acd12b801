"""Compare sktrop with the usual maps, MDS of tree distances, on trees of known groups.

Each figure is an adjusted Rand index. It needs DendroPy. With no files, the trees are simulated.
The clustering information distance (CID) is compared too if each file has a table NAME.cid
beside it, which R's TreeDist makes:

    d <- TreeDist::ClusteringInfoDistance(ape::read.tree("NAME.nwk"))
    write.table(as.matrix(d), "NAME.cid", row.names = FALSE, col.names = FALSE)
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import dendropy
import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import KernelPCA
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.preprocessing import MultiLabelBinarizer

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_trees
from sktrop.trees import Tree, TreeClustering, read_trees

NOISE = {"rate_spread": 0.6, "branch_spread": 0.5, "long_tips": 0.1}
REMOVED = 0.2  # of each tree's taxa, for the column "gaps"
MOST_CLUSTERS = 15  # that the silhouette chooses among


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


def scaled(distances: np.ndarray) -> np.ndarray:
    """Return ten coordinates by classical MDS."""
    mds = KernelPCA(10, kernel="precomputed", eigen_solver="dense")
    return mds.fit_transform(-(distances**2) / 2)


def k_means(points: np.ndarray, k: int) -> np.ndarray:
    return KMeans(k, n_init=10, random_state=0).fit_predict(points)


def partitions(trees: list[Tree], k: int, cid: np.ndarray | None) -> dict[str, np.ndarray]:
    found = {}
    for name, distances in [("RF", robinson_foulds(trees)), ("CID", cid)]:
        if distances is not None:
            points = scaled(distances)
            found |= {f"{name}, {d}-D": k_means(points[:, :d], k) for d in (2, 10)}
    if cid is not None:
        cuts = [k_means(points, count) for count in range(2, MOST_CLUSTERS + 1)]
        found["CID, auto"] = max(cuts, key=lambda labels: silhouette_score(points, labels))
    ours, given = explore_trees(trees), TreeClustering(k, random_state=0)
    return found | {
        "triangle": k_means(ours.points, k),
        "layout": k_means(ours.layout, k),
        "K given": given.fit_predict(trees),
        "K auto": ours.labels,
        "gaps": given.fit_predict(without_some_taxa(trees)),
    }


def labelled_sets(files: list[Path], n_trees: int) -> Iterator[tuple]:
    """Yield the name of each set, its trees, their labels, and their CID table or None."""
    stems = [file.with_name(file.name.split(".")[0]) for file in files]
    has_cid = all(stem.with_suffix(".cid").exists() for stem in stems)
    for file, stem in zip(files, stems, strict=True):
        cid = np.loadtxt(stem.with_suffix(".cid")) if has_cid else None
        yield stem.name, read_trees(file), stem.with_suffix(".labels").read_text().split(), cid
    for k in () if files else (2, 4):
        trees, truth = make_gene_trees(n_trees, n_species_trees=k, random_state=0, **NOISE)
        yield f"{k} species trees", trees, list(truth), None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="each with NAME.labels beside it")
    parser.add_argument("--trees", type=int, default=300, help="to simulate")
    options = parser.parse_args()

    rows = {}
    for name, trees, truth, cid in labelled_sets(options.files, options.trees):
        found = partitions(trees, len(set(truth)), cid)
        rows[name] = [adjusted_rand_score(truth, labels) for labels in found.values()]
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    print(f"| set | {' | '.join(found)} |\n{'|---' * (len(found) + 1)}|")
    for name, scores in rows.items():
        print(f"| {name} | {' | '.join(f'{score:.2f}' for score in scores)} |")


if __name__ == "__main__":
    main()
