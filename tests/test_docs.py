"""The Python and the commands in the README and the manual, and the examples, run as written."""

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
COMMAND = re.compile(r"(?:\$ |/bin/)((?:sktrop|head|grep) .*)\n((?:[^$`\n].*\n)*)")
DECIMAL = re.compile(r"-?\d+\.\d+")


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    (tmp_path / "examples").mkdir()
    for data in [*ROOT.glob("examples/*.nwk"), *ROOT.glob("examples/*.tsv")]:
        shutil.copy(data, tmp_path / "examples")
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


def _output_of(words, capsys):
    """Run sktrop, or stand in for ``head -N FILE`` and ``grep -A N WORD FILE``."""
    if words[0] == "sktrop":
        assert main(words[1:]) == 0
        return capsys.readouterr().err
    lines = Path(words[-1]).read_text().splitlines(keepends=True)
    if words[0] == "head":
        return "".join(lines[: -int(words[1])])
    first = next(number for number, line in enumerate(lines) if words[3] in line)
    return "".join(lines[first : first + 1 + int(words[2])])


@pytest.mark.parametrize("page", sorted(name for name in PAGES if COMMAND.search(PAGES[name])))
def test_commands_in_the_docs_print_what_is_shown(page, capsys):
    for line, shown in COMMAND.findall(PAGES[page]):
        printed = _output_of(shlex.split(line), capsys)
        if shown:
            assert DECIMAL.sub("#", printed).split() == DECIMAL.sub("#", shown).split()
            # Another processor may find another triangle, about as good.
            ours, theirs = (list(map(float, DECIMAL.findall(text))) for text in (printed, shown))
            assert ours == pytest.approx(theirs, abs=0.05)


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


@pytest.mark.parametrize("script", sorted(path.name for path in ROOT.glob("examples/*.py")))
def test_help_does_no_work(example, script, capsys):
    with pytest.raises(SystemExit, match="0"):
        example(f"{script} --help")
    assert capsys.readouterr().out.startswith("usage:")
    assert [path.name for path in Path().iterdir()] == ["examples"]


@pytest.mark.filterwarnings("ignore:.*Took the closest columns")
def test_grid_search(example):
    assert example("grid_search.py --trees 120").endswith("best: best_fit\n")


def test_compare_groups(example):
    ((*maps, given, _, gaps),) = _table_rows(example("compare_groups.py --trees 100"), "mean")
    assert min(*maps, given, gaps) > 0.5


def test_plant_faults(example):
    counts = re.findall(r"(\d+) of (\d+)", example("plant_faults.py"))
    assert [int(found) >= 0.8 * int(planted) > 0 for found, planted in counts] == [True] * 4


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
    example("make_example_trees.py again")
    again, stored = (
        {path.name: path.read_text() for path in Path(folder).iterdir()}
        for folder in ("again", "examples")
    )
    assert again == stored
