"""Write the example files. The species are real, but their trees are simulated and mean nothing.

gene_trees.nwk has 150 gene trees from three species trees, with unequal rates, some long tips and
some missing taxa. run1.nwk to run3.nwk imitate MCMC runs, of which the third is stuck elsewhere.
"""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from sktrop.datasets import make_gene_trees
from sktrop.trees import Tree

HELICONIUS = [
    "cydno",
    "demeter",
    "doris",
    "erato",
    "hecale",
    "hecalesia",
    "himera",
    "melpomene",
    "numata",
    "sara",
    "telesiphe",
    "timareta",
]
RUN_LENGTH, UNSETTLED, REJECTED = 400, 25, 0.15


def write(path: Path, trees: Iterable[Tree], genus: str, unit: float) -> None:
    """Name the tips, and write lengths with five decimals, as tree programs do."""
    text = "".join(tree.to_newick() + "\n" for tree in trees)
    text = re.sub(r"(?<=:)[^,)]+", lambda length: f"{float(length[0]) * unit:.5f}", text)
    text = re.sub(r"t(\d+)", lambda tip: f"{genus}_{HELICONIUS[int(tip[1]) - 1]}", text)
    path.write_bytes(text.encode())


def imitate_run(settled: list[Tree], seed: int) -> list[Tree]:
    """Start with random trees, and repeat a tree now and then, as after a rejected move."""
    rng = np.random.default_rng(seed)
    run, _ = make_gene_trees(
        UNSETTLED, n_taxa=7, n_species_trees=UNSETTLED, depth=30, random_state=seed
    )
    for tree in settled[: RUN_LENGTH - UNSETTLED]:
        run.append(run[-1] if rng.random() < REJECTED else tree)
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    faults = {"rate_spread": 0.6, "branch_spread": 0.2, "long_tips": 0.04, "missing": 0.06}
    genes, _ = make_gene_trees(150, n_taxa=12, n_species_trees=3, random_state=0, **faults)
    write(folder / "gene_trees.nwk", genes, "Heliconius", 0.005)

    trees, labels = make_gene_trees(4 * RUN_LENGTH, n_taxa=7, depth=30, random_state=0)
    usual, other = ([trees[row] for row in np.flatnonzero(labels == k)] for k in (0, 1))
    for number, settled in enumerate([usual, usual[RUN_LENGTH:], other], 1):
        write(folder / f"run{number}.nwk", imitate_run(settled, number), "H", 0.002)


if __name__ == "__main__":
    main()
