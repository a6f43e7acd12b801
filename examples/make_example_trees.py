"""Write gene_trees.nwk: 150 simulated gene trees on 8 taxa, from 3 species trees.

Usage: python examples/make_example_trees.py [OUTPUT]
"""

import re
import sys
from pathlib import Path

from sktrop.datasets import make_gene_trees


def main(output: Path) -> None:
    trees, _ = make_gene_trees(150, n_taxa=8, n_species_trees=3, depth=10.0, random_state=0)
    text = "".join(tree.to_newick() + "\n" for tree in trees)
    # Six decimals, as tree programs write them.
    output.write_text(re.sub(r"(?<=:)[^,)]+", lambda length: f"{float(length[0]):.6f}", text))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("gene_trees.nwk"))
