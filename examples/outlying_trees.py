"""List the gene trees that are farthest from the centre.

With no file, simulated trees stand in, and the last three come from other species trees.
"""

import argparse

import numpy as np

from sktrop import TropicalTriangleProjector
from sktrop.datasets import make_gene_trees
from sktrop.geometry import distance
from sktrop.trees import TreeVectorizer, read_trees

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?")
parser.add_argument("--trees", type=int, default=300, help="to simulate")
options = parser.parse_args()

if options.file:
    trees = read_trees(options.file)
else:
    usual, _ = make_gene_trees(options.trees - 3, n_species_trees=1, depth=30, random_state=0)
    foreign, _ = make_gene_trees(3, n_species_trees=3, depth=30, random_state=1)
    trees = [*usual, *foreign]

X = TreeVectorizer().fit_transform(trees)
projector = TropicalTriangleProjector(random_state=0).fit(X)

# The triangle reaches out to extreme trees, so a small residual does not make a tree typical.
from_centre = distance(X, projector.fermat_weber_point_)
off_the_map = -projector.score_samples(X)
print(f"{'tree':>6}{'from the centre':>17}{'off the map':>13}")
for row in np.argsort(-from_centre)[:5]:
    print(f"{row + 1:>6}{from_centre[row]:>17.2f}{off_the_map[row]:>13.2f}")
print(f"{'median':>6}{np.median(from_centre):>17.2f}{np.median(off_the_map):>13.2f}")
