"""Time reading plus vectorizing against DendroPy's bare parse, and at ten times the trees."""

import tempfile
from functools import partial
from pathlib import Path

import dendropy
from measure import best_times, duration, peak_memory, print_header, print_row

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, read_trees


def bare_parse(path: Path) -> None:
    """Parse each tree and drop it, which is DendroPy's quickest way through a file."""
    for _ in dendropy.Tree.yield_from_files([str(path)], schema="newick"):
        pass


def read_and_vectorize(path: Path) -> None:
    TreeVectorizer().fit_transform(read_trees(path))


def compare(folder: Path, n_trees: int, n_taxa: int) -> None:
    trees, _ = make_gene_trees(n_trees, n_taxa=n_taxa, random_state=0)
    small, large = folder / "small.nwk", folder / "large.nwk"
    small.write_text("".join(tree.to_newick() + "\n" for tree in trees[: n_trees // 10]))
    large.write_text("".join(tree.to_newick() + "\n" for tree in trees))
    read_large, read_small = (partial(read_and_vectorize, path) for path in (large, small))
    bare, ours, ours_small = best_times(
        partial(bare_parse, large), read_large, read_small, repeats=15
    )
    ratios = ours / bare, ours / ours_small, peak_memory(read_large) / peak_memory(read_small)
    print_row(f"{n_trees:,}", n_taxa, duration(ours), *(f"{ratio:.3g} x" for ratio in ratios))


def main() -> None:
    print_header("trees", "taxa", "time", "against DendroPy", "time, 10 x trees", "memory")
    with tempfile.TemporaryDirectory() as folder:
        for n_trees, n_taxa in ((10_000, 10), (1000, 100)):
            compare(Path(folder), n_trees, n_taxa)


if __name__ == "__main__":
    main()
