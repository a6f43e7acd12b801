"""Labels stay on their splits when a tree is pruned or rooted."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._rooting import root_on
from tests.trees.reference import nested_trees, newick, vectors

TAXA = list("ABCDEFG")
SOME_TAXA = st.sets(st.sampled_from(TAXA), min_size=1, max_size=4)


def clades(tree):
    state = tree.__getstate__()
    below = [{tree.taxa[leaf]} if leaf >= 0 else set() for leaf in state["leaves"]]
    for node in range(len(below) - 1, 0, -1):
        below[state["parents"][node]] |= below[node]
    return below


def supports_by_split(tree, taxa):
    found = {}
    for clade, label in zip(clades(tree), tree._node_labels(), strict=True):
        sides = frozenset(clade & taxa), frozenset(taxa - clade)
        if label and min(map(len, sides)) > 1:
            found.setdefault(frozenset(sides), set()).add(int(label))
    return found


def best(found):
    return {split: max(supports) for split, supports in found.items()}


@st.composite
def supported_trees(draw):
    tree = as_trees([newick(draw(nested_trees(TAXA)))])[0]
    return tree._with_labels([str(draw(st.integers(0, 100))) for _ in range(tree._n_nodes())])


@given(supported_trees(), SOME_TAXA)
def test_a_pruned_split_has_the_best_support_of_those_that_became_it(tree, removed):
    left = set(TAXA) - removed
    expected = {split: {support} for split, support in best(supports_by_split(tree, left)).items()}
    assert supports_by_split(tree.prune(removed), left) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(((A,B)60,X)90,C,D);", "((A,B)90,C,D);"),
        ("(((A,B)low,X)high,C,D);", "((A,B)low,C,D);"),
        ("(((A,B),X)high,C,D);", "((A,B),C,D);"),
        ("((A,X)90,(B,C)70,D);", "(A,(B,C)70,D);"),
        ("((A,B)60,X,(C,D)1/90);", "((A,B)1/90,(C,D)1/90);"),
        ("(X,(A,B,(C,D)70)90)100;", "(A,B,(C,D)70);"),
        ("(X,(A,B,C)Aves)Amniota;", "(A,B,C)Aves;"),
    ],
)
def test_labels_of_branches_that_merge(text, expected):
    assert as_trees([text])[0].prune(["X"]).to_newick(labels=True) == expected


@given(supported_trees(), SOME_TAXA)
def test_rooting_keeps_paths_and_supports_and_fits_the_outgroup_best(tree, outgroup):
    taxa = set(TAXA)
    rooted, is_one_side = root_on(tree, [*outgroup, "absent"])
    assert vectors([rooted]) == vectors([tree])
    assert best(supports_by_split(rooted, taxa)) == best(supports_by_split(tree, taxa))

    def n_wrong(clade):
        return min(len(clade ^ outgroup), len(clade ^ (taxa - outgroup)))

    fewest = min(n_wrong(clade) for clade in clades(tree) if clade != taxa)
    first_side, *others = (clade for clade in clades(rooted) if clade != taxa)
    assert taxa - first_side in others
    assert n_wrong(first_side) == fewest
    assert is_one_side == (fewest == 0)
    assert root_on(rooted, sorted(outgroup))[0] is rooted


def test_the_root_halves_the_branch_and_the_outgroup_comes_first():
    tree = as_trees(["(a_b:1,C:1,(D:1,(E:1,F:1)70:1)90:3);"])[0]
    rooted, is_one_side = root_on(tree, ["a b", "C"])
    assert is_one_side
    expected = "((a_b:1.0,C:1.0)90:1.5,(D:1.0,(E:1.0,F:1.0)70:1.0)90:1.5);"
    assert rooted.to_newick(labels=True) == expected


@pytest.mark.parametrize("outgroup", [[], ["X"], ["A", "B", "C"]])
def test_a_tree_without_two_sides_stays(outgroup):
    tree = as_trees(["(A,B,C);"])[0]
    assert root_on(tree, outgroup) == (tree, False)
