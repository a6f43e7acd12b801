"""What each tree of a block says of each inner branch of the reference."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags, Integers, frozen
from sktrop._support.jit import helper, kernel
from sktrop.trees._branches import ABSENT, Branches, Codes, branches_of, find_branches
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
    positions: Integers,
    beginnings: Integers,
    votes: Votes,
    levels: Integers,
    next_leaf: Integers,
    leanings: Integers,
) -> None:
    """Count the OTHER votes whose tree has AC|BD, and BC|AD, on its first taxon of each subtree.

    With the reference's taxa in a circle, each subtree is an arc that starts at `beginnings`.
    """
    n_taxa = len(next_leaf)
    for tree in range(len(votes)):
        top, own, leaf = starts[tree], parents[starts[tree] : starts[tree + 1]], ABSENT
        for position in range(n_taxa):
            next_leaf[position] = ABSENT
        for node in range(len(own)):
            levels[node] = levels[own[node]] + is_branch[top + node] if node else 0
            if positions[top + node] != ABSENT:
                next_leaf[positions[top + node]] = node
        for _ in range(2):  # the second round closes the circle
            for position in range(n_taxa - 1, -1, -1):
                if next_leaf[position] != ABSENT:
                    leaf = next_leaf[position]
                next_leaf[position] = leaf
        for branch in range(votes.shape[1]):
            if votes[tree, branch] == OTHER and beginnings[branch, 0] != ABSENT:
                a, b = next_leaf[beginnings[branch, 0]], next_leaf[beginnings[branch, 1]]
                c, d = next_leaf[beginnings[branch, 2]], next_leaf[beginnings[branch, 3]]
                # Two of the three pairings tie, so the one that the tree has beats both others.
                first = _shared_level(own, levels, a, c) + _shared_level(own, levels, b, d)
                second = _shared_level(own, levels, b, c) + _shared_level(own, levels, a, d)
                leanings[branch, 0] += first > second
                leanings[branch, 1] += second > first


def _split_votes(shape: Shape, block: Forest, branches: Branches) -> tuple[Votes, Codes]:
    """Return the votes but for UNRESOLVED, and the code of each branch's side in each tree."""
    matches, (nodes, subtrees) = match(shape, block, branches), shape.quartets()
    sides_of: Callable[[Integers], Codes] = partial(np.take, matches.sides, axis=1)
    votes = np.full((len(block), len(nodes)), OTHER, np.int8)
    for vote in (FIRST, SECOND):
        rivals = sides_of(subtrees[:, vote - FIRST]) ^ sides_of(subtrees[:, 2])
        votes[(find_branches(block, branches, rivals) != ABSENT) & (subtrees[:, 0] >= 0)] = vote
    votes[matches.is_concordant[:, nodes]] = CONCORDANT
    votes[~matches.is_decisive[:, nodes]] = NOT_DECISIVE
    return votes, sides_of(nodes)


def cast_votes(block: Forest, shape: Shape, min_support: float | None) -> Ballot:
    """Return the votes on an unrooted `shape` of the block's taxa."""
    branches, (nodes, subtrees) = branches_of(block, min_support), shape.quartets()
    votes, sides = _split_votes(shape, block, branches)
    n_taxa, (first, end) = len(block.taxa), shape.spans()
    trees = frozen(block.starts, np.int64), frozen(block.parents, np.intc)
    positions = np.append(np.argsort(shape.order), ABSENT)[block.places]
    scratch = np.empty((5, np.diff(block.starts).max()), np.int64)
    # Only a polytomy, which leaves a tree short of 2n - 3 branches, can be unresolved.
    if branches.is_branch.sum() < np.maximum(2 * block.presence.sum(axis=1) - 3, 0).sum():
        _mark_unresolved(
            *trees, branches.codes, branches.is_branch, positions, sides,
            np.array([first[nodes], end[nodes]]), scratch, np.empty(n_taxa + 1, np.uint64), votes,
        )  # fmt: skip
    counts = np.column_stack([(votes == vote).sum(axis=0) for vote in range(UNRESOLVED + 1)])
    leanings = counts[:, FIRST : SECOND + 1].copy()
    beginnings = np.where(subtrees == ABSENT, ABSENT, np.append(first, end % n_taxa)[subtrees])
    _count_leanings(
        *trees, branches.is_branch, positions, beginnings, votes,
        scratch[0], np.empty(n_taxa, np.int64), leanings,
    )  # fmt: skip
    return Ballot(votes, counts, leanings)
