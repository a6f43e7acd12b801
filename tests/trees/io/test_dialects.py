"""What programs and people add to Newick and NEXUS, and the forms that must not be misread."""

import json
import subprocess
import sys
import warnings

import pytest

from sktrop.trees import TreeVectorizer, read_trees
from tests.trees.io.test_read import ONE, ROWS, TWO
from tests.trees.reference import vectors

NUMBERED = "tree a = ((1:1,2:2):3,3:4); tree b = ((1:1,3:2):3,2:5);"
TWO_BLOCKS = (
    "#NEXUS\nbegin taxa; title {}; taxlabels A B C; end;"
    "begin taxa; title other; taxlabels X Y Z; end; begin trees; link taxa = {};"
)


def _clade(name, length):
    return f"<clade><name>{name}</name><branch_length>{length}</branch_length></clade>"


def _phylogeny(second, third, length):
    pair = f'<clade branch_length="3"><name>inner</name>{_clade("A", 1)}{_clade(second, 2)}</clade>'
    return f"<phylogeny><clade>{pair}{_clade(third, length)}</clade></phylogeny>"


SAME_TREES = {
    "linked taxa": TWO_BLOCKS.format("first", "first") + NUMBERED,
    "linked by a quoted title": TWO_BLOCKS.format("'My taxa'", "my_taxa") + NUMBERED,
    "numbers from a matrix": "#NEXUS\nbegin data; dimensions ntax=3 nchar=4; matrix\n"
    f"A AC GT\nB ACGT\nC ACGA\n; end; begin trees; {NUMBERED}",
    "numbers from an interleaved matrix": "#NEXUS\nbegin characters; dimensions ntax=3 nchar=4;"
    "format interleave; matrix\nA AC\nB AC\nC AC\n\nA GT\nB GT\nC GA\n;end;"
    f"begin trees; {NUMBERED}",
    "translate in another case": "#NEXUS\nbegin taxa; taxlabels A B C; end; begin trees;"
    "translate x a, Y b, z c; tree a = ((X:1,y:2):3,Z:4); tree b = ((x:1,z:2):3,Y:5);",
    "a note with a bracket": "#NEXUS\nbegin notes; text taxon=1 text='see [3'; end;"
    f"begin trees; tree a = {ONE} tree b = {TWO}",
    "a row named with a hash": f"name\ttree\n#1\t{ONE}\n#two\t{TWO}\n",
    "no semicolons": f"{ONE[:-1]}\n{TWO[:-1]}\n",
    "regions": f"chr1:100-199 {ONE}\nchr1:200-299  {TWO}\n",
    "names and commas": f"gene1,{ONE}\ngene2,{TWO}\n",
    "names above": f">gene1\n{ONE}\n> gene 2\n{TWO}\n",
    "a root of NaN": f"{ONE[:-1]}:NaN;\n{TWO[:-1]}:nan;",
    "numbered edges": "((A:1{0},B:2{1}):3{2},C:4{3});((A:1{0},C:2{1}):3{2},B:5{3}):0{4};",
    "thetas and counts": "((A #0.01: 1, B #0.02: 2) #0.003: 3, C #0.04: 4) #0.1; 3\n"
    "((A#0.0100:1,C#0.0200:2)#0.003:3,B#0.0400:5)#0.1; 3\n",
    "ms with sites and times": f"ms 3 2 -T -t 1 -L\n1 2 3\n\n//\n{ONE}\ntime:\t0.5\t1.2\n"
    f"segsites: 2\npositions: 0.1 0.5\n01\n10\n00\n\n//\n[25]{TWO}\ntime:\t1\t2\nsegsites: 0\n",
    "phyloxml": '<?xml version="1.0"?><phyloxml xmlns="http://www.phyloxml.org">'
    f"{_phylogeny('B', 'C', 4)}{_phylogeny('C', 'B', 5)}</phyloxml>",
}


@pytest.mark.filterwarnings("ignore:.*skipped 'ms 3")
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("text", SAME_TREES.values(), ids=SAME_TREES)
def test_ways_to_write_the_same_trees(write, text, line_end):
    trees = read_trees(write(text.replace("\n", line_end)))
    assert [tree.taxa for tree in trees] == [("A", "B", "C")] * 2
    assert vectors(trees) == ROWS


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("regions", ["chr1:100-199", "chr1:200-299"]),
        ("names and commas", ["gene1", "gene2"]),
        ("names above", ["gene1", "gene 2"]),
        ("a row named with a hash", ["#1", "#two"]),
    ],
)
def test_the_text_beside_a_tree_is_its_name(write, kind, names):
    assert [tree.name for tree in read_trees(write(SAME_TREES[kind]))] == names


def test_of_two_numbers_on_a_branch_the_last_is_its_length(write):
    with pytest.warns(UserWarning, match="the last was read as the length"):
        assert vectors(read_trees(write("((A:1,B:2):0.95:3,C:4);((A:1,C:2):100:3,B:5);"))) == ROWS


