"""Branch lengths that are typical of the trees, and the root that most of them share."""

import numpy as np

from sktrop._support.arrays import Floats
from sktrop._support.sampling import evenly_spaced
from sktrop.trees._branches import ABSENT, Branches
from sktrop.trees._consensus.matching import Matches
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest, forest_of

_ROUNDING = 1e-12
_TAXA_FOR_SCALE, _TREES_FOR_SCALE = 32, 1000  # half a million paths settle one number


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

    A branch that no tree measures is 0 long. If no tree has lengths, all are NaN.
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


def with_typical_paths(shape: Shape, sample: Forest) -> Shape:
    """Scale all lengths so that half of the paths are longer than their median in the trees.

    Medians of branches do not add up to the medians of paths, least of all where trees disagree.
    """
    rows = np.flatnonzero(sample.has_all_lengths())
    if not len(rows) or np.isnan(shape.lengths[1:]).any():
        return shape
    n_taxa = len(sample.taxa)
    is_kept = np.isin(np.arange(n_taxa), shape.order[evenly_spaced(n_taxa, _TAXA_FOR_SCALE)])
    few = sample[rows[evenly_spaced(len(rows), _TREES_FOR_SCALE)]].on_taxa(is_kept)
    usual = column_medians(few.paths("lengths"))
    (own,) = forest_of([shape.to_tree(sample.taxa)], few.taxa).paths("lengths")
    if not (is_usable := (usual > 0) & (own > 0)).any():
        return shape
    scale = np.median(usual[is_usable] / own[is_usable])
    return shape if abs(scale - 1) < _ROUNDING else shape._replace(lengths=scale * shape.lengths)


def common_lengths(branches: Branches, matches: Matches) -> Floats | None:
    """Return the lengths, if each tree has each branch that it could, and equally long."""
    is_decisive = matches.is_decisive
    if (is_decisive != matches.is_concordant).any() or not is_decisive[:, 1:].any(axis=0).all():
        return None
    found = np.where(is_decisive, branches.lengths[matches.nodes], np.nan)
    longest = np.fmax.reduce(found, axis=0)
    return None if (found < longest).any() else np.where(np.isinf(longest), np.nan, longest)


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
