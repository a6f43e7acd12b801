"""Slow, obvious trees: a node is (name or list of nodes, branch length)."""

import itertools

import numpy as np
from hypothesis import strategies as st

from sktrop.trees import TreeVectorizer


def vectors(trees, **parameters):
    return TreeVectorizer(**parameters).fit_transform(trees).tolist()


def newick(node):
    content, length = node
    if isinstance(content, str):
        return "'" + content.replace("'", "''") + f"':{length}"
    return "(" + ",".join(map(newick, content)) + f"):{length}"


def edges_above_each_leaf(node, address=()):
    content, length = node
    if isinstance(content, str):
        return {content: {(address, length)}}
    return {
        name: edges | {(address, length)}
        for k, child in enumerate(content)
        for name, edges in edges_above_each_leaf(child, (*address, k)).items()
    }


def path_lengths(node, taxa, count_edges=False):
    above = edges_above_each_leaf(node)
    return [
        sum(1 if count_edges else length for _, length in above[a] ^ above[b])
        if a in above and b in above
        else np.nan
        for a, b in itertools.combinations(taxa, 2)
    ]


def unrooted_edges(node, taxa):
    """An edge of the unrooted tree on `taxa` is a way to cut them in two."""
    above = {name: edges for name, edges in edges_above_each_leaf(node).items() if name in taxa}
    sides = [
        frozenset(name for name in above if edge in above[name])
        for edge in set().union(*above.values())
    ]
    cuts = {frozenset([side, frozenset(above) - side]) for side in sides}
    return [
        sum(any(a in side and b not in side for side in cut) for cut in cuts)
        if a in above and b in above
        else np.nan
        for a, b in itertools.combinations(sorted(taxa), 2)
    ]


@st.composite
def nested_trees(draw, names):
    """Trees with polytomies, nodes with one child and zero lengths."""
    lengths = st.integers(0, 40).map(lambda quarters: quarters / 4)
    nodes = [(name, draw(lengths)) for name in draw(st.permutations(names))]
    while len(nodes) > 1:
        size = min(draw(st.sampled_from([2, 2, 3, 1])), len(nodes))
        start = draw(st.integers(0, len(nodes) - size))
        nodes[start : start + size] = [(nodes[start : start + size], draw(lengths))]
    return nodes[0]


def caterpillar(n_leaves):
    return "(" * (n_leaves - 1) + "t0:1" + "".join(f",t{k}:1):1" for k in range(1, n_leaves)) + ";"
