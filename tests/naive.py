"""Slow, obvious references. They share no code with the package."""

from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.optimize import linprog


def distance(u, v):
    """The tropical distance, over the cells that `u` has."""
    differences = [a - b for a, b in zip(u, v, strict=True) if a == a]
    return max(differences, default=0) - min(differences, default=0)


def cost(X, y, weights=None):
    weights = np.ones(len(X)) if weights is None else weights
    return sum(weight * distance(row, y) for row, weight in zip(X, weights, strict=True))


def normalize(X):
    X = np.asarray(X, dtype=float)
    return X - X[..., :1]


def lambdas(X, vertices):
    return np.array([[min(np.subtract(row, vertex)) for vertex in vertices] for row in X])


def project(X, vertices):
    vertices = np.asarray(vertices, dtype=float)
    return normalize([(vertices + row[:, None]).max(axis=0) for row in lambdas(X, vertices)])


def residual(X, vertices):
    return sum(map(distance, X, project(X, vertices)))


def _programme(X):
    """The constraints low_i <= x_ij - y_j <= high_i on (y, high, low), and y_0 = 0."""
    X = np.asarray(X, dtype=float)
    m, n = X.shape
    X = np.where(np.isnan(X).all(axis=1, keepdims=True) & (np.arange(n) == 0), 0.0, X)
    row, column = np.nonzero(~np.isnan(X))  # an empty row got one cell, which costs nothing
    size, cells = len(row), X[row, column]

    def pick(variables):
        return sparse.csr_array((np.ones(size), (np.arange(size), variables)), (size, n + 2 * m))

    A = sparse.vstack([-pick(column) - pick(n + row), pick(column) + pick(n + m + row)])
    bounds = [(0, 0)] + [(None, None)] * (n + 2 * m - 1)
    return A, np.concatenate([-cells, cells]), bounds


def _minimize(objective, A, b, bounds):
    options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    result = linprog(objective, A, b, bounds=bounds, options=options)
    assert result.success, result.message
    return result


def _solve(X, weights):
    m, n = np.shape(X)
    weights = np.ones(m) if weights is None else np.asarray(weights, dtype=float)
    objective = np.concatenate([np.zeros(n), weights, -weights])
    return objective, _minimize(objective, *_programme(X))


def optimal_cost(X, weights=None):
    """The Fermat-Weber cost according to HiGHS."""
    return _solve(X, weights)[1].fun


def some_optimal_point(X):
    return _solve(X, None)[1].x[: np.shape(X)[1]]


def optimal_bounds(X, weights=None):
    """The greatest y_j - y_k over all optimal y, by a programme for each pair."""
    n = np.shape(X)[1]
    objective, result = _solve(X, weights)
    A, b, bounds = _programme(X)
    A, b = sparse.vstack([A, objective[None]]), np.append(b, result.fun + 1e-10)
    unit = np.eye(n, len(objective))
    return np.array(
        [[-_minimize(unit[k] - unit[j], A, b, bounds).fun for k in range(n)] for j in range(n)]
    )


def gap(X, y):
    """By how much the cost of y exceeds the optimum."""
    return cost(X, y) - optimal_cost(X)


def is_optimal(X, y):
    return gap(X, y) <= 1e-9 * max(cost(X, y), 1)


def share_an_optimal_point(X, columns):
    """Whether some optimal point of X is also optimal for the given columns alone."""
    X = np.asarray(X, dtype=float)
    m, n = X.shape
    A, b, bounds = _programme(X)
    A3, b3, _ = _programme(X[:, columns])
    A3 = A3.toarray()
    wide = np.zeros((len(A3), n + 4 * m))
    wide[:, columns], wide[:, n + 2 * m :] = A3[:, :3], A3[:, 3:]
    both = np.vstack([np.hstack([A.toarray(), np.zeros((A.shape[0], 2 * m))]), wide])
    objective = np.concatenate([np.zeros(n), np.repeat([1.0, -1.0, 1.0, -1.0], m)])
    joint = _minimize(objective, both, np.append(b, b3), bounds + [(None, None)] * (2 * m)).fun
    return joint <= optimal_cost(X) + optimal_cost(X[:, columns]) + 1e-8


def pairs_passing_the_papers_test(X, y):
    augmented = np.vstack([X, y])
    return [
        pair
        for pair in combinations(range(1, len(y)), 2)
        if is_optimal(augmented[:, (0, *pair)], y[[0, *pair]])
    ]


def single_linkage_rows(rng, m, n_taxa):
    """Random ultrametric trees, as rows of path lengths."""
    pairs = n_taxa * (n_taxa - 1) // 2
    return np.array([cophenet(linkage(rng.random(pairs), "single")) for _ in range(m)])
