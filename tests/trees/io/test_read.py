import gzip
import json
import os

import dendropy
import numpy as np
import pytest

from sktrop.trees import TreeVectorizer, read_trees
from sktrop.trees._io.folders import holds_trees
from tests.trees.reference import vectors

ONE, TWO = "((A:1,B:2):3,C:4);", "((A:1,C:2):3,B:5);"
BOTH = f"{ONE}\n{TWO}\n"
ROWS = [[3, 8, 9], [9, 3, 10]]
NEXUS = f"#NEXUS\nbegin trees;\ntree one = {ONE}\ntree two = {TWO}\n"
NEXML = dendropy.TreeList.get(data=BOTH, schema="newick").as_string("nexml")
TABLE = f"Iteration\tpsi\tPrior\n0\t{ONE}\t-1.5\n10\t{TWO}\t-2\n"

SAME_TREES = {
    "plain": BOTH,
    "one line": ONE + TWO,
    "leaves in another order": "(C:4,(B:2,A:1):3);(B:5,(C:2,A:1):3);",
    "comments everywhere": "[a]([b]([c]A[d]:[e]1[f],B [g] : [h] 2)[i]:3,C:4)[j];[k]" + TWO,
    "punctuation in comments": "((A[it's; (a), [nested\n] one]:1,B:2):3,C:4);" + TWO,
    "supports": "((A:1,B:2)95/100:3,C:4);((A:1,C:2):3[100],B:5)'root; node';",
    "several lines": "(\n\t(\n\t\tA:1,\n\t\tB:2\n\t):3,\n\tC:4\n);\n\n" + TWO,
    "root length": "((A:1,B:2):3,C:4):7;((A:1e0,C:2.):+3,B:.5E1):0.0;",
    "separators": f"//\n{ONE}\n//\n{TWO}\n//\n",
    "remarks": f"# it's (first); really\n{ONE}\n# second\n{TWO}\n# done",
    "named": f"gene1 {ONE}\ngene2 = {TWO}\n",
    "no last semicolon": BOTH.rstrip(";\n"),
    "doubled semicolon": f"{ONE};\n{TWO}",
    "nexus": NEXUS + "end;\n",
    "nexus without end": NEXUS,
    "nexus without its mark": NEXUS.removeprefix("#NEXUS\n"),
    "nexus resumed": f"#NEXUS begin trees; tree a={ONE} end; tree b={TWO}",
    "translate with gaps": "#nexus\nBEGIN TREES; TRANSLATE 7 A, 2 'B', 30 C;\n"
    "TREE * a [&lnP=-1] = [&R] ((7:1,2:2):3,30:4); UTREE 'b = c' = ((7:1,30:2):3,2:5); END;",
    "nexus numbers and case": "#NEXUS\nbegin taxa; taxlabels A B C; end; begin trees;"
    "tree a = ((1:1,2:2):3,3:4); tree b = ((a:1,c:2):3,b:5); end;",
    "nexus with other blocks": "#NEXUS\nbegin data; matrix A AC(GT) B 'AC\n; end;"
    f"begin trees; translate 1 A; tree a = {ONE.replace('A', '1')} end;"
    "begin paup; tree x; end; begin trees; translate 1 B;"
    f"tree b = {TWO.replace('B', '1')} end; begin figtree; set a='(x)'; end;",
    "tree column in the middle": TABLE,
    "tree column first, no header": f"{ONE}\t0.5\n{TWO}\t0.7\n",
    "table without semicolons": TABLE.replace(";", ""),
    "tables joined": f"i\tpsi\n0\t{ONE}\ni\tpsi\n0\t{TWO}\n",
    "csv": f'"","tree"\n"1","{ONE}"\n"2","{TWO}"\n',
    "nexml": NEXML,
}


@pytest.mark.parametrize("text", SAME_TREES.values(), ids=SAME_TREES)
def test_ways_to_write_the_same_trees(write, text):
    path = write(text)
    trees = read_trees(path)
    assert holds_trees(path)
    assert [tree.taxa for tree in trees] == [("A", "B", "C")] * 2
    assert vectors(trees) == ROWS


@pytest.mark.parametrize("name", SAME_TREES)
def test_chunks_may_end_anywhere(write, monkeypatch, name):
    for size in (
        "_files.compression.CHUNK",
        "_files.text.CHUNK",
        "trees._io.scanner.statements.BATCH_BYTES",
    ):
        monkeypatch.setattr(f"sktrop.{size}", 5)
    monkeypatch.setattr("sktrop._files.compression._START", 8)
    assert vectors(read_trees(write(SAME_TREES[name].replace("\n", "\r\n")))) == ROWS


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings(write, encoding, line_end, pack):
    for text in (BOTH, NEXUS, TABLE):
        text = text.replace("C", "Cé").replace("\n", line_end)
        trees = read_trees(write(pack(text.encode(encoding))))
        assert trees[0].taxa == ("A", "B", "Cé")
        assert vectors(trees) == ROWS


