"""The consensus and the concordance: their accuracy, false alarms, and time against IQ-TREE's.

The published sets come from the folder SKTROP_REAL_DATA; without it simulated trees are timed.
The last table needs `iqtree2`. Times are on one thread.
"""

import csv
import os
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import dendropy
import numpy as np
from measure import NOISE, best_times, duration, print_header, print_row
from scipy.stats import binomtest, false_discovery_control
from threadpoolctl import threadpool_limits

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import concordance
from sktrop.trees import Tree, consensus_tree, median_tree, read_trees

SETS = Path(os.environ.get("SKTROP_REAL_DATA", ""), "tree_sets")
NULLS = ((300, 8, 2), (1000, 12, 3), (2000, 50, 10))  # trees, taxa and depth
N_SEEDS = 20


def missed(estimate: str, reference: Tree) -> tuple[int, int]:
    """Return how many of the reference's inner branches the estimate lacks, and their number."""
    branches = concordance([estimate], reference).branches
    return sum(not branch.concordant for branch in branches), len(branches)


def accuracy() -> None:
    print_header("set", "branches", "missed by consensus_tree", "missed by median_tree")
    for pattern in ("s100_*", "bees", "carnivora_125", "plants", "birds"):
        totals = np.zeros(3, int)
        for path in sorted(SETS.glob(f"{pattern}.species.nwk")):
            trees = read_trees(path.with_name(path.name.replace("species.nwk", "nwk.gz")))
            (reference,) = read_trees(path)
            ours, n_branches = missed(consensus_tree(trees), reference)
            totals += n_branches, ours, missed(median_tree(trees, missing="omit"), reference)[0]
        print_row(pattern, totals[0], *(f"{n} ({n / totals[0]:.1%})" for n in totals[1:]))


def false_alarms() -> None:
    print_header("trees", "taxa", "depth", "sets with a branch that passes", "by the counts alone")
    for n_trees, n_taxa, depth in NULLS:
        ours = plain = 0
        for seed in range(N_SEEDS):
            options = {"n_taxa": n_taxa, "n_species_trees": 1, "depth": depth, "random_state": seed}
            branches = concordance(make_gene_trees(n_trees, **options)[0]).branches
            ours += any(branch.is_unequal for branch in branches)
            pairs = [branch.alternatives for branch in branches]
            p = [binomtest(a, a + b).pvalue if a else 1 for a, b in pairs]
            plain += false_discovery_control(p).min() <= 0.05
        print_row(n_trees, n_taxa, depth, *(f"{n} of {N_SEEDS}" for n in (ours, plain)))


def iqtree(folder: Path) -> None:
    command = "iqtree2 -t species.nwk --gcf genes.nwk -T 1 --prefix out -redo --quiet"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def unrooted(newick: str) -> str:
    """IQ-TREE would count the root of a rooted tree as one more taxon."""
    tree = dendropy.Tree.get(data=newick, schema="newick")
    tree.deroot()
    return tree.as_string("newick", suppress_rooting=True)


def against_iqtree(name: str, trees: list[Tree], folder: Path) -> None:
    genes = folder / "genes.nwk"
    genes.write_text("".join(unrooted(tree.to_newick(labels=True)) for tree in trees))
    found = concordance(trees)
    (folder / "species.nwk").write_text(unrooted(found.reference))
    ours, theirs = best_times(lambda: concordance(read_trees(genes)), partial(iqtree, folder))
    lines = [line for line in (folder / "out.cf.stat").read_text().splitlines() if line[0] != "#"]
    expected = [
        (int(row["gN"]), int(row["gCF_N"]), *sorted(int(row[f"gDF{k}_N"]) for k in (1, 2)))
        for row in csv.DictReader(lines, delimiter="\t")
    ]
    counts = [(b.decisive, b.concordant, *sorted(b.alternatives)) for b in found.branches]
    same = "the same" if sorted(counts) == sorted(expected) else "DIFFERENT"
    print_row(name, duration(ours), duration(theirs), f"{ours / theirs:.2g} x", same)


def speed() -> None:
    options = {"n_taxa": 100, "n_species_trees": 1, "missing": 0.3, "random_state": 0}
    samples = {"simulated": make_gene_trees(850, **options, **NOISE)[0]}
    if SETS.is_dir():
        samples["plants"] = read_trees(SETS / "plants.nwk.gz")
    print_header("set", "reading, consensus and concordance", "iqtree2 --gcf", "ratio", "counts")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for name, trees in samples.items():
            against_iqtree(name, trees, Path(folder))


def main() -> None:
    if SETS.is_dir():
        accuracy()
    false_alarms()
    if shutil.which("iqtree2"):
        speed()


if __name__ == "__main__":
    main()
