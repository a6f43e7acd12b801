"""Time `pairwise_distances` against the ways to get the same table from SciPy and scikit-learn."""

from functools import partial

import numpy as np
from measure import best_times, duration, gaussian, print_header, print_row, shape
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import pairwise_distances as scikit_learn_distances

from sktrop.geometry import pairwise_distances


def by_chebyshev(X: np.ndarray) -> np.ndarray:
    """Tropical distance is the Chebyshev distance between the rows' differences of columns."""
    first, second = np.triu_indices(X.shape[1], 1)
    return squareform(pdist(np.ascontiguousarray(X[:, first] - X[:, second]), "chebyshev"))


def by_callable(X: np.ndarray) -> np.ndarray:
    return scikit_learn_distances(X, metric=lambda u, v: np.ptp(u - v))


def by_numpy(X: np.ndarray) -> np.ndarray:
    table = np.zeros((len(X), len(X)))
    for i, row in enumerate(X):
        table[i, i:] = table[i:, i] = np.ptp(X[i:] - row, axis=1)
    return table


def main() -> None:
    print_header("size", "time", "SciPy's Chebyshev", "scikit-learn's callable", "NumPy by rows")
    for X in (gaussian(1000, 10), gaussian(1000, 45), gaussian(300, 4950)):
        table = pairwise_distances(X)
        (ours,) = best_times(partial(pairwise_distances, X))
        cells = []
        for way in (by_chebyshev, by_callable, by_numpy):
            if way is by_chebyshev and X.shape[1] > 1000:
                cells.append("too large")
                continue
            np.testing.assert_allclose(way(X), table, atol=1e-12)
            cells.append(f"{best_times(partial(way, X), repeats=2)[0] / ours:,.1f} x")
        print_row(shape(X), duration(ours), *cells)


if __name__ == "__main__":
    main()
