"""Time whole runs of `sktrop explore`, page included, and measure their memory. Unix only."""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from math import comb
from pathlib import Path

from measure import NOISE, duration, print_header, print_row

ROOT = Path(__file__).parents[2]
RELEASE_0_1 = "4898a25"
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


def against_parsing(folder: Path) -> None:
    if data := os.environ.get("SKTROP_REAL_DATA"):
        label, path = "carnivora", folder / "carnivora.nwk"
        path.write_bytes(gzip.decompress(Path(data, "tree_sets/carnivora.nwk.gz").read_bytes()))
    else:
        label = "simulated"
        path = simulated(folder, n_trees=14_463, n_taxa=53, n_species_trees=1, missing=0.17)
    rounds = [(explore(path), run(folder, "-c", PARSE, path)) for _ in range(3)]
    ours, parsing = map(min, zip(*rounds, strict=True))
    comparison = f"{ours[0] / parsing[0]:.2f} x the time that DendroPy takes to parse the file"
    report(f"{label}: 14,463 x 53", ours, comparison)


def against_release(folder: Path) -> None:
    (release := folder / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE_0_1, "sktrop"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
    flags = ["--missing", "impute", "--scale", "mean", "--clusters", "auto", "-o", "map.csv"]
    run(release, "-m", "sktrop", "map", simulated(folder, n_trees=60, n_taxa=20), *flags)
    path = simulated(folder, n_trees=1700, n_taxa=363, n_species_trees=1, missing=0.06)
    ours, old = explore(path), run(release, "-m", "sktrop", "map", path, *flags)
    memory = ours[1] / (8 * 1700 * comb(363, 2))
    comparison = f"{ours[0] / old[0]:.2f} x the time of `map` in 0.1; {memory:.1f} x the vectors"
    report("simulated: 1,700 x 363", ours, comparison)


def against_a_tenth(folder: Path) -> None:
    large = simulated(folder, n_trees=1_000_000, n_taxa=10, n_species_trees=3)
    with large.open() as lines, (small := folder / "tenth.nwk").open("w") as tenth:
        tenth.writelines(next(lines) for _ in range(100_000))
    less, more = explore(small), explore(large)
    time_ratio, memory_ratio = (a / b for a, b in zip(more, less, strict=True))
    comparison = f"{time_ratio:.1f} x the time and {memory_ratio:.1f} x the memory of 100,000"
    report("simulated: 1,000,000 x 10", more, comparison)


def main() -> None:
    parts = {"parsing": against_parsing, "release": against_release, "million": against_a_tenth}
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
