"""The trees' coordinates, made fit to be summed along a genome."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._support.sampling import evenly_spaced

_FAR = 0.95  # no tree counts as farther out than this quantile, so a region takes many trees
_RIDGE = 3  # mean variances added to each: full whitening would drown a region in the minor axes
_ROUNDING = 1e-6  # of the mean distance from the centre
_MEDIAN_ROWS = 20_000


def _draw_in(X: Floats) -> Floats:
    """Return the rows about their median, with the far ones shortened."""
    X = X - np.median(X[evenly_spaced(len(X), _MEDIAN_ROWS)], axis=0)
    radii = np.sqrt(np.einsum("ij,ij->i", X, X))
    # Without lengths most trees may be equal, and then the others set the scale.
    if len(apart := radii[radii > _ROUNDING * radii.mean()]):
        fence = np.quantile(apart, _FAR)
        X *= (fence / np.maximum(radii, fence))[:, np.newaxis]
    return X


def join(coordinates: Floats, clades: Floats | None) -> Floats:
    """Return both side by side. The clades' centred columns weigh at most as much as the rest."""
    Z = standardize(coordinates)
    if clades is None:
        return Z
    return np.hstack([Z, clades / np.sqrt(max(np.vdot(clades, clades) / len(clades), 1))])


def standardize(coordinates: Floats) -> Floats:
    """Return rows with a mean of 0 and a mean square of 1, in which no axis or tree dominates.

    Rows that are all equal give zeros.
    """
    X = _draw_in(coordinates)
    X -= X.mean(axis=0)
    variances, axes = np.linalg.eigh(X.T @ X)
    if variances[-1] <= 0:
        return X
    X = _draw_in(X @ (axes / np.sqrt(variances + _RIDGE * variances.mean())))
    X -= X.mean(axis=0)
    X /= np.sqrt(np.vdot(X, X) / len(X))
    return X
