"""Store one of everything, with its results: ``python -m tests.store_release FILE``.

Run it once for each release. It refuses to rewrite a file.
"""

import pickle
import sys
from pathlib import Path

import sktrop
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_runs, explore_trees
from sktrop.metrics import map_quality
from sktrop.plot import TreeReport
from sktrop.trees import (
    TreeClustering,
    TreeEmbedding,
    TreeVectorizer,
    make_tree_pipeline,
    read_trees,
)

EXAMPLES = Path(__file__).parents[1] / "examples"


def everything():
    trees, _ = make_gene_trees(30, n_taxa=5, depth=30, random_state=0)
    faulty, _ = make_gene_trees(
        60, n_taxa=7, depth=30, long_tips=0.05, missing=0.05, random_state=0
    )
    vectorizer = TreeVectorizer(power=0.5)
    X = vectorizer.fit_transform(trees)
    estimators = [
        sktrop.TropicalTriangleProjector(random_state=0),
        sktrop.TropicalTriangleProjector("max_spread", output="torus"),
        sktrop.TropicalPCA(3, random_state=0),
        sktrop.TropicalKMedians(2, random_state=0),
    ]
    pipeline = make_tree_pipeline(sktrop.TropicalClustering(random_state=0)).fit(faulty)
    windows = read_trees(EXAMPLES / "windows.nwk", thin=2)
    positions = {"chrom": ["1"] * 150, "start": range(0, 1500, 10), "end": range(10, 1510, 10)}
    explorations = [
        explore_trees(faulty, metadata={"half": ["odd", "even"] * 30}),
        explore_runs([trees[:15], trees[15:]]),
        explore_trees([tree.to_newick(labels=True) for tree in windows], positions=positions),
    ]
    on_trees = (
        TreeEmbedding(3, random_state=0).fit(faulty),
        TreeClustering(random_state=0).fit(faulty),
    )
    return {
        "trees": trees,
        "vectorizer": vectorizer,
        "X": X,
        "estimators": [(each, each.fit(X).transform(X)) for each in estimators],
        "sets": [(sktrop.fermat_weber_set(rows), rows) for rows in (X, X[:3])],
        "quality": map_quality(X, X[:, :2]),
        "pipeline": (pipeline, faulty, pipeline[:-1].transform(faulty), pipeline.predict(faulty)),
        "explorations": [(each, str(each)) for each in explorations],
        "embedding": (on_trees[0], on_trees[0].transform(faulty)),
        "clustering": (on_trees[1], on_trees[1].predict(faulty)),
        "labelled": [(tree, tree.to_newick(labels=True)) for tree in explorations[2].trees[:3]],
        "report": TreeReport(explorations[0], metadata={"stored column": [1.5, 2.5] * 30}),
    }


if __name__ == "__main__":
    data = pickle.dumps(everything(), protocol=4)
    with open(sys.argv[1], "xb") as file:
        file.write(data)
