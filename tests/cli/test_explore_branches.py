"""The files and flags of ``sktrop explore`` for branches, taxa and regions."""

import csv
import gzip
import re
from pathlib import Path

import dendropy
import pytest

from sktrop._cli import explore_command
from sktrop.trees import read_trees

EXAMPLES = Path(__file__).parents[2] / "examples"
WINDOWS, POSITIONS = EXAMPLES / "windows.nwk", EXAMPLES / "windows.tsv"
OUTGROUP = "Eueides_isabella"


@pytest.fixture
def explore(sktrop, monkeypatch):
    monkeypatch.setattr(explore_command, "_has", lambda *packages: False)

    def run(flags, *paths):
        result = sktrop(f"explore -o out {flags}", *paths)
        assert result.status == 0, result.err
        return " ".join(result.err.split())

    return run


def _rows(name):
    opener = gzip.open if name.endswith(".gz") else open
    with opener(Path("out", name), "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _parsed(path):
    return dendropy.TreeList.get(path=path, schema="newick", preserve_underscores=True)


def _names(node):
    return {leaf.taxon.label for leaf in node.leaf_iter()}


def test_the_tree_the_table_and_the_votes_carry_the_same_counts(explore):
    explore("", WINDOWS)
    (tree,), votes = _parsed("out/consensus.nwk"), _rows("votes.csv.gz")
    labelled = {frozenset(_names(node)): node.label for node in tree.internal_nodes()}
    taxa = _names(tree.seed_node)
    assert [int(row["tree"]) for row in votes] == list(range(1, 301))
    branches = _rows("branches.csv")
    assert len(branches) == len(taxa) - 3
    for row in branches:
        codes = [vote[f"branch_{row['branch']}"] for vote in votes]
        counted = [*map(codes.count, "123"), 300 - codes.count("0")]
        assert counted == [int(row[name]) for name in ("gCF_N", "gDF1_N", "gDF2_N", "gN")]
        clade = frozenset(row["clade"].split("; "))
        label = labelled.get(clade) or labelled[frozenset(taxa - clade)]
        assert float(label) == pytest.approx(100 * counted[0] / counted[3], abs=0.051)


def test_the_outgroup_roots_every_summary_tree(explore):
    explore(f"--clusters 2 --outgroup {OUTGROUP} --positions", POSITIONS, WINDOWS)
    Path("regions.nwk").write_text("\n".join(row["consensus"] for row in _rows("regions.csv")))
    trees = [*_parsed("out/consensus.nwk"), *_parsed("out/medians.nwk"), *_parsed("regions.nwk")]
    assert len(trees) == 4
    for tree in trees:
        assert min(map(_names, tree.seed_node.child_nodes()), key=len) == {OUTGROUP}
        assert len(tree.seed_node.child_nodes()) == 2


def test_a_given_species_tree_is_the_reference(explore):
    Path("four.nwk").write_text("((A:1,B:1):1,C:1,D:1);\n" * 7 + "((A:1,C:1):1,B:1,D:1);\n" * 3)
    Path("species.nwk").write_text("((A,C),(B,D));")
    assert "species tree" in explore("four.nwk --species-tree species.nwk")
    (row,) = _rows("branches.csv")
    assert (row["clade"], row["gCF_N"], row["gDF1_N"]) == ("A; C", "3", "7")


def test_weak_branches_abstain(explore):
    Path("four.nwk").write_text("((A,B)90,C,D);\n" * 4 + "((A,C)30,B,D);\n" * 6)
    explore("four.nwk --min-support 50")
    (row,) = _rows("branches.csv")
    assert (row["clade"], row["gCF_N"], row["unresolved_N"]) == ("A; B", "4", "6")


def test_pruned_trees_keep_their_supports_and_the_kept_taxa(explore):
    explore("", WINDOWS)
    flagged = _rows("outliers.csv")
    before, after = _parsed(str(WINDOWS)), _parsed("out/pruned.nwk")
    for old, new in zip(before, after, strict=True):
        labels = [node.label for node in new.internal_nodes() if node.label]
        assert set(labels) <= {node.label for node in old.internal_nodes()}
        assert len(labels) >= len(new) - 3
    first = next(row for row in flagged if row["taxon"])
    tree, taxon = int(first["tree"]) - 1, first["taxon"]
    (summary,) = (row for row in _rows("taxa.csv") if row["taxon"] == taxon)
    n_flags = int(summary["n_long_branch"]) + int(summary["n_misplaced"])
    assert n_flags == sum(row["taxon"] == taxon for row in flagged)
    assert int(summary["n_trees"]) == sum(taxon in _names(old.seed_node) for old in before)
    assert taxon not in read_trees("out/pruned.nwk")[tree].taxa
    explore(f"--keep {taxon}", WINDOWS)
    assert taxon in read_trees("out/pruned.nwk")[tree].taxa
    assert _rows("outliers.csv") == flagged
    explore("--threshold 8", WINDOWS)
    assert _rows("outliers.csv") == [row for row in flagged if float(row["score"]) > 8] != flagged


def _region():
    (row,) = _rows("regions.csv")
    return row["chrom"], row["start"], row["end"]


def test_positions_come_from_a_table_from_names_or_from_the_order(explore):
    assert "chr18:300,001-750,000" in explore("--positions", POSITIONS, WINDOWS)
    assert _region() == ("chr18", "300001", "750000")
    inside = [int(row["tree"]) for row in _rows("trees.csv") if row["region"] == "1"]
    assert len(inside) == 45

    places = [line.split("\t")[:3] for line in POSITIONS.read_text().splitlines()[1:]]
    named = zip(places, WINDOWS.read_text().splitlines(), strict=True)
    lines = [f"tree '{chrom}:{start}-{end}' = {tree}\n" for (chrom, start, end), tree in named]
    Path("named.nex").write_text("#NEXUS\nbegin trees;\n" + "".join(lines[::-1]) + "end;\n")
    explore("named.nex")
    assert _region() == ("chr18", "300001", "750000")

    assert f"trees {inside[0]} to {inside[-1]}" in explore("--ordered", WINDOWS)


def test_windows_without_a_tree_keep_their_rows(explore):
    lines = WINDOWS.read_text().splitlines()
    lines[3] = lines[40] = lines[-1] = "NA"
    Path("gaps.nwk").write_text("\n".join(lines))
    Path("bare.tsv").write_text(re.sub(r"\t\w+\n", "\n", POSITIONS.read_text()))
    assert "in the order of the rows" in explore("gaps.nwk --positions bare.tsv")
    assert _region() == ("chr18", "300001", "750000")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--positions short.tsv", "short.tsv"),
        ("--outgroup Homo", "outgroup names 'Homo'"),
        ("--keep Homo", "keep name 'Homo'"),
        ("--species-tree genes.nwk", "Give a file of one"),
        ("--species-tree other.nwk", "shares 0 of its taxa"),
        ("--min-support 101", "such as 70"),
        ("--threshold 0", "above 0"),
        ("--runs --ordered", "cannot go with --runs"),
    ],
)
def test_mistakes_are_refused_before_the_work(sktrop, monkeypatch, flags, words):
    monkeypatch.setattr("sktrop.diagnostics._explore.measure_trees", None)
    Path("short.tsv").write_text("chrom\tstart\tend\n1\t1\t2\n")
    Path("other.nwk").write_text("((A,B),(C,D));")
    assert re.search(words, sktrop(f"explore -o out {flags}", WINDOWS).error)
    assert not Path("out").exists()