@pytest.mark.parametrize(
    ("text", "taxa"),
    [
        ("('a;b':1,'c:d':1,'e,f':1,'it''s':1);", ("a;b", "c:d", "e,f", "it's")),
        ("(';':1,',':1,'(':1,'[x]':1);", ("(", ",", ";", "[x]")),
        ('("a b":1,O\'Brien:1,x=1:1,{y}#2:1);', ("O'Brien", "a b", "x=1", "{y}#2")),
        ("(10:1,2:1,0:1,02:1);", ("0", "02", "10", "2")),
        ("(abc:1,ABC:1,Abc:1);", ("ABC", "Abc", "abc")),
    ],
)
def test_names(write, text, taxa):
    assert read_trees(write(text))[0].taxa == taxa
    assert read_trees(write(f"#NEXUS\nbegin trees; tree t = {text}"))[0].taxa == taxa


@pytest.mark.parametrize("order", [1, -1])
def test_underscore_and_space_are_one_taxon_with_the_first_spelling(write, order):
    paths = [write("(Homo_sapiens:1,B:1);", "a"), write("('Homo sapiens':1,B:1);", "b")]
    first = ["Homo_sapiens", "Homo sapiens"][::order][0]
    assert [tree.taxa for tree in read_trees(paths[::order])] == [("B", first)] * 2


def test_polytomies_and_zero_lengths(write):
    assert vectors(read_trees(write("(A:0,B:0,C:1,D:2);"))) == [[0, 1, 2, 1, 2, 3]]


@pytest.mark.parametrize(
    ("burnin", "thin", "numbers"),
    [
        (0, 1, range(1, 101)),
        (97, 1, [98, 99, 100]),
        (0.29, 35, [30, 65, 100]),
        (0.979, 1, [98, 99, 100]),
        (0.009, 500, [1]),
        (0, 500, [1]),
    ],
)
def test_burnin_and_thinning_apply_to_each_file(write, burnin, thin, numbers):
    text = "".join(f"(A:{k},B:0);" for k in range(1, 101))
    paths = [write(text, "a"), write(gzip.compress(text.encode()), "b")]
    trees = read_trees(paths, burnin=burnin, thin=thin)
    expected = [(str(path), number) for path in paths for number in numbers]
    assert [(tree.source, tree.number) for tree in trees] == expected
    assert vectors(trees) == [[number] for _, number in expected]


@pytest.mark.parametrize(
    ("name", "value"),
    [("burnin", value) for value in (-1, 1.0, 2.5, np.nan, "1", True, 2)]
    + [("thin", value) for value in (0, 1.5, None)],
)
def test_bad_sampling(write, name, value):
    with pytest.raises(ValueError, match=name):
        read_trees(write(BOTH), **{name: value})


def test_trees_keep_their_names(write):
    for text, names in [(NEXUS, ["one", "two"]), (TABLE, ["0", "10"]), (BOTH, [None, None])]:
        assert [tree.name for tree in read_trees(write(text))] == names


@pytest.mark.parametrize(
    ("whole", "last"),
    [
        (BOTH, "(('A;':1[&x],B:2):3,C:4"),
        (NEXUS, "tree three [&a] = [&R] ((A:1,B:2):3,C:4"),
        (TABLE, "20\t((A:1,B:2):3,C:4"),
    ],
    ids=["newick", "nexus", "table"],
)
def test_last_tree_cut_off_anywhere_is_dropped_alone(write, whole, last):
    for end in range(1, len(last) + 1):
        with pytest.warns(UserWarning, match="sample, tree 3.*cut off") as caught:
            assert vectors(read_trees(write(whole + last[:end]))) == ROWS
        assert [warning.filename for warning in caught] == [__file__]


def test_cut_off_nexml_and_gzip(write):
    with pytest.warns(UserWarning, match="tree 2.*cut off"):
        assert vectors(read_trees(write(NEXML[: NEXML.rindex("<edge") + 9]))) == ROWS[:1]
    with pytest.warns(UserWarning, match="ends early"):
        assert vectors(read_trees(write(gzip.compress(BOTH.encode())[:-6]))) == ROWS


def test_negative_lengths_warn_once_and_are_kept(write):
    with pytest.warns(UserWarning, match="sample, tree 2: negative.* 1 more") as caught:
        trees = read_trees(write("(A:1,B:1);(A:-1,B:3);(A:-2,B:1);"))
    assert len(caught) == 1
    assert vectors(trees) == [[2], [2], [-1]]


@pytest.mark.parametrize(
    "text", [f"ms 3 2 -T\n11 22 33\n\n//\n{BOTH}", TABLE.replace("\n", "\n5\tlost\t1\n", 1)]
)
def test_skipped_text_is_announced(write, text):
    with pytest.warns(UserWarning, match="skipped"):
        assert vectors(read_trees(write(text))) == ROWS


