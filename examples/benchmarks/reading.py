"""Time reading plus vectorizing against DendroPy's bare parse, and at ten times the trees.

Usage: python examples/benchmarks/reading.py [--trees N] [--taxa N ...] [--repeats N]
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import dendropy

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, read_trees


def bare_parse(path: Path) -> None:
    """Parse each tree and drop it, which is DendroPy's quickest way through a file."""
    for _ in dendropy.Tree.yield_from_files([str(path)], schema="newick"):
        pass


def read_and_vectorize(path: Path) -> None:
    TreeVectorizer().fit_transform(read_trees(path))


def seconds(job: Callable[[Path], None], path: Path) -> float:
    start = time.perf_counter()
    job(path)
    return time.perf_counter() - start


def peak_memory(path: Path) -> int:
    tracemalloc.start()
    read_and_vectorize(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compare(folder: Path, n_trees: int, n_taxa: int, repeats: int) -> str:
    trees, _ = make_gene_trees(n_trees, n_taxa=n_taxa, random_state=0)
    small, large = folder / "small.nwk", folder / "large.nwk"
    small.write_text("".join(tree.to_newick() + "\n" for tree in trees[: n_trees // 10]))
    large.write_text("".join(tree.to_newick() + "\n" for tree in trees))
    jobs = [(bare_parse, large), (read_and_vectorize, large), (read_and_vectorize, small)]
    # Interleaved, so that a busy moment on the machine does not favour one side.
    rounds = [[seconds(job, path) for job, path in jobs] for _ in range(repeats)]
    bare, ours, ours_small = map(min, zip(*rounds, strict=True))
    memory_growth = peak_memory(large) / peak_memory(small)
    return (
        f"| {n_trees:,} | {n_taxa} | {ours:.2f} s | {ours / bare:.2f} x "
        f"| {ours / ours_small:.1f} x | {memory_growth:.1f} x |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trees", type=int, default=10_000, help="at 10 taxa; fewer at more")
    parser.add_argument("--taxa", type=int, nargs="+", default=[10, 100])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| trees | taxa | time | against DendroPy | time, 10 x trees | memory, 10 x trees |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for n_taxa in arguments.taxa:
            n_trees = max(arguments.trees // n_taxa, 1) * 10
            print(compare(Path(folder), n_trees, n_taxa, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