def test_a_backslash_may_escape_a_quote(write):
    (tree,) = read_trees(write(r"('Ant\'s':1,'b\\':2,'it''s':3);"))
    assert (tree.taxa[0], tree.taxa[2], vectors([tree])) == ("Ant's", "it's", [[3, 4, 5]])


@pytest.mark.parametrize("form", ["{}", "w\t{}", "w,{}"])
@pytest.mark.parametrize("absent", ["NA", "NaN", "NA;"])
def test_a_missing_tree_keeps_its_number(write, form, absent):
    text = "\n".join(form.format(cell) for cell in (absent, ONE, absent, TWO))
    with pytest.warns(UserWarning, match="tree 1.*skipped a missing tree"):
        trees = read_trees(write(text))
    assert ([tree.number for tree in trees], vectors(trees)) == ([2, 4], ROWS)


def test_a_sampled_ancestor_is_a_taxon_if_it_is_a_tip_elsewhere(write):
    paths = write("((A:1)Fossil:2,B:4);", "a"), write("((A:1,Fossil:3):2,B:4);", "b")
    assert vectors(read_trees(paths)) == [[7, 1, 6], [7, 4, 9]]


def test_a_sampled_ancestor_that_is_never_a_tip_is_named_with_a_way_to_keep_it(write):
    path = write("((A:1)Fossil:2,B:4);")
    with pytest.warns(UserWarning, match="tree 1: left out 'Fossil'.*rename="):
        assert read_trees(path)[0].taxa == ("A", "B")
    assert vectors(read_trees(path, rename={"Fossil": "Fossil"})) == [[7, 1, 6]]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("((A:1,(B:1)#H1:1):1,(#H1:1,C:1):1);", "network"),
        ("((A:1,(B:1)#H1:1::0.7):1,(#H1:1::0.3,C:1):1);", "network"),
        ("((A,(B)x#LGT2),(x#LGT2,C));", "network"),
        ("((A:0,5,B:1,25):3,0,C:4,5);", "decimal commas"),
    ],
)
def test_what_would_be_misread_is_refused(write, text, problem):
    with pytest.raises(ValueError, match=f"sample, tree 2.*{problem}"):
        read_trees(write(f"{ONE}\n{text}\n{TWO}"))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("shift_jis", ["アリ", "ゼミ", "ーゾ"]), ("gbk", ["蚂蚁", "蜜蜂"]), ("cp1251", ["Ёж", "Кот"])],
)
def test_a_code_page_is_never_guessed_in_silence(write, encoding, names):
    path = write(f"({','.join(f'{name}:1' for name in names)},Z:1);".encode(encoding))
    with pytest.raises((ValueError, UserWarning), match=r"Windows-1252.*UTF-8.*encoding="):
        read_trees(path)
    assert set(read_trees(path, encoding=encoding)[0].taxa) == {*names, "Z"}


COPIES = "((A_g1:1,B_g1:2):3,C_g1:4);((A_g2:1,C_g2:2):3,B_g2:5);"
PAIRS = [(f"{taxon}_g{gene}", taxon) for taxon in "ABC" for gene in (1, 2)]


@pytest.mark.parametrize("rename", ["_g[0-9]+", "^([^_]+)", dict(PAIRS), "\t", ",", ";", " "])
def test_ways_to_rename(write, rename):
    if rename in ("\t", ",", ";", " "):
        rename = write("".join(rename.join(row) + "\r\n" for row in [("old", "new"), *PAIRS]), "t")
    trees = read_trees(write(COPIES), rename=rename)
    assert (trees[1].taxa, vectors(trees)) == (("A", "B", "C"), ROWS)


@pytest.mark.parametrize(
    ("rename", "problem"),
    [
        ("^[A-C]", "tree 1.*'_g1'"),
        (".*", "leaves nothing"),
        ("(", "neither a file nor a regular expression"),
        (3, "rename"),
    ],
)
def test_bad_renaming(write, rename, problem):
    with pytest.raises(ValueError, match=problem):
        read_trees(write(COPIES), rename=rename)


def test_renaming_that_matches_nothing_warns(write):
    with pytest.warns(UserWarning, match="No tip was renamed"):
        read_trees(write(COPIES), rename="_gene")


def test_reading_needs_no_dendropy(write):
    program = (
        "import sys; from sktrop.trees import TreeVectorizer, read_trees;"
        f"TreeVectorizer().fit_transform([*read_trees(sys.argv[1]), {ONE!r}]);"
        "print('dendropy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program, write(ONE)]).strip() == b"False"


def test_awkward_files(real_data):
    folder = real_data / "awkward"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        vectorizer = TreeVectorizer()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                X = vectorizer.fit_transform(trees := read_trees(folder / name))
            except ValueError as error:
                warnings.warn(str(error), stacklevel=1)
                X = None
        said = " ".join(str(warning.message) for warning in caught).replace(name, "")
        if "message_names" in expected:
            assert expected["message_names"] in said, name
            continue
        assert X is not None, said
        found = {"n_trees": len(X), "taxa": vectorizer.taxa_.tolist(), "first_row": X[0].tolist()}
        found["numbers"] = [tree.number for tree in trees]
        assert {key: found[key] for key in expected} == expected, name
