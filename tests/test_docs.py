"""The Python in the README and the manual, and the examples, run as written."""

import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from sktrop._cli import main

ROOT = Path(__file__).parents[1]
PAGES = {
    page.name: page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
PNG = b"\x89PNG"


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples/gene_trees.nwk", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.parametrize("page", sorted(name for name in PAGES if "```python" in PAGES[name]))
def test_python_in_the_docs(page, request):
    if "distributed.Client" in PAGES[page]:
        request.getfixturevalue("client")
    blocks, names = re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL), {}
    assert len(blocks) == PAGES[page].count("```python")
    for block in blocks:
        exec(compile(block, page, "exec"), names)


@pytest.mark.parametrize(
    "arguments", sorted(set(re.findall(r"(?:\$ |/bin/)sktrop (.*)", "".join(PAGES.values()))))
)
def test_commands_in_the_docs(arguments):
    assert main(shlex.split(arguments)) == 0


@pytest.fixture
def example(capsys, monkeypatch):
    def run(line):
        script, *arguments = line.split()
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
        return capsys.readouterr().out

    return run


def _table_rows(text, first_cell):
    rows = re.findall(rf"^\| {re.escape(first_cell)} \| (.*) \|$", text, re.MULTILINE)
    return [[float(cell.replace(",", "")) for cell in row.split(" | ")] for row in rows]


def test_cluster_trees(example):
    assert example("cluster_trees.py").count(": 50 trees, median (") == 3
    assert Path("map.png").read_bytes().startswith(PNG)


@pytest.mark.filterwarnings("ignore:.*Took the closest columns")
def test_grid_search(example):
    assert example("grid_search.py --trees 120").endswith("best: best_fit\n")


def test_compare_runs_tells_a_stuck_run_from_mixed_ones(example):
    stuck, mixed = map(int, re.findall(r"(\d+)%", example("compare_runs.py --trees 400")))
    assert stuck < 40 < mixed
    assert Path("runs.png").read_bytes().startswith(PNG)
    lines = Path("examples/gene_trees.nwk").read_text().splitlines(keepends=True)
    Path("a.nwk").write_text("".join(lines[:75]))
    Path("b.nwk").write_text("".join(lines[75:]))
    assert int(re.search(r"(\d+)%", example("compare_runs.py --runs a.nwk b.nwk"))[1]) > 40


def test_outlying_trees_finds_the_planted_ones(example):
    lines = example("outlying_trees.py --trees 60").splitlines()
    assert {line.split()[0] for line in lines[1:4]} == {"58", "59", "60"}


def test_worked_example(example):
    out = example("worked_example.py")
    assert "priority: columns (0, 2, 4), visited [(1, 2), (1, 3), (1, 4), (2, 4)]\n  gap 1," in out
    assert "visited None\n  gap 0," in out
    assert Path("worked_example.png").read_bytes().startswith(PNG)


def test_paper_experiments(example):
    out = example("paper_experiments.py --matrices 1")
    triangles, success = _table_rows(out, "mean")
    published, _, canonical, default, *_, best_fit = success
    assert (published, best_fit) == (71, 100)
    assert max(triangles) < canonical <= default
    assert len(_table_rows(out, "120 x 20")) == 3


def test_compare_clustering(example):
    out = example("compare_clustering.py --trees 60 --repeats 1")
    ((*_, fitted),), ((*_, first_pair),) = (
        _table_rows(out, name) for name in ("`best_fit`", "`lexicographic`")
    )
    assert fitted > first_pair


def test_the_example_trees_come_from_their_script(example):
    example("make_example_trees.py again.nwk")
    assert Path("again.nwk").read_text() == Path("examples/gene_trees.nwk").read_text()
