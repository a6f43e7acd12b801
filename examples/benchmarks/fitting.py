"""Compare the fitted triangles with the published search over sample vertices, and with PCA."""

from collections.abc import Callable
from functools import partial

import numpy as np
from measure import data_set, duration, print_header, print_row, seconds
from sklearn.decomposition import PCA

from sktrop import TropicalPCA, TropicalTriangleProjector

SEEDS = range(5)


def hull_residual(X: np.ndarray, vertices: np.ndarray) -> float:
    projected = np.maximum.reduce([u + (X - u).min(axis=1, keepdims=True) for u in vertices])
    return float(np.ptp(X - projected, axis=1).sum())


def metropolis(X: np.ndarray, seed: int, n_accepted: int = 1000) -> float:
    """Swap a vertex for a random row, and accept with probability old over new residual."""
    rng = np.random.default_rng(seed)
    rows = rng.choice(len(X), 3, replace=False)
    least = current = hull_residual(X, X[rows])
    while n_accepted:
        trial = rows.copy()
        trial[rng.integers(3)] = rng.integers(len(X))
        if len(set(trial)) == 3 and rng.random() * (new := hull_residual(X, X[trial])) <= current:
            rows, current, least, n_accepted = trial, new, min(least, new), n_accepted - 1
    return least


def classical_pca(X: np.ndarray, seed: int) -> float:
    """Return the tropical distances from the rows to their images in PCA's plane."""
    pca = PCA(2, random_state=seed)
    return float(np.ptp(X - pca.inverse_transform(pca.fit_transform(X)), axis=1).sum())


def fitted(make: Callable, X: np.ndarray, seed: int) -> float:
    return make(random_state=seed).fit(X).residual_


METHODS = {
    "`best_fit`": partial(fitted, TropicalTriangleProjector),
    "`best_fit`, `n_jobs=2`": partial(fitted, partial(TropicalTriangleProjector, n_jobs=2)),
    "`TropicalPCA`": partial(fitted, TropicalPCA),
    '`TropicalPCA(vertices="samples")`': partial(fitted, partial(TropicalPCA, vertices="samples")),
    "Metropolis swaps in NumPy": metropolis,
    "classical PCA": classical_pca,
}


def main() -> None:
    print_header("data", "method", "residual", "time", "against `best_fit`")
    for label, X in map(data_set, ("apicomplexa", "lungfish", "depth_1")):
        unit = None
        for name, method in METHODS.items():
            residuals = [method(X, seed) for seed in SEEDS]
            time = float(np.median([seconds(partial(method, X, seed)) for seed in SEEDS]))
            unit = unit or time
            span = dict.fromkeys(f"{value:,.1f}" for value in (min(residuals), max(residuals)))
            print_row(label, name, " to ".join(span), duration(time), f"{time / unit:.2g} x")


if __name__ == "__main__":
    main()
