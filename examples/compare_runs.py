"""Put two MCMC runs on one map. Runs that have converged cover the same ground.

With no files, simulated trees stand in: the second run is stuck at another tree half the time.
"""

import argparse
from itertools import compress

import numpy as np
from matplotlib.figure import Figure
from sklearn.neighbors import NearestNeighbors
from sklearn.pipeline import make_pipeline

from sktrop import TropicalTriangleProjector
from sktrop.datasets import make_gene_trees
from sktrop.plot import TriangleDisplay
from sktrop.trees import TreeVectorizer, read_trees

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--runs", nargs=2, metavar="FILE", help="such as run1.t run2.t")
parser.add_argument("--burnin", type=float, default=0.25, help="a fraction of each file")
parser.add_argument("--trees", type=int, default=1000, help="to simulate")
parser.add_argument("--plot", default="runs.png")
options = parser.parse_args()

if options.runs:
    trees = read_trees(options.runs, burnin=options.burnin)
    runs = np.array([tree.source for tree in trees])
else:
    trees, peak = make_gene_trees(options.trees, random_state=0)
    usual, stuck = (list(compress(trees, peak == k)) for k in (0, 1))
    length = len(usual) * 2 // 3
    trees = (usual + stuck)[: 2 * length]
    runs = np.repeat(["run 1", "run 2"], length)

# One fit on both runs, so that they share the map.
pipeline = make_pipeline(TreeVectorizer(), TropicalTriangleProjector(random_state=0))
points = pipeline.fit_transform(trees)

neighbours = NearestNeighbors(n_neighbors=5).fit(points).kneighbors(return_distance=False)
crossing = np.mean(runs[neighbours] != runs[:, np.newaxis])
shuffled = np.mean(runs != np.random.default_rng(0).permutation(runs))
print(f"neighbours from the other run: {crossing:.0%}; well mixed would be {shuffled:.0%}")

figure = Figure(figsize=(7, 5))
TriangleDisplay.from_estimator(pipeline, trees, runs, ax=figure.subplots())
figure.savefig(options.plot, bbox_inches="tight")
