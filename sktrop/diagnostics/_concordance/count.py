"""Collect the votes of all the trees, and make the record."""

from functools import partial

import numpy as np

from sktrop._support.arrays import Integers
from sktrop._support.limits import require_memory
from sktrop._support.multiple_tests import q_values
from sktrop.diagnostics._concordance.evidence import p_values
from sktrop.diagnostics._concordance.record import Branch, Clade, Concordance
from sktrop.diagnostics._concordance.reference import on_common_taxa, written_as
from sktrop.diagnostics._concordance.topologies import count_topologies
from sktrop.diagnostics._concordance.votes import (
    CONCORDANT,
    FIRST,
    SECOND,
    UNRESOLVED,
    Ballot,
    cast_votes,
)
from sktrop.trees._branches import support_share
from sktrop.trees._consensus.shape import Shape, arrange
from sktrop.trees._forest import Forest, forest_of
from sktrop.trees._tree import Tree


def _poll(forest: Forest, shape: Shape, min_support: float | None) -> Ballot:
    n_branches, n_done = len(shape.quartets()[0]), 0
    require_memory(
        len(forest) * n_branches,
        f"The votes of {len(forest):,} trees on {n_branches:,} branches",
        "Keep fewer trees with thin.",
        "Keep fewer trees with --thin.",
    )
    votes = np.empty((len(forest), n_branches), np.int8)
    counts, leanings = (np.zeros((n_branches, n), np.int64) for n in (UNRESOLVED + 1, 2))
    vote = partial(cast_votes, shape=shape, min_support=min_support)
    for ballot in forest.map_blocks(vote, with_paths=False):
        votes[n_done : (n_done := n_done + len(ballot.votes))] = ballot.votes
        counts += ballot.counts
        leanings += ballot.leanings
    return Ballot(votes, counts, leanings)


def _by_size(clade: Clade) -> tuple[int, Clade]:
    return len(clade), clade


def _smaller(one: Clade, other: Clade) -> Clade:
    return min(tuple(sorted(one)), tuple(sorted(other)), key=_by_size)


def _subtree(names: Clade, spans: Integers, node: int) -> Clade:
    """Return the taxa of a subtree that is numbered as in `Shape.quartets`."""
    first, end = spans[node % len(spans)]
    return tuple(sorted(names[first:end] if node < len(spans) else names[:first] + names[end:]))


def _clade_first(a: Clade, b: Clade, c: Clade, d: Clade) -> tuple[Clade, ...]:
    """Order the subtrees as `Branch` promises. AB|CD and AC|BD stay the splits that they are."""
    if _smaller(a + b, c + d)[0] not in a + b:
        a, b, c, d = c, d, a, b
    return (a, b, c, d) if _by_size(c) < _by_size(d) else (b, a, d, c)


def _describe(reference: Tree, shape: Shape, taxa: Clade, ballot: Ballot) -> list[Branch]:
    """Return the unnumbered branches, and relabel the votes so that FIRST is the commoner."""
    (nodes, quartets), alternatives = shape.quartets(), ballot.counts[:, FIRST : SECOND + 1]
    for column in np.flatnonzero(alternatives[:, 0] < alternatives[:, 1]):
        votes = ballot.votes[:, column]
        votes[(votes == FIRST) | (votes == SECOND)] ^= FIRST ^ SECOND
        for pair in (alternatives, ballot.leanings, quartets):
            pair[column, :2] = pair[column, [1, 0]]
    p, q, is_tested = (
        p_values(alternatives, ballot.leanings),
        np.ones(len(nodes)),
        quartets[:, 0] >= 0,
    )
    q[is_tested] = q_values(p[is_tested])

    names = tuple(taxa[place] for place in shape.order)
    taxa_of = partial(_subtree, names, np.column_stack(shape.spans()))
    branches = []
    for k, (own_nodes, label) in enumerate(written_as(reference, shape, taxa)):
        subtrees: tuple[Clade, ...] = ()
        rivals: tuple[Clade, Clade] = (), ()
        if is_tested[k]:
            a, b, c, d = subtrees = _clade_first(*map(taxa_of, quartets[k]))
            rivals = _smaller(a + c, b + d), _smaller(b + c, a + d)
        counts = ballot.counts[k].tolist()
        branch = Branch(
            number=0,
            clade=_smaller(taxa_of(nodes[k]), taxa_of(nodes[k] + len(shape.parents))),
            decisive=sum(counts[CONCORDANT:]),
            concordant=counts[CONCORDANT],
            alternatives=(counts[FIRST], counts[SECOND]),
            unresolved=counts[UNRESOLVED],
            p_value=float(p[k]),
            q_value=float(q[k]),
            rivals=rivals,
            subtrees=subtrees,
            length=float(shape.lengths[nodes[k]]),
            label=label,
            nodes=own_nodes,
        )
        branches.append(branch)
    return branches


def count_concordance(
    forest: Forest, reference: Tree, min_support: float | None = None
) -> Concordance:
    """Return the concordance of the trees with `reference`. Warn of names that do not match."""
    reference, forest, *unmatched = on_common_taxa(reference, forest)
    min_support, branches = support_share(min_support), []
    votes = np.empty((len(forest), 0), np.int8)
    if len(forest.taxa) > 3:
        nodes = forest_of([reference], forest.taxa)
        shape = arrange(nodes.parents.astype(int), nodes.places.astype(int), nodes.lengths)
        ballot = _poll(forest, shape, min_support)
        found = _describe(reference, shape, forest.taxa, ballot)
        order = sorted(range(len(found)), key=lambda k: _by_size(found[k].clade))
        branches = [found[k]._replace(number=number) for number, k in enumerate(order, 1)]
        votes = ballot.votes.take(order, axis=1) if order else votes
    topologies = count_topologies(forest, min_support)
    return Concordance(
        reference.to_newick(), forest.taxa, branches, votes, topologies, min_support, *unmatched
    )
