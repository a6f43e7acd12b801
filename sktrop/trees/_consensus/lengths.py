"""Branch lengths that are typical of the trees, and the root that most of them share."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.trees._consensus.branches import ABSENT, Branches
from sktrop.trees._consensus.matching import Matches
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest

_ROUNDING = 1e-12


def column_medians(table: Floats) -> Floats:
    """Return the median of each column's numbers, or NaN if it has none."""
    ordered, counts = np.sort(table, axis=0), (~np.isnan(table)).sum(axis=0)
    columns = np.arange(table.shape[1])
    return (ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]) / 2


def _rates(found: Floats) -> Floats:
    """Return how long each tree is beside the medians of the same branches; NaN if it has none."""
    usual = np.where(np.isnan(found), 0, column_medians(found)).sum(axis=1)
    own = np.nansum(found, axis=1)
    return np.divide(own, usual, out=np.full(len(own), np.nan), where=(own > 0) & (usual > 0))


def typical_lengths(shape: Shape, branches: Branches, matches: Matches) -> Floats:
    """Return each branch's median in the trees that have it, with all brought to the median rate.

    An inner branch that no tree has is 0 long. If no tree has lengths, all are NaN.
    """
    # A taxon that never meets its sister still has a tip of its own in each tree.
    is_lone = (shape.places >= 0) & ~matches.is_decisive.any(axis=0)
    found = np.maximum(branches.lengths[matches.nodes], 0)
    found[~(matches.is_decisive | is_lone) | (matches.nodes == ABSENT) | np.isinf(found)] = np.nan
    if np.isnan(found).all():
        return np.full(len(shape.parents), np.nan)
    if not np.isnan(rates := _rates(found)).all():
        found *= np.nan_to_num(np.nanmedian(rates) / rates, nan=1)[:, np.newaxis]
    return np.append(np.nan, np.nan_to_num(column_medians(found[:, 1:])))


def with_typical_paths(shape: Shape, sample: Forest, branches: Branches) -> Shape:
    """Scale all lengths so that half of the trees have a longer mean path, on their own taxa.

    Medians of branches do not add up to the medians of paths, least of all where trees disagree.
    """
    tops, n_taxa = sample.starts[:-1], sample.presence.sum(axis=1)
    n_paths = branches.sizes * (np.repeat(n_taxa, np.diff(sample.starts)) - branches.sizes)
    own = np.add.reduceat(np.where(branches.is_branch, branches.lengths, 0) * n_paths, tops)
    first, end = (bounds[1:] for bounds in shape.spans())
    running = np.pad(sample.presence[:, shape.order].cumsum(axis=1), [(0, 0), (1, 0)])
    below = running[:, end] - running[:, first]
    fitted = (shape.lengths[1:] * (below * (n_taxa[:, np.newaxis] - below))).sum(axis=1)
    if not (is_usable := np.isfinite(own) & (own > 0) & (fitted > 0)).any():
        return shape
    scale = np.median(own[is_usable] / fitted[is_usable])
    return shape if abs(scale - 1) < _ROUNDING else shape._replace(lengths=scale * shape.lengths)


def are_all_alike(branches: Branches, matches: Matches) -> bool:
    """Tell whether each tree has each branch that it could, and with the same length."""
    if (matches.is_decisive != matches.is_concordant).any():
        return False
    found = np.where(matches.is_decisive, branches.lengths[matches.nodes], np.nan)
    return not (found < np.fmax.reduce(found, axis=0)).any()


def shared_root(branches: Branches, matches: Matches) -> int | None:
    """Return the node above which more than half of the trees have their root."""
    counts = ((matches.nodes == branches.roots[:, np.newaxis]) & matches.is_concordant).sum(axis=0)
    return int(counts.argmax()) if 2 * counts.max() > len(branches.roots) else None


def rooted_as_usual(
    shape: Shape, node: int, sample: Forest, branches: Branches, matches: Matches
) -> Shape:
    """Cut the branch above `node` in the proportions of the trees that have their root on it."""
    rows = (matches.nodes[:, node] == branches.roots) & matches.is_concordant[:, node]
    roots = branches.roots[rows]
    parts = np.column_stack(
        [sample.lengths[roots], branches.lengths[roots] - sample.lengths[roots]]
    )
    is_below = branches.codes[roots] == matches.sides[rows, node]
    parts = np.where(is_below[:, np.newaxis], parts, parts[:, ::-1])
    usual = np.maximum(column_medians(np.where(np.isfinite(parts), parts, np.nan)), 0)
    usual = usual if usual.sum() > 0 else np.ones(2)
    return shape.rooted_above(node, *usual * (shape.lengths[node] / usual.sum()))
