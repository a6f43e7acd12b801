from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from sktrop._tables.metadata import join_metadata
from sktrop._tables.positions import as_positions, join_positions, positions_from_names
from sktrop.trees import read_trees

pytestmark = pytest.mark.filterwarnings("ignore:.*missing tree")
TREE = "((A:1,B:1):1,C:2);\n"
BED = "chr1\t0\t1000\nchr1\t1000\t2000\nchr2\t500\t1500\n"
PLACES = [("chr1", 0, 1000), ("chr1", 1000, 2000), ("chr2", 500, 1500)]


def named(*names, source="g.nwk"):
    return [SimpleNamespace(name=name, source=source, number=k) for k, name in enumerate(names, 1)]


THREE, ABC = named(None, None, None), named(*"abc")


def places(positions):
    return list(zip(*(column.tolist() for column in positions), strict=True))


@pytest.fixture
def write(tmp_path):
    def write(text, name="table"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        BED,
        'browser position chr1:1-99\ntrack name="a b" useScore=1\n# made by us\n' + BED,
        BED.replace("\n", "\twindow\t0\t+\n"),
        BED.replace("\t", " "),
        "#chrom\tchromStart\tchromEnd\n" + BED,
        "# chrom start end\n" + BED.replace("\t", " "),
        "##made by us\n#CHROM\tBIN_START\tBIN_END\n" + BED,
        "scaffold\tstart\tend\tmid\tsites\tlnL\n" + BED.replace("\n", "\t7\t50\tNA\n"),
        "My windows\nChr,Start (bp),Stop\n" + BED.replace("\t", ","),
        "contig;from;to\nchr1;0;1 000\nchr1;1 000;2 000\nchr2;500;1 500",
        'chr,start,end\nchr1,0,"1,000"\nchr1,"1,000","2,000"\nchr2,500,"1,500"',
        '"chr" "start" "end"\n"1" "chr1" 0 1e+03\n"2" "chr1" 1000.0 2000\n"3" "chr2" 500 1500',
        "region\nchr1:0-1000\nchr1:1000-2000\nchr2:500-1500",
        "end,tree,chrom,start\n1500,3,chr2,500\n1000,1,chr1,0\n2000,2,chr1,1000",
    ],
)
@pytest.mark.parametrize("trees", [THREE, ABC, named("50", "500", "x")])
def test_spellings(write, text, trees):
    positions = as_positions(write(text), trees)
    assert (places(positions), positions.start.dtype) == (PLACES, np.int64)


@pytest.mark.parametrize(
    ("text", "chrom"),
    [
        ("pos\n5\n7.5\n9", ""),
        ("5\n7.5\n9", ""),
        ("X 5\nX 7.5\nX 9", "X"),
        ("Chromosome,Window\n1,5\n1,7.5\n1,9", "1"),
    ],
)
def test_one_position(write, text, chrom):
    assert places(as_positions(write(text), THREE)) == [(chrom, x, x) for x in (5, 7.5, 9)]


def test_a_key_goes_before_the_order(write):
    bed = "chr2\t500\t1500\tc\nchr1\t0\t1000\ta\nchr1\t1000\t2000\tb\n"
    positions, notes = join_positions(write(bed), ABC)
    assert (places(positions), notes) == (PLACES, [])
    assert "in the order of the rows" in join_positions(write(bed), THREE)[1][0]


def test_tables_in_memory_follow_the_list_of_trees():
    frame = pd.DataFrame(PLACES, columns=["CHROM", "start", "end"]).assign(tree=TREE)[::-1]
    for source in frame, frame.set_index("CHROM"), frame.to_dict("list"):
        positions = as_positions(source, THREE[::-1])
        assert places(positions) == PLACES[::-1]
    assert join_positions({"pos": [5, 6, 7]}, THREE)[1] == []
    assert as_positions(positions, THREE) is positions
    with pytest.raises(ValueError, match="3 positions for 2 trees"):
        as_positions(positions, THREE[:2])


