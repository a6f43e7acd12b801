"""Time the command with an empty cache of kernels and with a full one."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import best_times, duration, print_header, print_row, seconds

TREES = Path(__file__).resolve().parents[1] / "gene_trees.nwk"


def run(cache: str, *arguments: object) -> None:
    subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        cwd=cache,
        check=True,
        capture_output=True,
    )


def main() -> None:
    print_header("command", "first run", "later runs", "those against importing scikit-learn")
    for command in (["explore", TREES], ["map", TREES, "--missing", "impute"], ["--help"]):
        with tempfile.TemporaryDirectory() as cache:
            ours = partial(run, cache, "-m", "sktrop", *command)
            first = seconds(ours)
            later, imports = best_times(ours, partial(run, cache, "-c", "import sklearn.base"))
        print_row(f"`{command[0]}`", duration(first), duration(later), f"{later / imports:.2g} x")


if __name__ == "__main__":
    main()
