"""Go from a file of trees to clusters in one Pipeline, and draw the map."""

import argparse
from itertools import compress
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline

from sktrop import TropicalTriangleProjector
from sktrop.plot import TriangleDisplay
from sktrop.trees import TreeVectorizer, median_tree, read_trees

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", default=Path(__file__).with_name("gene_trees.nwk"))
parser.add_argument("--clusters", type=int, default=3)
parser.add_argument("--plot", default="map.png")
options = parser.parse_args()

trees = read_trees(options.file)
pipeline = make_pipeline(
    TreeVectorizer(),
    TropicalTriangleProjector(random_state=0),
    KMeans(options.clusters, n_init=10, random_state=0),
)
labels = pipeline.fit_predict(trees)

for cluster in np.unique(labels):
    members = list(compress(trees, labels == cluster))
    print(f"cluster {cluster}: {len(members)} trees, median {median_tree(members)}")

figure = Figure(figsize=(7, 4.5))
TriangleDisplay.from_estimator(
    pipeline[:-1], trees, labels, ax=figure.subplots(), legend_title="cluster"
)
figure.savefig(options.plot, dpi=110, bbox_inches="tight")
