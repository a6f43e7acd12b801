"""Halve the wait after an install. Numba compiles on one core, so a child takes half the kernels.

Run as a program, this module is that child.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from sktrop._strategies.best_fit.descent import TiledRows
from sktrop._strategies.best_fit.kernels import take_steps
from sktrop._support.jit import awaits_caching
from sktrop._support.threads import thread_count

_ROWS = np.vander(np.arange(8.0), 4)


def _compile_descent() -> None:
    tiled = TiledRows.of(_ROWS, _ROWS[0], 1.0)
    V = tiled.vertices_at(np.arange(3))
    tiled.residuals(V)
    tiled.descend(V, 1, (0.1, 0.1))


def _compile_last_steps() -> None:
    from sktrop.datasets import make_gene_trees  # only now, so that the descent is ready early
    from sktrop.diagnostics import concordance, find_outliers
    from sktrop.trees._newick import newick_lines

    trees, _ = make_gene_trees(20, n_taxa=8, depth=1, random_state=0)
    concordance(trees)
    list(newick_lines(trees, labels=True))
    find_outliers(trees)


@contextmanager
def compiling_side_by_side() -> Iterator[None]:
    """Fill the cache on a second core. What the child has not done in time, the block compiles."""
    if not (awaits_caching(take_steps) and sys.executable and thread_count() > 1):
        yield
        return
    quiet, command = subprocess.DEVNULL, [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as child:
        try:
            yield
        finally:
            child.kill()  # each file of the cache appears whole or not at all


if __name__ == "__main__":
    _compile_descent()
    _compile_last_steps()
