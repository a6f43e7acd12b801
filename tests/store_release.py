"""Store one of everything, with its results: ``python -m tests.store_release FILE``.

Run it once for each release. It refuses to rewrite a file.
"""

import pickle
import sys

import sktrop
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_runs, explore_trees
from sktrop.metrics import map_quality
from sktrop.plot import TreeReport
from sktrop.trees import TreeVectorizer, make_tree_pipeline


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
    explorations = [explore_trees(faulty), explore_runs([trees[:15], trees[15:]])]
    return {
        "trees": trees,
        "vectorizer": vectorizer,
        "X": X,
        "estimators": [(each, each.fit(X).transform(X)) for each in estimators],
        "sets": [(sktrop.fermat_weber_set(rows), rows) for rows in (X, X[:3])],
        "quality": map_quality(X, X[:, :2]),
        "pipeline": (pipeline, faulty, pipeline[:-1].transform(faulty), pipeline.predict(faulty)),
        "explorations": [(each, str(each)) for each in explorations],
        "report": TreeReport(explorations[0], metadata={"stored column": [1.5, 2.5] * 30}),
    }


if __name__ == "__main__":
    data = pickle.dumps(everything(), protocol=4)
    with open(sys.argv[1], "xb") as file:
        file.write(data)
