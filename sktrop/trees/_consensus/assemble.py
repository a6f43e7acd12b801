"""From summed paths to the finished tree."""

import numpy as np

from sktrop.trees._branches import branches_of
from sktrop.trees._consensus.dates import dated, oldest_branch, tip_ages, tip_depths
from sktrop.trees._consensus.distances import PathSums
from sktrop.trees._consensus.lengths import (
    column_medians,
    common_lengths,
    rooted_as_usual,
    shared_root,
    typical_lengths,
    with_typical_paths,
)
from sktrop.trees._consensus.majority import has_all, majority_nodes, with_long_branches
from sktrop.trees._consensus.matching import match
from sktrop.trees._consensus.refine import refined
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._consensus.topology import first_tree
from sktrop.trees._consensus.weights import Weighing
from sktrop.trees._forest import Forest
from sktrop.trees._tree import Tree


def _without_a_fork(sample: Forest) -> Shape:
    """Return the tree of one or two taxa, with the median path cut in the ratio of their depths."""
    branches, nodes = branches_of(sample), np.arange(-1, len(sample.taxa))
    paths = branches.lengths[branches.is_branch & np.isfinite(branches.lengths)]
    (path,) = column_medians(np.append(np.maximum(paths, 0), np.nan)[:, np.newaxis])
    tips = np.maximum(column_medians(tip_depths(sample)), 0)
    tips = tips if tips.sum() > 0 else np.ones(len(tips))
    return Shape(np.minimum(nodes, 0), nodes, np.append(np.nan, tips * (path / tips.sum())))


def _measured(shape: Shape, sample: Forest) -> Shape:
    """Give an unrooted tree its lengths, and its root if the trees have one."""
    branches = branches_of(sample)
    matches = match(shape, sample, branches)
    root, tips = shared_root(branches, matches), tip_ages(sample)
    if tips is not None and root is None and not tips.any():
        shape = dated(shape.rooted_above(oldest_branch(shape, sample, tips)), sample, tips)
        # The trees' root may be a polytomy, which then stays one.
        return shape.without((shape.parents == 0) & (shape.places < 0) & (shape.lengths == 0))
    if (lengths := common_lengths(branches, matches)) is not None:
        shape = shape._replace(lengths=lengths)
    elif tips is not None and root is not None:
        return dated(shape.rooted_above(root), sample, tips)
    else:
        shape = shape._replace(lengths=typical_lengths(shape, branches, matches))
        shape = with_typical_paths(shape, sample)
    return shape if root is None else rooted_as_usual(shape, root, sample, branches, matches)


def assemble(sums: PathSums, sample: Forest, weighing: Weighing) -> Tree:
    """Return the consensus of the trees whose paths were summed, given a sample of them."""
    if not (is_seen := sums.counts.diagonal() > 0).any():
        raise ValueError("The trees have none of the taxa, so they have no consensus.")
    sample = sample.on_taxa(is_seen)
    if len(sample.taxa) < 3:
        return _without_a_fork(sample).to_tree(sample.taxa)
    branches = branches_of(sample, weighing.min_support)
    weights, unseen = weighing.inner_weights(sample, branches), 1 - len(sample) / sums.n_trees
    shape = refined(first_tree(sums.means()), sample, branches, weights, unseen)
    if not has_all(shape, branches.codes[common := majority_nodes(sample, branches, weights)]):
        distances = with_long_branches(sums.means(), sample, common)
        shape = refined(first_tree(distances), sample, branches, weights, unseen)
    return _measured(shape, sample).to_tree(sample.taxa)
