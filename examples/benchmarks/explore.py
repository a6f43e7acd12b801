"""Time whole runs of `sktrop explore`, page included, and measure their memory. Unix only."""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import NOISE, duration, print_header, print_row

PARSE = """
import sys, dendropy
for _ in dendropy.Tree.yield_from_files([sys.argv[1]], schema="newick"):
    pass
"""
# In a child, because the peak memory of a process starts from that of its parent.
SIMULATE = """
import ast, sys
from sktrop.datasets import make_gene_trees
trees, _ = make_gene_trees(**ast.literal_eval(sys.argv[1]), random_state=0)
with open(sys.argv[2], "w") as file:
    file.writelines(tree.to_newick() + "\\n" for tree in trees)
"""


def run(folder: Path, *arguments: object) -> tuple[float, int]:
    """Run Python in `folder`. Return its seconds and its peak memory."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], cwd=folder, stderr=subprocess.PIPE, text=True
    ) as process:
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(messages)
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def explore(path: Path) -> tuple[float, int]:
    return run(path.parent, "-m", "sktrop", "explore", path)


def simulated(folder: Path, **options: float) -> Path:
    path = folder / "{n_trees}x{n_taxa}.nwk".format(**options)
    run(folder, "-c", SIMULATE, NOISE | options, path)
    return path


def report(trees: str, ours: tuple[float, int], comparison: str) -> None:
    print_row(trees, duration(ours[0]), f"{ours[1] / 1e9:.2f} GB", comparison)


def published(folder: Path, name: str, **stand_in: float) -> tuple[str, Path]:
    """Return a label and the file of a published set, or of a simulated one of its size."""
    if not (data := os.environ.get("SKTROP_REAL_DATA")):
        return "simulated", simulated(folder, n_species_trees=1, **stand_in)
    path = folder / f"{name}.nwk"
    path.write_bytes(gzip.decompress(Path(data, f"tree_sets/{name}.nwk.gz").read_bytes()))
    return name, path


def against_parsing(label: str, path: Path, repeats: int) -> tuple[float, int]:
    rounds = [(explore(path), run(path.parent, "-c", PARSE, path)) for _ in range(repeats)]
    ours, parsing = map(min, zip(*rounds, strict=True))
    report(label, ours, f"{ours[0] / parsing[0]:.2f} x the time that DendroPy takes to parse it")
    return ours


def carnivora(folder: Path) -> None:
    label, path = published(folder, "carnivora", n_trees=14_463, n_taxa=53, missing=0.17)
    against_parsing(f"{label}: 14,463 x 53", path, repeats=3)


def birds(folder: Path) -> None:
    label, path = published(folder, "birds", n_trees=1702, n_taxa=363, missing=0.06)
    against_parsing(f"{label}: 1,702 x 363", path, repeats=3)


def genome(folder: Path) -> None:
    label, path = published(folder, "birds", n_trees=1702, n_taxa=363, missing=0.06)
    lines = path.read_text().splitlines(keepends=True) * 37
    for name, some in (("whole.nwk", lines), ("tenth.nwk", lines[:6300])):
        with (folder / name).open("w") as file:
            file.writelines(some)
    less = explore(folder / "tenth.nwk")
    more = against_parsing(f"{label} 37 times: 62,974 x 363", folder / "whole.nwk", repeats=1)
    report("its first 6,300 trees", less, f"the whole takes {more[0] / less[0]:.1f} x as long")


def against_a_tenth(folder: Path) -> None:
    large = simulated(folder, n_trees=1_000_000, n_taxa=10, n_species_trees=3)
    with large.open() as lines, (small := folder / "tenth.nwk").open("w") as tenth:
        tenth.writelines(next(lines) for _ in range(100_000))
    less, more = explore(small), explore(large)
    time_ratio, memory_ratio = (a / b for a, b in zip(more, less, strict=True))
    comparison = f"{time_ratio:.1f} x the time and {memory_ratio:.1f} x the memory of 100,000"
    report("simulated: 1,000,000 x 10", more, comparison)


def main() -> None:
    parts = {"carnivora": carnivora, "birds": birds, "genome": genome, "million": against_a_tenth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print_header("trees x taxa", "time", "peak memory", "comparison")
    with tempfile.TemporaryDirectory() as name:
        explore(simulated(Path(name), n_trees=700, n_taxa=40, missing=0.1))  # compiles the kernels
        for part in [only] if only else parts:
            parts[part](Path(name))


if __name__ == "__main__":
    main()
