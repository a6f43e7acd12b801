"""Supports in each format, tree weights, and names that Newick cannot hold as they are."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sktrop.trees import read_trees
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._newick import newick_lines
from tests.trees.io.packing import zipped

EXPECTED = "((A,B)0.9:2.0,C,D);"
NEXUS = "#NEXUS\nbegin trees;\ntranslate 1 A, 2 B, 3 C, 4 D;\ntree t = [&U] {}\nend;"
NEXML = """<nexml><otus><otu id="a" label="A"/></otus><trees><tree id="t">
<node id="r"/><node id="n" label="0.9"/><node id="1" otu="a"/><node id="2" label="B"/>
<node id="3" label="C"/><node id="4" label="D"/>
<edge source="r" target="n" length="2"/><edge source="n" target="1"/><edge source="n" target="2"/>
<edge source="r" target="3"/><edge source="r" target="4"/></tree></trees></nexml>"""
PHYLOXML = """<phyloxml><phylogeny><clade><clade branch_length="2">{}
<clade><name>A</name><confidence>1</confidence></clade><clade><name>B</name></clade></clade>
<clade><name>C</name></clade><clade><name>D</name></clade></clade></phylogeny></phyloxml>"""


@pytest.fixture
def read(tmp_path):
    def read(text, **arguments):
        (path := tmp_path / "trees").write_text(text, encoding="utf-8")
        return read_trees(path, **arguments)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "((A,B)0.9:2,C,D);",
        "((A,B) '0.9' : 2,C,D);",
        "((A,B):2[0.9],C[7],D);",
        "((A,B)0.9:2[50],C,D);",
        "((A,B):2[&&NHX:S=Aves:B=0.9:D=N],C,D);",
        "gene\ttree\ng1\t((A,B)0.9:2,C,D);\n",
        NEXUS.format("((1,2)0.9:2,3,4);"),
        NEXUS.format("((1[&prob=1],2)[&prob=0.9,prob_stddev=0.1]:2[&length_mean=2],3,4);"),
        NEXUS.format("((1,2)[&state.prob=0.2,range={1,2},posterior=0.9]:2,3,4)[&posterior=1];"),
        NEXML,
        PHYLOXML.format('<name>n</name><confidence type="probability"> 0.9 </confidence>'),
        PHYLOXML.format("<name>0.9</name><taxonomy><confidence>5</confidence></taxonomy>"),
    ],
)
def test_each_format_gives_its_supports(read, text):
    assert read(text)[0].to_newick(labels=True) == EXPECTED


def test_a_support_before_the_length_is_kept(read):
    with pytest.warns(UserWarning, match="two numbers"):
        assert read("((A,B):0.9:2,C,D);")[0].to_newick(labels=True) == EXPECTED


def test_dendropy_trees_give_their_labels():
    dendropy = pytest.importorskip("dendropy")
    tree = dendropy.Tree.get(data=EXPECTED, schema="newick")
    assert as_trees([tree])[0].to_newick(labels=True) == EXPECTED


@pytest.mark.parametrize(
    "note", ["&index=24", "1 of 2", "&SUB=1", "&prob=high", "&prob=1x", "e", ""]
)
def test_other_comments_are_no_labels(note):
    assert as_trees([f"((A,B)[{note}]:2[{note}],C,D);"])[0]._labels == b""


@pytest.mark.parametrize(
    ("first", "second", "span"),
    [("[&W 0.95]", "[&W 0.05]", "0.05 to 0.95"), ("[&w 1/2] [&R]", "", "0.5 to 1")],
)
def test_unequal_weights_give_a_warning(read, first, second, span):
    newicks = [f"{first} (A,B,C);", f"{second} (A,C,B);"]
    nexus = "#NEXUS\nbegin trees;\n" + "\n".join(f"tree t = {tree}" for tree in newicks)
    for text in ("\n".join(newicks), nexus):
        with pytest.warns(UserWarning, match=f"weights .* {span}, which are ignored"):
            assert len(read(text)) == 2
    with pytest.warns(UserWarning, match=span):
        as_trees(newicks)


def test_equal_weights_give_none(read):
    assert len(read("[&W 1/2] (A,B,C);\n[&W 0.50] (A,C,B);")) == 2
    assert len(read("[&W 1] (A,B,C);\n(A,C,B);")) == 2


@pytest.mark.parametrize(
    ("text", "rename"),
    [
        (PHYLOXML.format("").replace(">A<", ">Apis\n    mellifera<"), None),
        (NEXML.replace('"A"', '"Apis&#13;&#10;mellifera"'), None),
        ("(A,B,C,D);", {"A": "Apis\nmellifera"}),
    ],
)
def test_a_line_break_in_a_name_is_a_space(read, text, rename):
    with pytest.warns(UserWarning, match="name 'Apis.* has a line break"):
        (tree,) = read(text, rename=rename)
    assert tree.taxa == ("Apis mellifera", "B", "C", "D")
    assert read(tree.to_newick()) == [tree]


@pytest.mark.filterwarnings("ignore:The name")
@given(st.text("a1.'\"\\ \t\n\r\0\v\f\x1a\x85\u2028\ufeff()[]{},:;#=&é", min_size=1, max_size=6))
def test_any_name_or_label_is_read_back_the_same(tmp_path_factory, name):
    (path := tmp_path_factory.getbasetemp() / "names.nwk").write_text("((A:1,B:1):1,C:1,D:1);")
    (tree,) = read_trees(path, rename={"A": name, "C": name + "x"})
    tree = tree._with_labels(["", name, "", "", "", ""])
    path.write_bytes(b"".join(newick_lines([tree, tree], labels=True)))
    text = tree.to_newick(labels=True)
    for again in (*read_trees(path), *as_trees([text])):
        assert again == tree
        assert again.to_newick(labels=True) == text


@pytest.mark.parametrize("place", ["index", "rindex"])
def test_a_damaged_name_in_a_zip_is_refused_clearly(tmp_path, place):
    data = bytearray(zipped({"gène.nwk": b"(A,B,C);"}))
    data[getattr(data, place)("è".encode())] = 0xFF  # in the file's header, or in the listing
    (path := tmp_path / "genes.zip").write_bytes(data)
    with pytest.raises(ValueError, match=r"genes\.zip.* is damaged"):
        read_trees(path)
