import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sktrop.datasets import make_gene_trees
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._splits import to_bits, to_flags
from tests.trees.reference import caterpillar, nested_trees, newick


def clades(node):
    if isinstance(node[0], str):
        return [{node[0]}]
    below = [clade for child in node[0] for clade in clades(child)]
    return [*below, set().union(*below)]


def named(splits, taxa):
    """Each tree's taxa and the sorted list of its sides."""
    sides = [sorted(np.array(taxa)[row]) for row in to_flags(splits.sides, len(taxa))]
    return [
        (set(np.array(taxa)[present]), sorted(sides[k] for k in splits.numbers[start:stop]))
        for present, start, stop in zip(
            to_flags(splits.present, len(taxa)), splits.starts, splits.starts[1:], strict=False
        )
    ]


NAMES = st.lists(st.sampled_from("ABCDEFGHI"), min_size=2, unique=True)


@given(st.lists(NAMES.flatmap(nested_trees), min_size=1, max_size=4), NAMES, st.integers(0, 130))
def test_splits_are_those_of_the_pruned_unrooted_tree(nodes, wanted, n_absent):
    taxa = [*wanted[:1], *(f"x{k}" for k in range(n_absent)), *wanted[1:]]
    expected = []
    for node in nodes:
        present = clades(node)[-1] & set(taxa)
        first = min(present, key=taxa.index, default=None)
        sides = {frozenset(present - c if first in c else present & c) for c in clades(node)}
        inner = [sorted(side) for side in sides if 2 <= len(side) <= len(present) - 2]
        expected.append((present, sorted(inner)))
    splits = forest_of(as_trees([newick(node) + ";" for node in nodes]), taxa).splits()
    assert named(splits, taxa) == expected
    assert len(np.unique(splits.sides, axis=0)) == len(splits.sides)


def test_a_side_keeps_its_number_while_the_table_grows():
    trees = list(make_gene_trees(1500, n_taxa=100, depth=0.1, random_state=0)[0])
    splits = forest_of(trees * 2, trees[0].taxa).splits()
    assert (np.diff(splits.starts) == 97).all()
    assert np.array_equal(*np.split(splits.numbers, 2))
    assert np.array_equal(splits.tally(0, 1500), splits.tally(1500, 3000))
    assert len(np.unique(splits.sides, axis=0)) == len(splits.sides) > 1 << 16


def test_a_caterpillar_across_several_words():
    taxa = [f"t{k}" for k in range(200)]
    flags = to_flags(forest_of(as_trees([caterpillar(200)]), taxa).splits().sides, 200)
    assert np.array_equal(flags, np.arange(200) >= np.arange(198, 1, -1)[:, None])
    assert np.array_equal(to_flags(to_bits(flags), 200), flags)
