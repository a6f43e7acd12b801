"""Plain counts of clades, and simulated groups."""

import re

import dendropy
import numpy as np

from sktrop.diagnostics._distinctions import distinguish
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees

SPECIES = "((((A,B),C),((D,E),F)),(((G,H),I),((J,K),L)),(M,N));"


def branches_of(tree, ignored=()):
    """Return a tree's taxa, and the length of the branch to each side, after pruning."""
    parsed = dendropy.Tree.get(data=tree.to_newick(), schema="newick", preserve_underscores=True)
    taxa, lengths = frozenset(tree.taxa).difference(ignored), {}
    for node in list(parsed)[1:]:
        below = taxa.intersection(leaf.taxon.label for leaf in node.leaf_iter())
        for side in (below, taxa - below):
            length = 1 if node.edge.length is None else max(node.edge.length, 0)
            lengths[side] = lengths.get(side, 0) + length
    return taxa, lengths


def slow_share(clade, trees_branches):
    having = able = 0
    for taxa, lengths in trees_branches:
        if len(part := taxa.intersection(clade)) >= 2 and len(taxa - part) >= 2:
            able += 1
            having += lengths.get(part, 0) > 3e-6
    return having / able, able


def genes(newick, n, seed=0, *, longer=None, rate=1.0, discord=0.3):
    """Return trees with noisy rates and lengths. In some, two taxa at random change places."""
    rng, trees = np.random.default_rng(seed), []
    taxa = re.findall(r"\w+", newick)
    for _ in range(n):
        scale, names = 0.05 * rate * rng.lognormal(0, 0.4), {taxon: taxon for taxon in taxa}
        if rng.random() < discord:
            a, b = rng.choice(taxa, 2, replace=False)
            names[a], names[b] = b, a
        text = ""
        for token in re.findall(r"\w+|\)(?!;)|.", newick[:-2]):
            text += (name := names.get(token, token))
            if token not in "(,":
                text += f":{scale * rng.lognormal(0, 0.3) * (longer or {}).get(name, 1):.6f}"
        trees.append(text + ");")
    return as_trees(trees)


def distinguish_labelled(trees, labels, guides=None, has_lengths=True, **options):
    """Without `guides`, a star stands for each consensus: all clades then come from the trees."""
    taxa = sorted({taxon for tree in trees for taxon in tree.taxa})
    guides = as_trees(guides or [f"({','.join(taxa)});"] * (max(labels) + 1))
    forest = forest_of(trees, taxa)
    return distinguish(forest, np.asarray(labels), guides, has_lengths=has_lengths, **options)


def distinguish_groups(*groups, **options):
    trees = as_trees([tree for group in groups for tree in group])
    labels = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return distinguish_labelled(trees, labels, **options)