@pytest.mark.parametrize(
    ("broken", "problem"),
    [
        ("(A:1,(A:1,B:1):1);", "more than one leaf is named 'A'. Give"),
        ("(a_b:1,'a b':1);", "more than one leaf is named 'a_b'"),
        ("((A:1,B:2):3,C:4;", r"2 '\(' and 1 '\)'. Mend"),
        ("(A:1,B:2)):3;", r"1 '\(' and 2"),
        ("(A:1,B:2),C:4;", "Mend"),
        ("(A:1,B:2)", "';' is missing"),
        ("((A:1,B:2):3,C", "Mend"),
        ("(A:1 B:2,C:1);", "two lengths"),
        ("(A:1 x,B:2);", "text follows a branch length"),
        ("(A:1,B:2,);", "no name"),
        ("(:1,B:2);", "no name"),
        ("(A:x,B:2);", "Invalid edge length"),
        ("(A:nan,B:2);", "length nan"),
        ("(A:1e999,B:2);", "length inf"),
        ("(A:1,B]:2);", "closes no comment"),
        ("('A:1,B:2);", "quote is not closed"),
        ("(Homo sapiens:1,B:2);", "Put quotes around"),
        ("no tree here;", r"expected '\('"),
    ],
)
def test_broken_tree_in_mid_file(write, broken, problem):
    with pytest.raises(ValueError, match=f"sample, tree 2, line 2: .*{problem}") as caught:
        read_trees(write(f"{ONE}\n{broken}\n{TWO}\n"))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("", "is empty"),
        (" \r\n", "is empty"),
        (gzip.compress(b"", mtime=0), "is empty"),
        ("#NEXUS\nbegin trees; end;", "holds no trees"),
        (">seq\nACGT\n", "holds no trees"),
        ("((A:1,B", "only tree is cut off"),
        (BOTH.replace(";\n", ""), "';' is missing"),
        (f"{ONE}\n(A[:1,B:1);\n{TWO}", "line 2: a comment .* never closes"),
        (NEXUS + f"tre x = {ONE}", "line 5: .* not a TREE command"),
        ("#NEXUS begin trees; translate 1 A, 2 B; tree t = (1,3);", "leaf 3 is not in TRANSLATE"),
        ("#NEXUS begin trees; translate 1 A 2 B; tree t = (1,2);", "not a key and a name"),
        ("#NEXUS begin trees; translate 1 A, 1 B; tree t = (1,2);", "key 1 twice"),
        (f"a\tb\n{ONE}\t{TWO}\n", "columns 1 and 2 both hold trees"),
        ("<phyloxml></phyloxml>", "holds no trees"),
        ("<?xml version='1.0'?><beast/>", "not NeXML"),
        (NEXML.replace("</tree>", "</wrong>"), "broken XML"),
        (NEXML.replace("<edge", "<meta", 1), "do not join"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"\x1f\x8bdamaged beyond repair", "damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unreadable_files(write, content, problem):
    with pytest.raises(ValueError, match=f"sample.*{problem}"):
        read_trees(write(content))


def test_wrong_paths(write, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        read_trees([write("(broken;"), tmp_path / "absent"])
    with pytest.raises(ValueError, match="No files"):
        read_trees([])
    with pytest.raises(ValueError, match="takes paths"):
        read_trees(ONE)
    with pytest.raises(TypeError, match="path"):
        read_trees(0)


def test_nexml_entities_are_never_expanded(write):
    other = write("private", "other")
    for entity in ('"text"', f'SYSTEM "{other.as_uri()}"'):
        text = NEXML.replace("?>", f"?><!DOCTYPE nexml [<!ENTITY e {entity}>]>", 1)
        with pytest.raises(ValueError, match="DOCTYPE"):
            read_trees(write(text.replace('label="A"', 'label="&e;"')))


def test_nexml_without_a_length_is_not_read_as_zero(write):
    trees = read_trees(write(NEXML.replace('length="4.0"', "")))
    with pytest.raises(ValueError, match=r"sample, tree 1.*branch_lengths=False"):
        vectors(trees)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="no paths for pipes")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_pipe(pack):
    reading, writing = os.pipe()
    os.write(writing, pack(BOTH.encode()))
    os.close(writing)
    try:
        assert holds_trees(f"/dev/fd/{reading}")
        assert vectors(read_trees(f"/dev/fd/{reading}", burnin=0.5)) == ROWS[1:]
    finally:
        os.close(reading)


def test_files_from_other_programs(real_data):
    folder = real_data / "tree_files"
    for expected in json.loads((folder / "expected.json").read_text()):
        path = folder / expected["name"]
        trees = read_trees(path)
        vectorizer = TreeVectorizer(missing="nan")
        X = vectorizer.fit_transform(trees)
        assert holds_trees(path)
        assert (len(trees), len(vectorizer.taxa_)) == (expected["n_trees"], expected["n_taxa"])
        assert np.isnan(X).any() != expected["same_taxa_in_all_trees"]
        for row, key in ((0, "first"), (-1, "last")):
            found = {
                "n_leaves": len(trees[row].taxa),
                "sum": np.nansum(X[row]),
                "max": np.nanmax(X[row]),
            }
            assert found == pytest.approx(expected[key], rel=1e-12), path.name
