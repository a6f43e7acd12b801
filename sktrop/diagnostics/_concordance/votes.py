"""What each tree of a block says of each inner branch of the reference."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags, Integers, frozen
from sktrop._support.jit import helper, kernel
from sktrop.trees._consensus.branches import ABSENT, Branches, Codes, branches_of, find_branches
from sktrop.trees._consensus.matching import match
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest

Votes = NDArray[np.int8]

NOT_DECISIVE, CONCORDANT, FIRST, SECOND, OTHER, UNRESOLVED = range(6)


class Ballot(NamedTuple):
    """The votes of some trees, in the order of `Shape.quartets`. FIRST is AC|BD."""

    votes: Votes
    counts: Integers  # (n_branches, 6): how often each vote was cast
    leanings: Integers  # (n_branches, 2): trees with AC|BD and BC|AD on one taxon of each


@kernel
def _mark_unresolved(
    starts: Integers,
    parents: NDArray[np.intc],
    codes: Codes,
    is_branch: Flags,
    positions: Integers,
    sides: Codes,
    spans: Integers,
    scratch: Integers,
    running: Codes,
    votes: Votes,
) -> None:
    """Find the OTHER votes whose split would resolve a polytomy of the tree.

    One side of such a split is a union of the subtrees below the polytomy. So put each subtree's
    code at one of its taxa, in the reference's order: the side holds codes that sum to its own.
    """
    fork, n_ways, last_way, way_before, position = (
        scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    )  # fmt: skip
    for tree in range(len(votes)):
        top, n_nodes = starts[tree], starts[tree + 1] - starts[tree]
        for node in range(n_nodes):
            n_ways[node], last_way[node], position[node] = node > 0, ABSENT, positions[top + node]
            fork[node] = above = fork[parents[top + node]] if node else 0
            if is_branch[top + node]:
                fork[node], way_before[node], last_way[above] = node, last_way[above], node
                n_ways[above] += 1
        for node in range(n_nodes - 1, 0, -1):
            position[parents[top + node]] = max(position[parents[top + node]], position[node])
        for node in range(n_nodes):
            if n_ways[node] < 4:
                continue
            for k in range(len(running)):
                running[k] = 0
            way = last_way[node]
            while way != ABSENT:
                running[position[way] + 1], way = codes[top + way], way_before[way]
            for k in range(1, len(running)):
                running[k] ^= running[k - 1]
            for branch in range(votes.shape[1]):
                held = running[spans[0, branch]] ^ running[spans[1, branch]] ^ sides[tree, branch]
                if votes[tree, branch] == OTHER and (not held or held == running[-1] ^ codes[top]):
                    votes[tree, branch] = UNRESOLVED


@helper
def _shared_level(parents: NDArray[np.intc], levels: Integers, one: int, other: int) -> int:
    """Return the number of branches above the common ancestor of two nodes."""
    while one != other:
        one, other = min(one, other), parents[max(one, other)]
    return int(levels[one])


@kernel
def _count_leanings(
    starts: Integers,
    parents: NDArray[np.intc],
    is_branch: Flags,
    leaves: NDArray[np.intc],
    votes: Votes,
    levels: Integers,
    leanings: Integers,
) -> None:
    """Count the OTHER votes of trees in which the four `leaves` form AC|BD, and BC|AD."""
    for tree in range(len(votes)):
        own = parents[starts[tree] : starts[tree + 1]]
        for node in range(len(own)):
            levels[node] = levels[own[node]] + is_branch[starts[tree] + node] if node else 0
        for branch in range(votes.shape[1]):
            if votes[tree, branch] != OTHER or leaves[tree, branch, 0] == ABSENT:
                continue
            four = leaves[tree, branch]
            a, b, c, d = np.int64(four[0]), np.int64(four[1]), np.int64(four[2]), np.int64(four[3])
            # Two of the three pairings tie, so the one that the tree has beats both others.
            first = _shared_level(own, levels, a, c) + _shared_level(own, levels, b, d)
            second = _shared_level(own, levels, b, c) + _shared_level(own, levels, a, d)
            leanings[branch, 0] += first > second
            leanings[branch, 1] += second > first


def _first_leaves(shape: Shape, block: Forest, subtrees: Integers) -> NDArray[np.intc]:
    """Return the node of the first taxon that each tree has of each subtree, if it has one."""
    n_taxa, n_nodes, (first, end) = len(block.taxa), len(shape.parents), shape.spans()
    following = np.full((len(block), n_taxa + 1), n_taxa, np.intc)
    following[:, :-1] = np.where(block.presence[:, shape.order], np.arange(n_taxa), n_taxa)
    following = np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]
    outside = np.where(following[:, :1] < first, following[:, :1], following[:, end])
    positions = np.hstack([following[:, first], outside])[:, subtrees % (2 * n_nodes)]

    rows = np.repeat(np.arange(len(block)), np.diff(block.starts))
    node_of = np.empty((len(block), n_taxa + 1), np.intc)
    node_of[rows, block.places] = np.arange(len(rows)) - block.starts[rows]
    node_of = node_of[:, np.append(shape.order, -1)]
    leaves = node_of[np.arange(len(block))[:, np.newaxis, np.newaxis], positions]
    leaves[:, subtrees[:, 0] == ABSENT] = ABSENT
    return leaves


def _split_votes(shape: Shape, block: Forest, branches: Branches) -> tuple[Votes, Codes]:
    """Return the votes but for UNRESOLVED, and the code of each branch's side in each tree."""
    matches, (nodes, subtrees) = match(shape, block, branches), shape.quartets()
    votes = np.full((len(block), len(nodes)), OTHER, np.int8)
    for vote in (FIRST, SECOND):
        rivals = matches.sides[:, subtrees[:, vote - FIRST]] ^ matches.sides[:, subtrees[:, 2]]
        votes[(find_branches(block, branches, rivals) != ABSENT) & (subtrees[:, 0] >= 0)] = vote
    votes[matches.is_concordant[:, nodes]] = CONCORDANT
    votes[~matches.is_decisive[:, nodes]] = NOT_DECISIVE
    return votes, frozen(matches.sides[:, nodes], np.uint64)


def cast_votes(block: Forest, shape: Shape, min_support: float | None) -> Ballot:
    """Return the votes on an unrooted `shape` of the block's taxa."""
    branches, (nodes, subtrees) = branches_of(block, min_support), shape.quartets()
    votes, sides = _split_votes(shape, block, branches)
    trees = frozen(block.starts, np.int64), frozen(block.parents, np.intc)
    scratch = np.empty((5, np.diff(block.starts).max()), np.int64)
    _mark_unresolved(
        *trees, branches.codes, branches.is_branch,
        np.append(np.argsort(shape.order), ABSENT)[block.places], sides,
        frozen(np.array(shape.spans())[:, nodes], np.int64),
        scratch, np.empty(len(block.taxa) + 1, np.uint64), votes,
    )  # fmt: skip
    counts = np.column_stack([(votes == vote).sum(axis=0) for vote in range(UNRESOLVED + 1)])
    leanings = counts[:, FIRST : SECOND + 1].copy()
    leaves = frozen(_first_leaves(shape, block, subtrees), np.intc)
    _count_leanings(*trees, branches.is_branch, leaves, votes, scratch[0], leanings)
    return Ballot(votes, counts, leanings)
