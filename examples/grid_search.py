"""Choose a strategy by how well a classifier on its map recovers the species tree."""

import argparse

from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline

from sktrop import TropicalTriangleProjector
from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--trees", type=int, default=600)
options = parser.parse_args()

trees, species_tree = make_gene_trees(options.trees, n_species_trees=4, depth=4, random_state=0)
pipeline = Pipeline(
    [
        ("vectors", TreeVectorizer()),
        # "closest" lets a strategy that finds no triangle on some fold still be scored.
        ("map", TropicalTriangleProjector(on_failure="closest", random_state=0)),
        ("classify", KNeighborsClassifier()),
    ]
)
strategies = ["best_fit", "max_spread", "lexicographic", "priority"]
search = GridSearchCV(pipeline, {"map__strategy": strategies}, cv=3).fit(trees, species_tree)

for strategy, accuracy in zip(strategies, search.cv_results_["mean_test_score"], strict=True):
    print(f"{strategy:<14}{accuracy:.2f}")
print("best:", search.best_params_["map__strategy"])
