import gzip
import sys

import pytest

from sktrop._support.limits import MAX_TAXA
from sktrop.trees import TreeVectorizer, read_trees
from sktrop.trees._io.scanner.syntax import MAX_DEPTH
from tests.trees.reference import caterpillar, vectors


def test_largest_caterpillar_reads_and_leaves_the_recursion_limit_alone(write):
    limit = sys.getrecursionlimit()
    trees = read_trees(write(caterpillar(MAX_TAXA)))
    assert sys.getrecursionlimit() == limit
    X = TreeVectorizer().fit_transform(trees)
    assert X.shape == (1, MAX_TAXA * (MAX_TAXA - 1) // 2)
    assert (X.min(), X.max()) == (2, MAX_TAXA)
    assert read_trees(write(trees[0].to_newick())) == trees


def test_deepest_tree_reads():
    deep = "(" * MAX_DEPTH + "A:1" + "):1" * (MAX_DEPTH - 1) + ",B:1);"
    assert vectors([deep]) == [[MAX_DEPTH + 1]]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("(" * 100_000 + "A,B" + ")" * 100_000 + ";", "nested 100,000 deep.*limit is 10,000"),
        (caterpillar(5_000), "5,000 taxa.*limit is 2,000. Prune"),
        ("(" + ",".join(["(" * 999 + "A" + ")" * 999] * 300) + ");", "300,001 nodes"),
    ],
    ids=["depth", "taxa", "nodes"],
)
def test_tree_past_a_limit(write, text, problem):
    with pytest.raises(ValueError, match=f"sample, tree 1.*{problem}"):
        read_trees(write(text))


def test_too_many_taxa_over_the_sample():
    trees = [f"(A:1,B:1,{','.join(f't{k}.{j}:1' for j in range(700))});" for k in range(3)]
    with pytest.raises(ValueError, match=r'2,102 taxa.*taxa="shared"'):
        vectors(trees, missing="nan")
    assert vectors(trees, taxa="shared") == [[2]] * 3


def test_gzip_bomb_is_refused_before_any_tree_is_parsed(write):
    member = gzip.compress(b"(A:1,B:broken);\n" * 1_000_000)
    with pytest.raises(ValueError, match=r"sample.*limit is 256.0 MB.*decompress it first"):
        read_trees(write(member * 500))


@pytest.mark.parametrize("filler", [" ", "(A,\n"])
def test_endless_line_or_tree(write, monkeypatch, filler):
    monkeypatch.setattr("sktrop._files.text.MAX_LINE", 100_000)
    monkeypatch.setattr("sktrop.trees._io.scanner.statements.MAX_LINE", 100_000)
    with pytest.raises(ValueError, match="more than 100,000 characters"):
        read_trees(write("(A,B);\n" + filler * 600_000))


def test_vectors_that_cannot_fit_are_refused(write, monkeypatch):
    monkeypatch.setattr("sktrop._support.limits.memory_ceiling", lambda: 10**9)
    trees = read_trees(write(caterpillar(500))) * 2_000
    with pytest.raises(ValueError, match=r"2,000 trees on 500 taxa would take 2.0 GB.*thin"):
        vectors(trees)
