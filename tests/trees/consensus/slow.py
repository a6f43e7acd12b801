"""Slow, obvious splits, of Newick that DendroPy reads."""

import gzip

import dendropy
import numpy as np
from hypothesis import strategies as st

from sktrop.trees import TreeVectorizer
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from tests.trees.reference import nested_trees, newick

NAMES = list("ABCDEFGH")


def read(text):
    return dendropy.Tree.get(
        data=text, schema="newick", preserve_underscores=True, rooting="force-rooted"
    )


def clades(text):
    return {frozenset(leaf.taxon.label for leaf in node.leaf_iter()) for node in read(text)}


def taxa_of(text):
    return max(clades(text), key=len)


def splits(text, taxa=None):
    """The inner branches on `taxa`, each as the set of its two sides."""
    taxa = taxa_of(text) & frozenset(taxa or taxa_of(text))
    cuts = {frozenset([clade & taxa, taxa - clade]) for clade in clades(text)}
    return {cut for cut in cuts if min(map(len, cut)) > 1}


def depths(text):
    return {leaf.taxon.label: leaf.distance_from_root() for leaf in read(text).leaf_node_iter()}


def paths(trees, **options):
    return TreeVectorizer(missing="nan", **options).fit_transform(trees)


def forest(trees, taxa=None):
    trees = as_trees(trees)
    return forest_of(trees, taxa or sorted({taxon for tree in trees for taxon in tree.taxa}))


def shuffled(trees):
    return [trees[k] for k in np.random.default_rng(0).permutation(len(trees))]


def tree_set(real_data, name):
    folder = real_data / "tree_sets"
    return gzip.decompress((folder / f"{name}.nwk.gz").read_bytes()).decode().splitlines()


def texts(names=NAMES):
    return nested_trees(names).map(lambda tree: newick(tree) + ";")


def texts_with_gaps():
    return st.lists(st.sampled_from(NAMES), min_size=3, unique=True).flatmap(texts) | texts()
