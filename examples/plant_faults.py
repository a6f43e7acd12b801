"""Plant bad tips in gene trees, and count how many `find_outliers` names. It needs DendroPy.

A twentieth of the trees get a tip that is longer by twice their mean path, and a twentieth get the
name of a tip swapped with that of one in the farther half. Then one such fault is planted in
every third tree, on the same taxa, as a bad sample would be. With no files, trees are simulated.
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


def any_tip(tree: Tree, rng: np.random.Generator) -> list[str]:
    return [str(rng.choice(tree.taxa))]


def lengthen(tree: Tree, taxon: str) -> dendropy.Tree:
    copy, tips = editable(tree)
    tips[taxon].edge.length += 2 * TreeVectorizer().fit_transform([tree]).mean()
    return copy


def distant_tips(tree: Tree, rng: np.random.Generator) -> list[str]:
    first = rng.integers(len(tree.taxa))
    counts = TreeVectorizer(branch_lengths=False, rooted=False).fit_transform([tree])
    second = rng.choice(squareform(counts[0])[first].argsort()[len(tree.taxa) // 2 :])
    return [tree.taxa[first], tree.taxa[second]]


def swap(tree: Tree, a: str, b: str) -> dendropy.Tree:
    copy, tips = editable(tree)
    tips[a].taxon, tips[b].taxon = tips[b].taxon, tips[a].taxon
    return copy


FAULTS = [(any_tip, lengthen), (distant_tips, swap)]


def flagged(trees: list) -> set[tuple[int, str]]:
    return {(found.index, found.taxon) for found in find_outliers(trees) if found.taxon}


def score_recurring(trees: list[Tree]) -> list[str]:
    rng, cells = np.random.default_rng(0), []
    for choose, fault in FAULTS:
        taxa, spoilt = choose(max(trees, key=lambda tree: len(tree.taxa)), rng), list(trees)
        rows = [row for row, tree in enumerate(trees) if set(taxa) <= set(tree.taxa)][::3]
        for row in rows:
            spoilt[row] = fault(trees[row], *taxa)
        tips = {(row, taxon) for row in rows for taxon in taxa}
        cells.append(f"{len(tips & flagged(spoilt))} of {len(tips)}")
    return cells


def score(trees: list[Tree]) -> list[str]:
    rng, spoilt, planted = np.random.default_rng(0), list(trees), {}
    for start, (choose, fault) in enumerate(FAULTS):
        for row in range(start, len(trees), EVERY):
            taxa = choose(trees[row], rng)
            spoilt[row] = fault(trees[row], *taxa)
            planted.setdefault(fault, set()).update((row, taxon) for taxon in taxa)
    found = flagged(spoilt)
    untouched = len(flagged(trees)) / sum(len(tree.taxa) for tree in trees)
    return [
        *(f"{len(tips & found)} of {len(tips)}" for tips in planted.values()),
        *score_recurring(trees),
        f"{untouched:.2%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    sets = {file.name.split(".")[0]: read_trees(file) for file in files} or {
        "simulated": make_gene_trees(200, n_taxa=30, n_species_trees=1, random_state=0)[0]
    }
    print("| set | long | swapped | long, recurring | swapped, recurring | flagged unspoilt |")
    print("|---|---|---|---|---|---|")
    for name, trees in sets.items():
        print(f"| {name} | {' | '.join(score(trees))} |")


if __name__ == "__main__":
    main()
