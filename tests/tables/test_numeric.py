import gzip
import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sktrop._tables.numeric import read_table
from sktrop.trees._io.folders import holds_trees

VALUES = [[1.5, 2, -3], [4, 0.25, 6], [7, 8, 1200.5]]
PLAIN = "1.5,2,-3\n4,0.25,6\n7,8,1200.5\n"
NAMED = "x,1.5,2,-3\ny,4,0.25,6\nz,7,8,1200.5\n"
ROWS, COLUMNS = ["x", "y", "z"], ["a", "b", "c"]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        assert not holds_trees(path)
        return read_table(path)

    return read


LAYOUTS = {
    "bare": (PLAIN, None, None, None),
    "header": ("a,b,c\n" + PLAIN, None, COLUMNS, "line 1 as column names"),
    "row names": (NAMED, ROWS, None, "column 1 as row names"),
    "write.csv": ('"","a","b","c"\n' + NAMED, ROWS, COLUMNS, "row names"),
    "write.table": ('"a" "b" "c"\n' + NAMED.replace(",", " "), ROWS, COLUMNS, "row names"),
    "write.table, numbered": (
        'a b c\n"1" 1.5 2 -3\n"2" 4 0.25 6\n"3" 7 8 1200.5\n',
        ["1", "2", "3"],
        COLUMNS,
        "row names",
    ),
    "write.csv2": (NAMED.replace(",", ";").replace(".", ","), ROWS, None, "commas as decimal"),
    "aligned": ("  1.5  2    -3\n  4    0.25  6\n  7    8  1200.5 \n", None, None, None),
    "quoted commas": ('"1,5",2,-3\n4,"0,25",6\n7,8,"1.200,5"\n', None, None, "decimal"),
    "thousands": (PLAIN.replace("1200.5", '"1,200.5"'), None, None, None),
    "spaced thousands": ("1,5;2;\u22123\n4;0,25;6\n7;8;1\u00a0200,5", None, None, "decimal"),
    "title": ("Distances (km), 2024\n\na,b,c\n" + PLAIN, None, COLUMNS, "line 1 as a title"),
    "padded title": ("My run,,\n,,\n" + PLAIN + ",,\n", None, None, "empty rows: 2"),
    "units": ("a,b,c\nkm,km,km\n" + PLAIN, None, COLUMNS, "line 2 as a title"),
    "remarks": ("# run 7\n" + PLAIN + "# end\n", None, None, "'#' lines: 1"),
    "trailing commas": ("a,b,c\n" + PLAIN.replace("\n", ",\n"), None, COLUMNS, "empty columns"),
    "empty first column": (",a,b,c\n,1.5,2,-3\n,4,.25,6\n,7,8,1200.5", None, COLUMNS, "empty"),
    "total": (NAMED + "Total,12.5,10.25,1203.5\n", ROWS, None, "line 4 as a summary"),
    "names last": ("1.5,2,-3,x\n4,0.25,6,y\n7,8,1200.5,z\n", ROWS, None, "column 4 as row names"),
    "text column": (NAMED.replace("\n", ",wet\n"), ROWS, None, "Skipped column 5"),
    "pairs as names": ('"(A,B)",d(A),c\n' + PLAIN, None, ["(A,B)", "d(A)", "c"], "column names"),
}


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("padding", ["{}", "{} ", " {}", " {} "])
@pytest.mark.parametrize("name", ["gene {}", "{} May 2024", "run 2 tree {}"])
@pytest.mark.parametrize("has_header", [False, True])
def test_spaces_in_names_and_around_delimiters(read, delimiter, padding, name, has_header):
    names = [name.format(k) for k in (4, 9, 2)]
    rows = [[first, *map(str, row)] for first, row in zip(names, VALUES, strict=True)]
    rows = [["id", *COLUMNS]] * has_header + rows
    table = read("".join(padding.format(delimiter).join(row) + "\n" for row in rows))
    assert (table.values.tolist(), table.row_names) == (VALUES, names)


@pytest.mark.parametrize(("text", "rows", "columns", "note"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text, rows, columns, note):
    table = read(text)
    assert (table.values.tolist(), table.row_names, table.column_names) == (VALUES, rows, columns)
    assert note in " ".join(table.notes) if note else not table.notes


@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), ("\t", "."), (";", ","), ("\t", ",")])
def test_whatever_pandas_writes(read, sep, decimal):
    X = np.random.default_rng(0).normal(size=(5, 3)) * [1, 1e-9, 1e5]
    choices = [None, list("vwxyz")], [None, COLUMNS], [True, False], [True, False]
    for rows, columns, index, header in itertools.product(*choices):
        frame = pd.DataFrame(X, index=rows, columns=columns)
        table = read(frame.to_csv(sep=sep, decimal=decimal, index=index, header=header))
        assert_array_equal(table.values, X)
        assert table.row_names == (list(map(str, frame.index)) if index else None)
        assert table.column_names == (list(map(str, frame.columns)) if header else None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_gzip(read, encoding):
    table = read(gzip.compress(("é,b,c\n" + PLAIN).replace("\n", "\r\n").encode(encoding)))
    assert (table.values.tolist(), table.column_names) == (VALUES, ["é", "b", "c"])
    assert any("Windows-1252" in note for note in table.notes) == (encoding == "cp1252")


def test_missing_cells(read):
    table = read("a,b,c\nNA,NA,NA\n,2.5,3\n4,#N/A,nan\n")
    assert_array_equal(table.values, [[np.nan] * 3, [np.nan, 2.5, 3], [4, np.nan, np.nan]])
    assert "missing: 6, the first on line 2" in table.notes[-1]


def test_one_row_and_many_rows(read):
    assert read("1,2,3").values.tolist() == [[1, 2, 3]]
    assert read("1,5;2\n" * 3_000).values.tolist() == [[1.5, 2]] * 3_000


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("a,b\nc,d\n", "line 2: no row of numbers"),
        (PLAIN + "1,2\n", "line 4: .* does not fit the 3 columns"),
        (PLAIN + "1,2,3,4\n", "line 4: .* does not fit"),
        ("1,2\n" + PLAIN, "line 1: .* does not fit"),
        ("1,2,x\n" + PLAIN, "line 1: 'x' in column 3 is not a number"),
        ("ca. 1,2.5,3\n" + PLAIN, "line 1: 'ca. 1' in column 1"),
        ("a,b,c\n1,x,y\n" + PLAIN, "line 2: 'x' in column 2"),
        (PLAIN * 400 + "1,2_0,3\n", "line 1201: '2_0' in column 2"),
        (PLAIN + "1,inf,3\n", "line 4: .* infinite"),
        ("1,5;2\n2.5;3\n", "line 2: .* Use one mark"),
        ("1,234\t5\n7\t8\n", "line 1: .* decimals or thousands"),
        ("0,1,2\n5,3,4\n9,9,1\n", "line 1: .* column names or data. Add a header"),
        ("1,7,7\n2,3,4\n3,9,1\n", "line 1: .* names or data. Add a header"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-4], "is cut off"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_name_the_line_and_the_fix(read, content, problem):
    with pytest.raises(ValueError, match=f"table,? {problem}"):
        read(content)
