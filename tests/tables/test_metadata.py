import numpy as np
import pandas as pd
import pytest

from sktrop._tables import table as tables
from sktrop._tables.metadata import join_metadata
from sktrop._tables.table import as_table
from sktrop._tables.values import interpret
from sktrop.trees import Tree

CLEAN = "name,kind,gc\nb 2,exon,0.5\na,caf\u00e9,1.25\nc,,NA\n"


def make_trees(*origins):
    shape = {"taxa": ("A",), "parents": [-1], "lengths": [0], "leaves": [0]}
    return [Tree(**shape, source=file, number=k, name=name) for file, k, name in origins]


ONE_FILE = make_trees(("g.nwk", 3, "a"), ("g.nwk", 4, "b_2"), ("g.nwk", 5, "c"))
FILE_EACH = make_trees(*((f"genes/{name}.fa.treefile", 1, None) for name in "abc"))
RUNS = make_trees(("x/run.t", 1, "s0"), ("x/run.t", 2, "s1"), ("y/run.t", 1, "s0"))


@pytest.fixture
def join(tmp_path):
    def run(content, trees=ONE_FILE, encoding="utf-8"):
        if isinstance(content, str):
            (tmp_path / "table.csv").write_bytes(content.encode(encoding))
            content = tmp_path / "table.csv"
        return join_metadata(as_table(content), trees)

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace(",", " , ").replace("\n", "\r"), "utf-8"),
        ("sep=|\n" + CLEAN.replace(",", "|"), "utf-8"),
        (CLEAN.replace("\n", ",,\n,,,,\n\n"), "utf-8"),
        (CLEAN + "name,kind,gc\n# the end", "utf-8"),
        ('"kind" "gc"\n"b 2" "exon" 0.5\n"a" "caf\u00e9" 1.25\n"c" NA NA\n', "utf-8"),
        (',kind,gc\nb_2,exon,"0,5"\na,caf\u00e9,"1,25"\nc', "utf-8"),
    ],
)
def test_a_table_reads_alike_however_it_was_saved(join, text, encoding):
    columns, method, problems = join(text, encoding=encoding)
    np.testing.assert_equal(
        columns, {"kind": ["caf\u00e9", "exon", None], "gc": [1.25, 0.5, np.nan]}
    )
    assert (method.split(",")[0], problems) == ("by name", [])


@pytest.mark.parametrize("title", ["My genes", "My genes,,", "Genes, 2024", "# a, b, c"])
def test_a_title_is_skipped_and_reported(join, title):
    columns, _, (problem,) = join(f"{title}\n{CLEAN}")
    assert list(columns) == ["kind", "gc"]
    assert problem.endswith("above the table.")


def test_points_group_thousands_where_commas_are_decimal(join):
    columns, _, (doubt,) = join("name;gc;length\na;0,5;1.200\nb 2;0,25;950\nc;1;2.000")
    assert columns["length"].tolist() == [1200, 950, 2000]
    assert "'1.200' was read as 1200" in doubt


def test_a_code_page_is_not_guessed_in_silence(join):
    columns, _, (problem,) = join(CLEAN, encoding="cp1252")
    assert columns["kind"][0] == "caf\u00e9"
    assert "Windows-1252" in problem


def test_a_code_page_can_be_named(tmp_path):
    (tmp_path / "t.csv").write_text("name,kind\na,\u0433\u0435\u043d\n", "cp1251")
    assert as_table(tmp_path / "t.csv", encoding="cp1251").columns["kind"] == ["\u0433\u0435\u043d"]


@pytest.mark.parametrize(
    ("trees", "text", "method"),
    [
        (ONE_FILE, "v,Tree\nz,5.0\nx,3\ny,4", "by number, from 'Tree'"),
        (ONE_FILE, '"",locus,v\n1,c,z\n2,a,x\n3,b_2,y', "by name, from 'locus'"),
        (ONE_FILE, "file,tree,v\ng.nwk,5,z\ng.nwk,3,x\ng.nwk,4,y", "by number, from 'tree'"),
        (FILE_EACH, "gene,v\nc,z\na.fa,x\nb.fa.treefile,y", "by file, from 'gene'"),
        (
            FILE_EACH,
            "file,v\nc,z\nC:\\me\\genes\\a.fa.treefile,x\n./genes/b.fa.treefile,y",
            "by file, from 'file'",
        ),
        (
            RUNS,
            "file,tree,v\ny/run.t,1,z\nx/run.t,1,x\nx/run.t,2,y",
            "by file and number, from 'file' and 'tree'",
        ),
        (
            RUNS,
            "file,name,v\ny/run.t,s0,z\nx/run.t,s0,x\nx/run.t,s1,y",
            "by file and name, from 'file' and 'name'",
        ),
    ],
)
def test_ways_to_join(join, trees, text, method):
    joined = join(text, trees)
    assert (joined.columns["v"], joined.method, joined.problems) == (list("xyz"), method, [])