@pytest.mark.parametrize("files", [["TTNTT"], ["NTTNN"], ["TTTN", "NTTNN", "TTT"]])
@pytest.mark.parametrize("sampling", [{}, {"burnin": 1}, {"thin": 2}])
@pytest.mark.parametrize("file_name", ["chr{}.trees", "part{}.trees"])
def test_skipped_windows_keep_their_rows(write, files, sampling, file_name):
    paths, rows = [], []
    for chrom, kinds in enumerate(files):
        # Each tree carries its own position as a taxon.
        trees = (
            f"(A:1,B:1,p{chrom}{k}:1);" if kind == "T" else "NA" for k, kind in enumerate(kinds)
        )
        paths.append(write("\n".join(trees) + "\n", file_name.format(chrom)))
        rows += [f"chr{chrom}\t{k}\tp{chrom}{k}\n" for k in range(len(kinds))]
    trees, header = read_trees(paths, **sampling), "scaffold\tpos\tmark\n"
    table, marks = write(header + "".join(rows)), [tree.taxa[2] for tree in trees]
    assert [f"p{chrom[3:]}{k}" for chrom, k, _ in places(as_positions(table, trees))] == marks
    joined = join_metadata(table, trees)
    assert (joined.columns["mark"], len(joined.problems)) == (marks, 1)
    with pytest.raises(ValueError, match="row"):
        as_positions(write(header + "".join(rows) + rows[-1]), trees)


def test_files_in_another_order_are_matched_by_name_or_refused(write):
    trees = named(None, source="chr2.nwk") + named(None, None, source="chr1.nwk")
    assert places(as_positions(write(BED), trees)) == [PLACES[2], *PLACES[:2]]
    with pytest.raises(ValueError, match="in the order of the table"):
        as_positions(write(BED), named(None, source="b.nwk") + named(None, None, source="a.nwk"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BED * 2, "6 rows for 3 trees"),
        ("a,b,c\n" + BED.replace("\t", ","), "no column of positions among 'a, b, c'"),
        (BED.replace("2000", "NA"), "line 2: 'NA' in the column 'end'"),
        (BED.replace("2000", "20"), "line 2: the window ends at 20"),
        (BED.replace("chr2", ""), "line 3: .* names no chromosome"),
        ("1\t5\n1\t6\n2\t7", "line 1: two numbers may be"),
        ("pos\n5\n6\n5", "line 4: the position 5 comes again"),
        ("name,pos\na,5\nb,6\nq,7", "trees without a row: 1 of 3 .*'c'"),
        ("name,pos\na,5\nb,6\nc,7\nb,8", "repeating a name: .*line 5"),
        ("name,pos\np,5\nq,6\nr,7", "'name' begins with 'p'"),
        ("file,pos\ng.nwk,5", "line 2: 3 trees share this row"),
    ],
)
def test_a_table_that_does_not_fit(write, text, message):
    with pytest.raises(ValueError, match=message):
        as_positions(write(text), ABC)


@pytest.mark.parametrize(
    ("form", "chrom"),
    [
        ("chr1:{}-{}", "chr1"),
        ("chr1:{:,}-{:,}.fa", "chr1"),
        ("out/chr1_{}_{}.min4.phy.treefile", "chr1"),
        ("scaffold_12-{}-{}.nwk", "scaffold_12"),
        ("RAxML_bestTree.NC_01.2_{:07}_{:07}", "NC_01.2"),
    ],
)
def test_positions_in_names(form, chrom):
    windows = [(2000, 3000), (0, 1000), (1000, 2000)]
    names = [form.format(*window) for window in windows]
    for trees in named(*names), [named(None, source=name)[0] for name in names]:
        assert places(positions_from_names(trees)) == [(chrom, *window) for window in windows]


@pytest.mark.parametrize(
    "names",
    [
        "OG_1_2 OG_3_4",
        "gen.100 gen.200",
        "run_1_100 run_2_200",
        "scaffold_12_1000 scaffold_12_2000",
        "gene1_1_300 gene2_1_450",
        "EOG_100_900 EOG_200_450",
        "chr1:100-200 chr1:300-400 other",
    ],
)
def test_other_names_are_not_positions(names):
    assert positions_from_names(named(*names.split())) is None
