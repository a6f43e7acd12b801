"""``sktrop explore``: its files, its summary, and the program that repeats it."""

import csv
import html
import importlib.util
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from sktrop._support import limits
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_trees
from sktrop.diagnostics._explore.memory import work_bytes
from sktrop.trees import read_trees

EXAMPLES = Path(__file__).parents[2] / "examples"
GENES = EXAMPLES / "gene_trees.nwk"
RUNS = [EXAMPLES / f"run{number}.nwk" for number in (1, 2, 3)]
OF_ALL_TREES = {
    "trees.csv", "medians.nwk", "consensus.nwk", "branches.csv", "votes.csv.gz", "summary.txt",
}  # fmt: skip
TEXT_FILES = OF_ALL_TREES | {"outliers.csv", "taxa.csv", "pruned.nwk"}


@pytest.fixture
def without_extra(monkeypatch):
    find = importlib.util.find_spec
    absent = ("matplotlib", "plotly", "jinja2")
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *more: None if name in absent else find(name, *more),
    )


def _rows(name):
    with Path("out", name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _said(run):
    assert (run.status, run.out) == (0, ""), run.err
    return " ".join(run.err.split())


def _written():
    return {path.name for path in Path("out").iterdir()}


def test_the_files_hold_what_the_library_finds(sktrop):
    run = sktrop("explore -o out", GENES)
    trees = read_trees(GENES)
    found, rows = explore_trees(trees), _rows("trees.csv")
    assert "3 groups" in _said(run)
    assert _written() == TEXT_FILES | {"map.png", "consensus.png", "report.html"}
    assert Path("out/summary.txt").read_text() == run.err
    assert Path("out/map.png").read_bytes().startswith(b"\x89PNG")

    assert (
        ",".join(rows[0]) == "file,tree,name,x,y,residual,cluster,n_taxa,distance,layout_x,layout_y"
    )
    table = np.array([[float(cell) for cell in list(row.values())[3:]] for row in rows])
    n_taxa = [len(tree.taxa) for tree in trees]
    columns = [
        found.points,
        found.residuals,
        found.labels + 1,
        n_taxa,
        found.distances,
        found.layout,
    ]
    np.testing.assert_allclose(table, np.column_stack(columns), atol=1e-9)
    assert [int(row["tree"]) for row in rows] == list(range(1, 151))
    assert Path("out/medians.nwk").read_text().split() == found.medians

    flagged = [(int(row["tree"]) - 1, row["taxon"], row["kind"]) for row in _rows("outliers.csv")]
    assert flagged == [(o.index, o.taxon, o.kind) for o in found.outliers] != []
    pairs = enumerate(zip(trees, read_trees("out/pruned.nwk"), strict=True))
    lost = {(row, taxon) for row, (a, b) in pairs for taxon in set(a.taxa) - set(b.taxa)}
    assert lost == {(row, taxon) for row, taxon, _ in flagged}


def test_figures_come_in_the_format_asked_for(sktrop):
    _said(sktrop("explore genes.nwk -o out --ordered --format svg"))
    assert {name for name in _written() if name.endswith(("png", "svg"))} == {
        "map.svg", "consensus.svg", "genome.svg",
    }  # fmt: skip
    assert f">{read_trees('genes.nwk')[0].taxa[0]}</text>" in Path("out/consensus.svg").read_text()


@pytest.mark.usefixtures("without_extra")
def test_other_files_stay_and_old_results_are_named(sktrop):
    Path("out").mkdir()
    for name in ("notes.txt", "report.html"):
        Path("out", name).write_text("mine")
    said = _said(sktrop("explore genes.nwk -o out"))
    assert _written() == TEXT_FILES | {"notes.txt", "report.html"}
    assert Path("out/notes.txt").read_text() == Path("out/report.html").read_text() == "mine"
    assert 'For the figures and report.html: pip install "sktrop[plot]"' in said
    assert "Not from this run, and left as they were: report.html." in said


@pytest.mark.usefixtures("without_extra")
def test_the_results_do_not_depend_on_the_cores(sktrop):
    tables = []
    for jobs in (1, 2):
        _said(sktrop(f"explore -o out --jobs {jobs}", GENES))
        tables.append([Path("out", name).read_bytes() for name in sorted(TEXT_FILES)])
    assert tables[0] == tables[1]


@pytest.mark.usefixtures("without_extra")
def test_flags_choose_trees_taxa_and_clusters(sktrop):
    taxa = read_trees("genes.nwk")[0].taxa
    said = _said(
        sktrop(
            "explore genes.nwk -o out --burnin 4 --thin 2 --clusters 3 --taxa", ",".join(taxa[:4])
        )
    )
    rows = _rows("trees.csv")
    assert [int(row["tree"]) for row in rows] == list(range(5, 25, 2))
    assert ({row["cluster"] for row in rows}, {row["n_taxa"] for row in rows}) == (
        set("123"),
        {"4"},
    )
    assert f"Left out 1 taxon: {taxa[4]!r}" in said
    assert "3 groups, as asked" in said


@pytest.mark.usefixtures("without_extra")
def test_trees_without_lengths_have_their_edges_counted(sktrop):
    Path("bare.nwk").write_text(re.sub(r":[^,);]+", "", GENES.read_text()))
    assert "edges on each path of the unrooted trees were counted" in _said(
        sktrop("explore bare.nwk -o out")
    )
    assert ":" not in Path("out/pruned.nwk").read_text()


@pytest.mark.usefixtures("without_extra")
@pytest.mark.parametrize(("n_runs", "verdict"), [(2, "The 2 runs agree"), (3, "runs disagree")])
def test_runs_get_a_verdict_and_no_search_for_bad_tips(sktrop, n_runs, verdict):
    said = _said(sktrop("explore --runs -o out", *RUNS[:n_runs]))
    assert verdict in said
    assert "disagree" in verdict or "does not prove convergence" in said
    assert _written() == OF_ALL_TREES
    kept = Counter(row["file"] for row in _rows("trees.csv"))
    assert len(kept) == n_runs
    assert all(370 <= count <= 375 for count in kept.values())  # 25 of 400 are unsettled


@pytest.mark.usefixtures("without_extra")
@pytest.mark.parametrize(
    ("flags", "first"), [("--burnin 0.5", 201), ("--burnin 101 --thin 4", 105)]
)
def test_a_given_burn_in_counts_the_trees_of_the_file(sktrop, flags, first):
    assert "as asked" in _said(sktrop(f"explore --runs -o out {flags}", *RUNS[:2]))
    assert int(_rows("trees.csv")[0]["tree"]) == first


@pytest.mark.usefixtures("without_extra")
def test_runs_are_suggested_for_mcmc_output_alone(sktrop):
    assert "add --runs" in _said(sktrop("explore -o out", *RUNS))
    assert "--runs" not in _said(sktrop("explore -o out", GENES))


@pytest.mark.parametrize(
    "line", ["genes.nwk --thin 2 --seed 3 --metadata genes.csv", "--runs genes.nwk again.nwk"]
)
def test_the_program_on_the_page_repeats_the_analysis(sktrop, line):
    Path("genes.csv").write_text("tree,gc\n" + "".join(f"{k},0.{k}\n" for k in range(1, 25, 2)))
    Path("again.nwk").write_text("\n".join(Path("genes.nwk").read_text().splitlines()[::-1]))
    _said(sktrop(f"explore -o out {line}"))
    page, names = Path("out/report.html").read_text("utf-8"), {}
    exec(html.unescape(re.search(r"<code[^>]*>(from .*?)</code>", page, re.DOTALL)[1]), names)
    points = [[float(row["x"]), float(row["y"])] for row in _rows("trees.csv")]
    np.testing.assert_allclose(names["exploration"].points, points, atol=1e-9)
    assert Path("report.html").exists()


def test_a_table_that_matches_no_tree_is_refused_before_the_analysis(sktrop, monkeypatch):
    monkeypatch.setattr("sktrop._cli.explore_command.explore_trees", None)
    Path("genes.csv").write_text("locus,gc\nx,1\ny,2\n")
    assert "genes.csv" in sktrop("explore genes.nwk -o out --metadata genes.csv").error
    assert not Path("out").exists()


@pytest.mark.usefixtures("without_extra")
def test_trees_that_cannot_fit_are_refused_early_with_a_thinning_that_fits(sktrop, monkeypatch):
    trees, _ = make_gene_trees(200, n_taxa=40, random_state=0)
    lines = "".join(tree.to_newick() + "\n" for tree in trees) * 50
    Path("many.nwk").write_text(lines + "((broken:1;\n")  # which a late refusal would stop at
    monkeypatch.setattr(limits, "memory_ceiling", lambda: 5_000_000)
    error = sktrop("explore many.nwk -o out").error
    assert "10,001 trees of 40 taxa" in error
    Path("many.nwk").write_text(lines)
    _said(sktrop("explore many.nwk -o out", *re.search(r"--thin \d+", error)[0].split()))
    n_trees = len(_rows("trees.csv"))
    assert 0.25 < work_bytes(n_trees, 40, 40 * n_trees) / 5_000_000 <= 1


def test_a_whole_genome_is_forecast_to_fit_a_laptop():
    assert work_bytes(63_000, 363, 63_000 * 363) < 4e9


def test_map_points_to_explore_when_taxa_are_missing(sktrop):
    assert "sktrop explore" in sktrop("map", GENES).error


def test_unrooted_counts_are_equal_for_spellings_of_one_topology(sktrop):
    Path("same.nwk").write_text("((A,B),(C,D),E);(((A,B),E),(C,D));(A,(B,(E,(C,D))));")
    flags = "map same.nwk --no-branch-lengths"
    assert "--unrooted" in sktrop(flags).err
    assert len(set(sktrop(flags, "--unrooted").column("x"))) == 1
