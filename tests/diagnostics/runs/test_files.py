import re
from pathlib import Path

import pytest

from sktrop.diagnostics import compare_runs
from sktrop.diagnostics._runs import run_names, split_runs
from sktrop.trees import read_trees
from sktrop.trees._io.read import read_watched
from sktrop.trees._io.sampling import Sampling
from tests.diagnostics.runs.simulate import mixing, summary

pytestmark = pytest.mark.filterwarnings("ignore:The effective sample size")

ONE, TWO = mixing(60, 0), mixing(60, 1)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, trees in files.items():
        Path(name).write_text("\n".join(trees) + "\n")
    return list(files)


def combined(rows):
    lines = [f"{k}\t{run}\t-9.5\t{(ONE, TWO)[run][row]}" for k, (run, row) in enumerate(rows)]
    return ["Iteration\tReplicate_ID\tPosterior\tpsi", *lines]


ALTERNATING = combined((run, row) for row in range(60) for run in (0, 1))
IN_TURN = combined((run, row) for run in (0, 1) for row in range(60))


@pytest.mark.parametrize("thin", [1, 2, 3])
@pytest.mark.parametrize("lines", [ALTERNATING, IN_TURN])
def test_replicates_are_runs_and_are_thinned_each_by_itself(lines, thin):
    write({"x.trees": lines, "one": ONE, "two": TWO})
    runs = split_runs(read_watched("x.trees", Sampling(0, thin, by_replicate=True), None, None))
    assert runs == [read_trees("one", thin=thin), read_trees("two", thin=thin)]
    assert run_names(runs) == ["x.trees (replicate 0)", "x.trees (replicate 1)"]
    assert runs[0][0].name == "0"


@pytest.mark.filterwarnings("ignore:.*which is no tree")
@pytest.mark.parametrize("above", [["#{}"], ["A title", "{}"], ["{}", "-\t-\tlog\t-"]])
def test_replicates_are_found_under_any_heading(above):
    write({"x.trees": [line.format(ALTERNATING[0]) for line in above] + ALTERNATING[1:]})
    assert list(map(len, split_runs(read_trees("x.trees")))) == [60, 60]


def test_thinning_that_loses_a_replicate_warns():
    write({"x.trees": ALTERNATING})
    with pytest.warns(UserWarning, match="lost replicate 1"):
        assert len(read_trees("x.trees", thin=2)) == 60


@pytest.mark.parametrize(("restart", "sizes"), [(0, [60, 60]), (55, [120])])
def test_generations_that_start_again_begin_a_run_and_a_resumed_run_goes_on(restart, sizes):
    steps = [*range(60), *range(restart, restart + 60)]
    lines = [f"tree STATE_{k}000 = {tree}" for k, tree in zip(steps, ONE + TWO, strict=True)]
    runs = split_runs(read_trees(write({"x.trees": ["#NEXUS", "begin trees;", *lines, "end;"]})))
    assert list(map(len, runs)) == sizes
    assert len(set(run_names(runs))) == len(sizes)


@pytest.mark.parametrize(
    ("runs", "name", "n_trees"),
    [
        (("x.nex.run1.t", "x.nex.run2.t"), "x.nex.con.tre", 2),
        (("x.nex.run1.t", "x.nex.run2.t"), "x.nex.trprobs", 30),
        (("x_run_1.trees", "x_run_2.trees"), "x_MAP.tre", 1),
        (("x.trees", "y.trees"), "x.mcc.tree", 1),
        (("a.treelist", "b.treelist"), "bpcomp.con.tre", 1),
    ],
)
def test_summaries_beside_their_samples_are_left_out_with_a_note(runs, name, n_trees):
    paths = write({runs[0]: ONE, runs[1]: TWO, name: mixing(n_trees, 2)})
    with pytest.warns(UserWarning, match=f"left out '{re.escape(name)}'"):
        assert len(read_trees(".")) == 120
    with pytest.warns(UserWarning, match=f"Left out '{re.escape(name)}'"):
        assert run_names(split_runs(read_trees(paths))) == list(runs)


def test_one_tree_under_any_name_is_no_run():
    trees = read_trees(write({"a.t": ONE, "start.nwk": TWO[:1]}))
    with pytest.warns(UserWarning, match="Left out 'start.nwk'"):
        assert len(split_runs(trees)) == 1


def test_a_folder_of_consensus_trees_is_read():
    write({f"gene{k}.con.tre": [ONE[k]] for k in range(5)} | {"gene10.t": TWO[:1]})
    assert len(read_trees(".")) == 6


@pytest.mark.parametrize("rows", [slice(None), slice(5), slice(20, None), slice(7, 55, 2)])
def test_a_copy_is_no_second_run(rows):
    trees = read_trees(write({"a.t": ONE, "b.t": ONE[rows], "c.t": TWO}))
    with pytest.warns(UserWarning, match="Left out b.t, which repeats the samples of a.t"):
        assert run_names(split_runs(trees)) == ["a.t", "c.t"]
    with pytest.warns(UserWarning, match="run 2 repeats run 1"):
        result, said = summary([ONE, ONE[rows]])
    assert (result.agree, result.copy_of) == (False, (None, 0))
    assert "runs agree" not in said


def test_a_copy_does_not_dilute_the_comparison():
    with pytest.warns(UserWarning, match="run 3 repeats run 1"):
        assert compare_runs([ONE, TWO, ONE]).asdsf == compare_runs([ONE, TWO]).asdsf


def test_a_file_that_joins_the_runs_is_left_out():
    trees = read_trees(write({"all.trees": ONE[10:] + TWO[10:], "a.t": ONE, "b.t": TWO}))
    with pytest.warns(UserWarning, match="Left out all.trees"):
        assert run_names(split_runs(trees)) == ["a.t", "b.t"]


def test_copies_of_topologies_alone():
    one, two = ([re.sub(r":[^,)]+", "", tree) for tree in run] for run in (ONE, TWO))
    assert compare_runs([one, two]).copy_of == (None, None)
    assert compare_runs([one[:1] * 50, one[:1] * 50]).copy_of == (None, None)
    with pytest.warns(UserWarning, match="given twice"):
        assert compare_runs([one[:40], one]).copy_of == (1, None)
    with pytest.warns(UserWarning, match="given twice"):
        assert len(split_runs(read_trees(write({"a.t": one[:1] * 50}) * 2))) == 1
