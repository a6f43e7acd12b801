"""An unrooted tree for a table of distances, by balanced minimum evolution."""

import numpy as np
from scipy.spatial.distance import squareform

from sktrop._support.arrays import Floats, Integers
from sktrop.trees._agglomerate import join_neighbours
from sktrop.trees._consensus.shape import Shape, arrange

_ROUNDING = 1e-11  # distances are numbers of branches


def _joined(distances: Floats) -> Shape:
    n_taxa = len(distances)
    joins, lengths = join_neighbours(distances.copy())
    parents, places = np.full(len(lengths), -1), np.arange(len(lengths))
    for fork, children in enumerate(joins, n_taxa):
        parents[children], places[fork] = fork, -1
    return arrange(parents, places, lengths)


def _balanced_means(shape: Shape, rows: Floats) -> Floats:
    """Average a row for each taxon over each subtree of `quartets`, by halves at every fork."""
    children, n_nodes = shape.children(), len(shape.parents)
    means = np.zeros((2 * n_nodes, rows.shape[1]))
    means[:n_nodes][shape.places >= 0] = rows[shape.order]
    nodes, subtrees = shape.quartets()
    for node in nodes[::-1].tolist():
        means[node] = (means[children[node][0]] + means[children[node][1]]) / 2
    for node, (c, d) in zip(nodes.tolist(), subtrees[:, 2:].tolist(), strict=True):
        means[n_nodes + node] = (means[c] + means[d]) / 2
    return means


def _pairings(shape: Shape, distances: Floats) -> Floats:
    """Return for each inner branch the balanced distances AB + CD, AC + BD and BC + AD."""
    a, b, c, d = shape.quartets()[1].T
    shares = _balanced_means(shape, np.eye(len(distances)))
    means = _balanced_means(shape, distances)

    def between(one: Integers, other: Integers) -> Floats:
        return (shares[one] * means[other]).sum(axis=1)

    pairs = [(a, b, c, d), (a, c, b, d), (b, c, a, d)]
    return np.column_stack([between(w, x) + between(y, z) for w, x, y, z in pairs])


def _interchanged(shape: Shape, pairings: Floats, most: int) -> Shape:
    """Make the best interchanges of neighbours, of which no two touch."""
    (nodes, subtrees), parents = shape.quartets(), shape.parents.copy()
    gains = pairings[:, 0] - pairings[:, 1:].min(axis=1)
    touched: set[int] = set()
    for row in np.argsort(-gains, kind="stable")[: min(most, (gains > _ROUNDING).sum())]:
        node, (a, b, c, _) = nodes[row], subtrees[row]
        if touched.isdisjoint(ends := (node, shape.parents[node])):
            touched.update(ends)
            parents[b if pairings[row, 1] <= pairings[row, 2] else a] = shape.parents[node]
            parents[c] = node
    return arrange(parents, shape.places, shape.lengths)


def _balanced_length(shape: Shape, distances: Floats) -> float:
    """Return Pauplin's length: the sum of the distances, each halved for each fork on its path."""
    return float((distances * 0.5 ** shape_paths(shape, np.ones(len(shape.parents)))).sum())


def shape_paths(shape: Shape, lengths: Floats) -> Floats:
    """Return the table of paths between the taxa."""
    from sktrop.trees._path_lengths import fill_paths

    n_taxa = len(shape.order)
    row = np.empty((1, n_taxa * (n_taxa - 1) // 2))
    starts = np.array([0, len(lengths)])
    fill_paths(starts, shape.parents, lengths, shape.places, n_taxa, False, row)
    return squareform(row[0])


def _improved(shape: Shape, distances: Floats) -> tuple[Shape, Floats]:
    """Interchange neighbours until none shortens the tree. Return it with its `_pairings`."""
    length = _balanced_length(shape, distances)
    while True:
        pairings = _pairings(shape, distances)
        # Moves can undo each other's gains, but the best one alone is sure to gain.
        for most in (len(pairings), 1):
            trial = _interchanged(shape, pairings, most)
            if (new_length := _balanced_length(trial, distances)) < length:
                break
        else:
            return shape, pairings
        shape, length = trial, new_length


def _guessed(distances: Floats) -> Floats:
    """Give each pair that never met its shortest way through a third taxon, less that one's tip."""
    known = np.where(np.isnan(distances), np.inf, distances)
    guesses = known.copy()
    for taxon in np.flatnonzero(np.isinf(known).any(axis=1)):
        unmet, met = np.isinf(known[taxon]), np.isfinite(known[taxon])
        guesses[taxon, unmet] = (known[np.ix_(unmet, met)] + known[taxon, met]).min(axis=1) - 2
    return np.where(np.isinf(guesses), np.nanmax(distances) + 1, guesses)


def shortest_tree(distances: Floats) -> Shape:
    """Return a tree without lengths, which has a polytomy where the distances favour no branch."""
    distances = _guessed(distances)
    shape = _joined(distances)
    if len(distances) > 3:
        shape, pairings = _improved(shape, distances)
        is_idle = np.zeros(len(shape.parents), bool)
        is_idle[shape.quartets()[0]] = np.ptp(pairings, axis=1) <= _ROUNDING
        shape = shape.without(is_idle)
    return shape._replace(lengths=np.full(len(shape.parents), np.nan))
