"""Find the trees that are exact copies of each other, however they are written."""

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Singles

Codes = NDArray[np.uint64]

NO_CODE = np.uint64(0)


def fingerprints(X: Singles, units: Floats) -> Codes:
    """Return 64 bits for each row of paths, given in `units`. A row of zeros gets `NO_CODE`."""
    weights = np.random.PCG64(0).random_raw(X.shape[1]) | np.uint64(1)
    codes = np.einsum("ij,j->i", X.view(np.uint32), weights, dtype=np.uint64)
    codes ^= np.ascontiguousarray(units).view(np.uint64) >> np.uint64(29)  # in single precision
    return np.where((X > 0).any(axis=1), codes, NO_CODE)


def sets_of_copies(codes: Codes) -> list[list[int]]:
    """Return the rows that share each repeated code, in the order of their first."""
    _, kind, counts = np.unique(codes, return_inverse=True, return_counts=True)
    sets: dict[int, list[int]] = {}
    for row in np.flatnonzero((counts[kind] > 1) & (codes != NO_CODE)).tolist():
        sets.setdefault(int(kind[row]), []).append(row)
    return list(sets.values())
