"""Plant bad tips in gene trees, and count how many `find_outliers` names. It needs DendroPy.

A twentieth of the trees get a tip that is longer by twice their mean path, and a twentieth get the
name of a tip swapped with that of one in the farther half. With no files, the trees are simulated.
"""

import argparse
from pathlib import Path

import dendropy
import numpy as np
from scipy.spatial.distance import squareform

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import find_outliers
from sktrop.trees import Tree, TreeVectorizer, read_trees

EVERY = 20


def editable(tree: Tree) -> tuple[dendropy.Tree, dict[str, dendropy.Node]]:
    copy = dendropy.Tree.get(data=tree.to_newick(), schema="newick", preserve_underscores=True)
    return copy, {leaf.taxon.label: leaf for leaf in copy.leaf_node_iter()}


def lengthen(tree: Tree, rng: np.random.Generator) -> tuple[dendropy.Tree, list[str]]:
    (copy, tips), taxon = editable(tree), str(rng.choice(tree.taxa))
    tips[taxon].edge.length += 2 * TreeVectorizer().fit_transform([tree]).mean()
    return copy, [taxon]


def swap(tree: Tree, rng: np.random.Generator) -> tuple[dendropy.Tree, list[str]]:
    (copy, tips), first = editable(tree), rng.integers(len(tree.taxa))
    counts = TreeVectorizer(branch_lengths=False, rooted=False).fit_transform([tree])
    second = rng.choice(squareform(counts[0])[first].argsort()[len(tree.taxa) // 2 :])
    a, b = tree.taxa[first], tree.taxa[second]
    tips[a].taxon, tips[b].taxon = tips[b].taxon, tips[a].taxon
    return copy, [a, b]


def flagged(trees: list) -> set[tuple[int, str]]:
    return {(found.index, found.taxon) for found in find_outliers(trees) if found.taxon}


def score(trees: list[Tree]) -> list[str]:
    rng, spoilt, planted = np.random.default_rng(0), list(trees), {}
    for start, fault in enumerate([lengthen, swap]):
        for row in range(start, len(trees), EVERY):
            spoilt[row], taxa = fault(trees[row], rng)
            planted.setdefault(fault, set()).update((row, taxon) for taxon in taxa)
    found = flagged(spoilt)
    untouched = len(flagged(trees)) / sum(len(tree.taxa) for tree in trees)
    return [
        *(f"{len(tips & found)} of {len(tips)}" for tips in planted.values()),
        f"{untouched:.2%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    sets = {file.name.split(".")[0]: read_trees(file) for file in files} or {
        "simulated": make_gene_trees(200, n_taxa=30, n_species_trees=1, random_state=0)[0]
    }
    print("| set | long tips found | swapped tips found | tips flagged with nothing planted |")
    print("|---|---|---|---|")
    for name, trees in sets.items():
        print(f"| {name} | {' | '.join(score(trees))} |")


if __name__ == "__main__":
    main()
