from pathlib import Path

import numpy as np
import pytest

from sktrop import NoTriangleError, TropicalTriangleProjector

FILES = {
    "gappy.nwk": "((A:1,B:1):1,(C:1,D:1):1);\n((A:1,C:2):1,B:3);\n((A:2,D:2):1,(B:1,C:1):2);\n",
    "apart.nwk": "((A:1,B:1):1,C:2);\n((A:1,B:2):1,D:3);\n",
    "bare.nwk": "((A,B),(C,D));\n((A,C),(B,D));\n",
    "pair.nwk": "(A:1,B:1);\n",
    "broken.nwk": "((A:1,B:1):1,C:2);\n((A:1,B:1:1,C:2);\n((A:1,B:1):1,C:2);\n",
    "empty.nwk": "",
    "gap.csv": "a,b,c\n0,1,2\n0,NA,5\n0,3,1\n0,8,1\n",
    "full.csv": "a,b,c\n0,1,2\n0,3,5\n0,3,1\n0,8,1\n",
    "other.csv": "a,b,d\n0,1,2\n0,3,5\n",
    "huge.csv": "a,b,c\n0,1,2\n0,1e200,5\n",
}


@pytest.fixture(autouse=True)
def files(sktrop):
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("map", "FILE"),
        ("map genes.nwk --cluster 2", "unknown flag --cluster"),
        ("map genes.nwk --clusters 0", "--clusters: expected 'auto' or"),
        ("map genes.nwk --clusters 25", "more than the number of trees, 24"),
        ("map genes.nwk --burnin 1.5", "--burnin: expected a count or a fraction"),
        ("map genes.nwk --burnin 24", "--burnin 24 leaves none of its 24 trees. Lower --burnin"),
        ("map genes.nwk --thin 0", "--thin: expected"),
        ("map genes.nwk --jobs 0", "--jobs: expected"),
        ("map genes.nwk --seed -1", "--seed: expected"),
        ("map genes.nwk --taxa t1", "at least two names"),
        ("map genes.nwk --taxa t1,t2,zebra", "'zebra', which no tree has"),
        ("map absent.nwk", "absent.nwk: No such file"),
        ("map empty.nwk", "empty.nwk is empty"),
        ("median broken.nwk", "broken.nwk, tree 2"),
        ("map pair.nwk", "at least 3 taxa"),
        ("map apart.nwk --missing impute", "the path from 'C' to 'D', so it cannot be imputed"),
        ("map gappy.nwk --missing impute --taxa A,D", "tree 2 has fewer than two of the taxa"),
        ("map genes.nwk full.csv", "genes.nwk holds trees, and full.csv does not"),
        ("map full.csv other.csv", "other.csv has other columns than full.csv"),
        ("map full.csv --burnin 1", "--burnin is for trees"),
        ("map huge.csv", "huge.csv, row 2 has 1e+200 for column 'b'"),
    ],
)
def test_a_mistake_gets_one_line(sktrop, line, words):
    assert words in sktrop(line).error


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("gappy.nwk", "--taxa shared"),
        ("gappy.nwk", "--taxa A,B,C"),
        ("gappy.nwk", "--missing impute"),
        ("bare.nwk", "--no-branch-lengths"),
    ],
)
@pytest.mark.parametrize("command", ["map", "median"])
def test_the_remedy_is_a_flag_that_works(sktrop, command, name, remedy):
    error = sktrop(f"{command} {name}").error
    assert remedy in error
    assert "=" not in error
    assert sktrop(f"{command} {name} {remedy}").status == 0


def test_dropped_taxa_and_imputed_values_are_counted(sktrop):
    assert "3 of 4 taxa" in sktrop("median gappy.nwk --taxa shared").err
    assert "Imputed 3 of 18 values, in 1 of 3" in sktrop("median gappy.nwk --missing impute").err


def test_a_gap_in_a_table_gets_its_column_s_median(sktrop):
    assert "row 2 has no value for column 'b'" in sktrop("map gap.csv").err
    assert sktrop("map gap.csv --missing impute").column("x") == sktrop("map full.csv").column("x")


def test_a_strategy_that_fails_names_the_flags(sktrop):
    def fails(X):
        try:
            TropicalTriangleProjector("max_spread").fit(X)
        except NoTriangleError:
            return True
        return False

    rng = np.random.default_rng(0)
    np.savetxt("hard.csv", next(filter(fails, rng.normal(size=(200, 60, 4)))), delimiter=",")
    line = "map hard.csv --strategy max_spread"
    assert (
        "Use --strategy best_fit, which never fails, or --on-failure closest" in sktrop(line).error
    )
    run = sktrop(f"{line} --on-failure closest")
    assert len(run.rows) == 60
    assert run.err.startswith("sktrop: warning: The max_spread strategy found no triangle")
    assert "not kept" in run.err


def test_a_library_warning_is_one_line(sktrop):
    Path("running.nwk").write_text(Path("genes.nwk").read_text() + "((t1:1,t")
    run = sktrop("map running.nwk")
    assert len(run.rows) == 24
    warning, following = run.err.splitlines()[:2]
    assert warning.startswith("sktrop: warning: running.nwk, tree 25")
    assert following.startswith("Trees:")


def test_a_name_cannot_steer_the_terminal(sktrop):
    assert "a\\x1b[2J b: No such file" in sktrop("map", "a\x1b[2J\nb").error


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [(KeyboardInterrupt, 130, ""), (MemoryError, 1, "Out of memory")],
)
def test_a_run_that_is_stopped_leaves_nothing(sktrop, monkeypatch, fault, status, message):
    def stop(*arguments):
        raise fault

    monkeypatch.setattr(TropicalTriangleProjector, "fit", stop)
    run = sktrop("map genes.nwk -o out.csv")
    assert run.status == status
    assert message in run.err
    assert len(run.err.splitlines()) == bool(message)
    assert not Path("out.csv").exists()
