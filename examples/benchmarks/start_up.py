"""Time the command with an empty cache of kernels and with a full one."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import best_times, duration, print_header, print_row, seconds

TREES = Path(__file__).parents[1] / "gene_trees.nwk"


def run(cache: str, *arguments: object) -> None:
    subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        check=True,
        capture_output=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        map_trees = partial(run, cache, "-m", "sktrop", "map", TREES)
        first = seconds(map_trees)
        later, asking, imports = best_times(
            map_trees,
            partial(run, cache, "-m", "sktrop", "--help"),
            partial(run, cache, "-c", "import numba, sklearn.base"),
        )
    print_header("command", "time", "against importing Numba and scikit-learn")
    times = {"first `sktrop map`": first, "later `sktrop map`": later, "`sktrop --help`": asking}
    for name, time in times.items():
        print_row(name, duration(time), f"{time / imports:.2g} x")


if __name__ == "__main__":
    main()
