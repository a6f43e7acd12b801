"""From summed paths to the finished tree."""

from collections.abc import Collection

import numpy as np

from sktrop.trees._consensus.branches import branches_of
from sktrop.trees._consensus.dates import dated, oldest_branch, tip_ages
from sktrop.trees._consensus.distances import PathSums
from sktrop.trees._consensus.lengths import column_medians, shared_root, typical_lengths
from sktrop.trees._consensus.matching import match
from sktrop.trees._consensus.sample import orderless_sample
from sktrop.trees._consensus.shape import Shape, arrange
from sktrop.trees._consensus.topology import shortest_tree
from sktrop.trees._forest import Forest
from sktrop.trees._tree import Tree


def _without_a_fork(sample: Forest) -> Shape:
    """Return the tree of one or two taxa, with its root in the middle."""
    branches, n_taxa = branches_of(sample), len(sample.taxa)
    paths = branches.lengths[branches.is_branch & np.isfinite(branches.lengths)]
    half = column_medians(np.append(paths, np.nan)[:, np.newaxis])[0] / 2
    nodes = np.arange(-1, n_taxa)
    return Shape(np.minimum(nodes, 0), nodes, np.where(nodes < 0, np.nan, half))


def _measured(shape: Shape, sample: Forest) -> Shape:
    """Give an unrooted tree its lengths, and its root if the trees have one."""
    branches = branches_of(sample)
    matches = match(shape, sample, branches)
    root, tips = shared_root(sample, branches, matches), tip_ages(sample)
    if tips is None or (tips.any() and root is None):
        shape = shape._replace(lengths=typical_lengths(shape, branches, matches))
        return shape.rooted_above(*root) if root else shape
    shape = shape.rooted_above(*(root or (oldest_branch(shape, sample, tips), 0.5)))
    shape = dated(shape, sample, tips)
    if root is None:  # the trees' root may be a polytomy, which then stays one
        is_new = (shape.parents == 0) & (shape.places < 0) & (shape.lengths == 0)
        shape = arrange(*shape.without(is_new), 0)
    return shape


def assemble(forest: Forest, sums: PathSums, outgroup: Collection[str] | None) -> Tree:
    """Return the consensus of the trees whose paths were summed."""
    sample = orderless_sample(forest).on_taxa(sums.counts.diagonal() > 0)
    if len(sample.taxa) < 3:
        return _without_a_fork(sample).to_tree(sample.taxa)
    return _measured(shortest_tree(sums.means()), sample).to_tree(sample.taxa)
