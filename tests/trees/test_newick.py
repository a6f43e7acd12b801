import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees import Tree
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._newick import newick_lines
from tests.trees.reference import nested_trees, newick

LABELS = st.sampled_from(["", "95", "0.5/100", "/1", "n_1", "a b", "it's", "é,(", "1e-05"])


def assert_same_text(trees):
    for labels in (False, True):
        expected = "".join(tree.to_newick(labels=labels) + "\n" for tree in trees)
        assert b"".join(newick_lines(trees, labels=labels)).decode() == expected


@given(st.lists(nested_trees(["A", "b c", "it's", "ÿ", "E"]), min_size=1, max_size=4), st.data())
def test_lines_are_those_of_to_newick(nested, data):
    trees = as_trees([*map(newick, nested), "(X,(Y,Z));"])
    for k in range(0, len(trees), 2):
        tree = trees[k].prune(trees[k].taxa[: k // 2])
        trees[k] = tree._with_labels([data.draw(LABELS) for _ in range(tree._n_nodes())])
    assert_same_text(trees)


def test_lengths_are_written_as_repr_writes_them():
    rng = np.random.default_rng(0)
    lengths = [0.0, -0.0, -1.5, math.nan, 5e-324, 1e300, 0.1 + 0.2]
    for power in range(-30, 20):
        lengths += [
            ten := float(f"1e{power}"),
            math.nextafter(ten, 0),
            math.nextafter(ten, 2 * ten),
        ]
        for n_digits in range(1, 18):
            lengths.append(float(f"{'9' * n_digits}e{power - n_digits}"))
            lengths += [float(f"{x:.{n_digits}f}e{power}") for x in rng.random(80)]
    shape = {"taxa": ("A", "B"), "parents": [-1, 0, 0], "leaves": [-1, 0, 1]}
    trees = [Tree(**shape, lengths=lengths[k : k + 3]) for k in range(0, len(lengths) - 2, 3)]
    assert len(list(newick_lines(trees, labels=False))) > 1
    assert_same_text(trees)


def test_no_trees_give_no_text():
    assert list(newick_lines([], labels=True)) == []