def test_a_row_may_hold_for_a_whole_file(join):
    assert join("file,v\nx/run.t,hot\ny/run.t,cold", RUNS).columns["v"] == ["hot", "hot", "cold"]


def test_what_is_left_over_is_reported(join):
    columns, _, problems = join("name,v\na,x\n\nq,y\na,z\nc,w")
    assert columns["v"] == ["x", None, "w"]
    assert [problem.split("table.csv: ")[1] for problem in problems] == [
        "rows that match no tree on the map: 1 of 4 (line 4, 'q').",
        "rows left out for repeating a name: 1 of 4 (line 5, 'a').",
        "trees without a row: 1 of 3 (g.nwk, tree 4 ('b_2')).",
    ]


@pytest.mark.parametrize(
    "table",
    [
        {"v": ["x", None, "x"]},
        {"tree": np.array([5.0, 4, 3]), "v": ["x", np.nan, "x"]},
        pd.DataFrame({"v": ["x", "x", pd.NA]}, index=["c", "a", "b 2"]),
        pd.DataFrame({"name": ["c", "a", "b_2"], "v": pd.Categorical(["x", "x", None])})[::-1],
    ],
)
def test_tables_in_memory(join, table):
    columns, _, problems = join(table)
    assert (columns, problems) == ({"v": ["x", None, "x"]}, [])


def test_labels_in_memory_are_not_taken_for_the_numbers_of_trees(join):
    trees = make_trees(*((None, k, None) for k in range(1, 5)))
    assert join({"gene": [2, 1, 1, 2]}, trees).columns == {"gene": list("2112")}


def test_names_that_match_nothing_are_not_joined_in_order_in_silence(join):
    (problem,) = join({"locus": list("pqr"), "v": list("xyz")}).problems
    assert "'locus' matches no tree, so the rows were taken in order" in problem


@pytest.mark.parametrize(
    ("content", "trees", "message"),
    [
        ("locus,v\np,x\nq,y", ONE_FILE, "matches no tree.*2 rows for 3.*'locus' begins with 'p'"),
        ("name,v\np,x\nq,y\nr,z", ONE_FILE, "matches no tree.*'name' begins with 'p'"),
        ("tree,v\n1,x\n2,y", RUNS, "the columns 'file' and 'tree'"),
        ("file,v\nrun.t,x", RUNS, "matches no tree"),
        ("file,v\nother/a.fa.treefile,x", FILE_EACH, "matches no tree"),
        ("tree,v\n0,x\n3,y", ONE_FILE, "line 2: .* numbered from 1"),
        ("a,x\nc,y", ONE_FILE, "Put a row of column names above"),
        ("name\na\nc", ONE_FILE, "only one column"),
        ("name,v\n", ONE_FILE, "no rows below"),
        ('name,v\na,"x\nc,y', ONE_FILE, "line 2: a quote is never closed"),
        ("name,v\na,x\nb_2,x\nc,y,z", ONE_FILE, "line 4: 3 cells"),
        ({"name": ["a"]}, ONE_FILE, "no other column"),
        ({"name": ["a"], "v": [1, 2]}, ONE_FILE, "differ in length"),
        ({"v": ["x", "y"]}, ONE_FILE, "matches no tree"),
        ({}, ONE_FILE, "no rows"),
    ],
)
def test_bad_tables(join, content, trees, message):
    with pytest.raises(ValueError, match=message):
        join(content, trees)


@pytest.mark.parametrize("table", [["x", "y", "z"], {"a": "exon"}, pd.Series(list("xyz"))])
def test_what_is_no_table(table):
    with pytest.raises(TypeError, match="columns"):
        as_table(table)


def test_a_huge_file_is_refused(join, monkeypatch):
    monkeypatch.setattr(tables, "MAX_CHARACTERS", 20)
    with pytest.raises(ValueError, match="more than 20 characters"):
        join(CLEAN)


@pytest.mark.parametrize(
    ("cells", "values", "doubt"),
    [
        (["1,200", "950", "1,300.5"], [1200, 950, 1300.5], ""),
        (["1.200,5", "0,25", "\u22121 000"], [1200.5, 0.25, -1000], ""),
        (["\uff145%", "1e-3", ""], [45, 0.001, np.nan], ""),
        (["1,200", "950"], [1200, 950], "'1,200' was read as 1200"),
        (["1", "2", "1", "2"], ["1", "2", "1", "2"], ""),
        (["1", "X", "inf"], ["1", "X", "inf"], ""),
        ([*"123456789", "n.d."], [*range(1, 10), np.nan], "not being numbers: 1, as 'n.d.'"),
    ],
)
def test_numbers_and_labels(cells, values, doubt):
    found, found_doubt = interpret(cells)
    np.testing.assert_equal(list(found), values)
    assert doubt in found_doubt
    assert bool(doubt) == bool(found_doubt)
