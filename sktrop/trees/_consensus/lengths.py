"""Branch lengths that are typical of the trees, and the root that most of them share."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.trees._consensus.branches import ABSENT, Branches
from sktrop.trees._consensus.matching import Matches
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest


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

    A branch that no tree has is 0 long. If no tree has lengths, all are NaN.
    """
    found = np.maximum(branches.lengths[matches.nodes], 0)
    found[(matches.nodes == ABSENT) | np.isinf(found)] = np.nan
    if np.isnan(found).all():
        return np.full(len(shape.parents), np.nan)
    if not np.isnan(rates := _rates(found)).all():
        found *= np.nan_to_num(np.nanmedian(rates) / rates, nan=1)[:, np.newaxis]
    return np.append(np.nan, np.nan_to_num(column_medians(found[:, 1:])))


def shared_root(sample: Forest, branches: Branches, matches: Matches) -> tuple[int, float] | None:
    """Return the node above which most trees have their root, and its share of that branch."""
    holds_root = (matches.nodes == branches.roots[:, np.newaxis]) & (matches.nodes != ABSENT)
    node = int(holds_root.sum(axis=0).argmax())
    if 2 * holds_root[:, node].sum() <= len(sample):
        return None
    roots, sides = branches.roots[holds_root[:, node]], matches.sides[holds_root[:, node], node]
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = sample.lengths[roots] / branches.lengths[roots]
    shares = np.where(branches.codes[roots] == sides, shares, 1 - shares)
    shares = shares[(shares >= 0) & (shares <= 1)]
    return node, float(np.median(shares)) if len(shares) else 0.5
