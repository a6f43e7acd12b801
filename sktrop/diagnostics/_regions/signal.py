"""The trees' coordinates, made fit to be summed along a genome."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._support.sampling import evenly_spaced

_FAR = 0.9  # no tree weighs more than this quantile, so a region needs many trees
_ROUNDING = 1e-6  # of the usual size of a row
_SAMPLE = 20_000


def _draw_in(X: Floats) -> Floats:
    """Return the rows about their median, with the far ones shortened."""
    X = X - np.median(X[evenly_spaced(len(X), _SAMPLE)], axis=0)
    radii = np.sqrt(np.einsum("ij,ij->i", X, X))
    # Without lengths most trees may be equal, and then the others set the scale.
    if not len(apart := radii[radii > _ROUNDING * radii.mean()]):
        return X
    fence = np.quantile(apart, _FAR)
    X *= (fence / np.maximum(radii, fence))[:, np.newaxis]
    return X


def standardize(coordinates: Floats) -> Floats:
    """Return rows with a mean of 0 and a mean square of 1."""
    X = _draw_in(coordinates)
    X -= X.mean(axis=0)
    variances, axes = np.linalg.eigh(X.T @ X)
    if variances[-1] <= 0:
        return X
    Z = _draw_in(X @ (axes / np.sqrt(variances + variances.mean())))
    Z -= Z.mean(axis=0)
    Z /= np.sqrt(np.vdot(Z, Z) / len(Z))
    return Z
