"""The two kernels, against Python's float, DendroPy and a slow splitter."""

import decimal
import math
import os
import random
import subprocess
import sys

import dendropy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees import read_trees
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._io.scanner.masks import unmask
from sktrop.trees._io.scanner.statements import split_statements
from tests.trees.reference import nested_trees


def _assert_read_as_float(words):
    trees = as_trees([f"(A:{word},B:0);" for word in words])
    found = [tree._lengths[8:16] for tree in trees]
    wanted = [np.float64(float(word)).tobytes() for word in words]
    assert [word for word, a, b in zip(words, found, wanted, strict=True) if a != b] == []


def test_lengths_in_every_notation():
    words = ["0", "-0.0", "+1", "1.", ".5", "007", "1E5", "1e+5", "1e-005", "0e999"]
    words += ["5e-324", "1e-400", "1e22", "1e23", "1e150", "1_0"]
    _assert_read_as_float([*words, "0." + "0" * 400 + "1", "1" * 100, "0." + "3" * 400, "1e00001"])


def test_random_lengths_are_correctly_rounded():
    draw = random.Random(0)
    values = [draw.random() * 10.0 ** draw.randint(-50, 50) for _ in range(5000)]
    values += [draw.random() for _ in range(5000)]
    _assert_read_as_float([f"{x:{form}}" for x in values for form in ("", ".6f", ".20f", ".16e")])


def test_lengths_next_to_halfway_between_two_floats():
    draw, words = random.Random(0), []
    with decimal.localcontext(prec=200):
        for _ in range(3000):
            x = draw.random() * 10.0 ** draw.randint(-20, 20)
            half = (decimal.Decimal(x) + decimal.Decimal(math.nextafter(x, math.inf))) / 2
            words += [f"{half:.{n}e}" for n in (16, 17, 18, 19, 25, 120)]
    _assert_read_as_float(words + [str(2**53 + k) for k in range(-2, 9)])


blanks = st.sampled_from(["", "", "", " ", "\n\t", "[x]", "[&a={1,2},b='(;']", "[a[b]\n]"])
names = st.lists(st.text("abB1_ é'.(;", min_size=2, max_size=4), min_size=2, max_size=6).map(
    lambda found: [f"{name}{k}" for k, name in enumerate(found)]
)


def _written(draw, node):
    content, length = node
    if not isinstance(content, str):
        children = ",".join(_written(draw, child) for child in content)
        text = f"({children})" + draw(st.sampled_from(["", "95", "0.9/80"]))
    elif set(content) & set(" '(;") or draw(st.booleans()):
        text = " '" + content.replace("'", "''") + "'"  # DendroPy misses a quote after a comment
    else:
        text = content
    number = draw(st.sampled_from([None, f"{length}", f"{length / 7:.9e}", f"{length / 3!r}"]))
    branch = "" if number is None else f":{draw(blanks)}{number}"
    return draw(blanks) + text + draw(blanks) + branch + draw(blanks)


@given(st.data(), names)
def test_agreement_with_dendropy(data, names):
    text = _written(data.draw, data.draw(nested_trees(names))) + ";"
    (tree,) = as_trees([text])
    parsed = dendropy.Tree.get(
        data=text, schema="newick", preserve_underscores=True, suppress_leaf_node_taxa=True
    )
    nodes = list(parsed.preorder_node_iter())
    parents = [nodes.index(node.parent_node) if node.parent_node else -1 for node in nodes]
    leaves = [tree.taxa[k] if k >= 0 else None for k in np.frombuffer(tree._leaves, np.intc)]
    assert np.frombuffer(tree._parents, np.intc).tolist() == parents
    assert leaves == [node.label if node.is_leaf() else None for node in nodes]
    lengths = np.array([node.edge.length for node in nodes], float)
    np.testing.assert_array_equal(np.frombuffer(tree._lengths), lengths)


def _slow_statements(text):
    """Split text without quotes or remarks. Give each statement with its first line."""
    found, kept, depth, line, first = [], "", 0, 1, None
    for mark in text + ";":
        if mark == "[" or (depth and mark == "]"):
            depth += 1 if mark == "[" else -1
        elif not depth and mark == ";":
            found += [(kept.strip(), first)] if first else []
            kept, first = "", None
        elif not depth:
            kept += mark
            first = first or (None if mark.isspace() else line)
        line += mark == "\n"
    return found


@given(st.lists(st.sampled_from([*"a(),; \né]", "[;]", "[\n[]]"]), max_size=40).map("".join))
def test_statements_match_a_slow_splitter(text):
    found = split_statements([text], "text", by_line=False)
    assert [(unmask(s.text), s.line) for s in found if s.text] == _slow_statements(text)


@pytest.mark.parametrize("n_threads", [1, 3])
def test_many_batches_keep_order_lines_and_one_tuple_of_taxa(write, monkeypatch, n_threads):
    monkeypatch.setattr("sktrop.trees._io.batches.thread_count", lambda: n_threads)
    monkeypatch.setattr("sktrop.trees._io.batches.BATCH_BYTES", 5000)
    newicks = [f"(A:{k}.0,{'BC'[k % 1000 == 7]}:1.0);" for k in range(20_000)]
    trees = read_trees(write("\n".join(newicks)))
    assert [(tree.number, tree.to_newick()) for tree in trees] == list(enumerate(newicks, 1))
    assert len({id(tree.taxa) for tree in trees}) == 2
    newicks[18_000] = "(A:1,A:1);"
    with pytest.raises(ValueError, match="tree 18001, line 18001: more than one leaf"):
        read_trees(write("\n".join(newicks)))


def test_any_bytes_give_trees_or_a_clear_error_within_bounds(tmp_path):
    settings = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "tests.trees.io.fuzz", str(tmp_path), "4000"]
    root = os.path.join(os.path.dirname(__file__), "..", "..", "..")
    done = subprocess.run(
        command, cwd=root, env=os.environ | settings, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    n_read, n_refused = map(int, done.stdout.split())
    assert min(n_read, n_refused) > 400
