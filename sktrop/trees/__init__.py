"""Read phylogenetic trees, turn them into vectors and find their median."""

from sktrop.trees._clustering import TreeClustering
from sktrop.trees._consensus import consensus_tree
from sktrop.trees._embedding import TreeEmbedding
from sktrop.trees._io.read import read_trees
from sktrop.trees._median import median_tree
from sktrop.trees._pipeline import make_tree_pipeline
from sktrop.trees._tree import Tree
from sktrop.trees._vectorizer import TreeVectorizer

__all__ = [
    "Tree",
    "TreeClustering",
    "TreeEmbedding",
    "TreeVectorizer",
    "consensus_tree",
    "make_tree_pipeline",
    "median_tree",
    "read_trees",
]

# Pickles then name the public path, and still open after a private module has moved.
Tree.__module__ = TreeVectorizer.__module__ = __name__
