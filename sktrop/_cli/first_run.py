"""Halve the wait after an install. Numba compiles on one core, so a child takes half the kernels.

Run as a program, this module is that child.
"""

import subprocess
import sys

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


def compile_side_by_side() -> None:
    """Fill the cache on two cores. Should the child fail, the fit compiles what is missing."""
    if not (awaits_caching(take_steps) and sys.executable and thread_count() > 1):
        return
    from sktrop._fermat_weber.optimum import find_optimum  # the child does without scikit-learn

    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__], stdin=quiet, stdout=quiet, stderr=quiet
    ):
        find_optimum(_ROWS)


if __name__ == "__main__":
    _compile_descent()
