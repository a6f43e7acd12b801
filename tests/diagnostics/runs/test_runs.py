import itertools
import pickle
import warnings

import dendropy
import numpy as np
import pytest
from scipy.signal import lfilter

from sktrop import fermat_weber_point
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import RunComparison, compare_runs
from sktrop.diagnostics._runs import run_findings
from sktrop.diagnostics._runs.findings import low_ess_warning
from sktrop.diagnostics._runs.mixing import effective_sample_size, find_burnin
from sktrop.trees import TreeVectorizer, read_trees

pytestmark = pytest.mark.filterwarnings("ignore:The effective sample size")

AB, AC = "((A,B),(C,D));", "((A,C),(B,D));"


def autoregressive(n, correlation, seed, n_columns=7):
    """A chain that starts settled, whose ESS is n (1 - correlation) / (1 + correlation)."""
    noise = np.random.default_rng(seed).normal(size=(n + 2000, n_columns))
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], noise, axis=0)[2000:]


def chain(n, correlation=0.0, seed=0, shift=0.0):
    """Trees of one topology, whose lengths are such a chain. `shift` lengthens one tip."""
    lengths = 1 + 0.05 * autoregressive(n, correlation, seed)
    lengths[:, 0] += shift
    return ["((A:{},B:{}):{},(C:{},D:{}):{},E:{});".format(*row) for row in lengths]


@pytest.fixture(scope="module")
def real_runs(real_data):
    def read(name):
        trees = read_trees(real_data / "tree_sets" / f"runs_{name}.nwk.gz")
        labels = np.loadtxt(real_data / "tree_sets" / f"runs_{name}.labels", str)
        return [list(itertools.compress(trees, labels == run)) for run in dict.fromkeys(labels)]

    return {name: read(name) for name in ("primates", "sumt", "fungus")}


@pytest.mark.parametrize(
    ("name", "asdsf", "separation", "agree"),
    [
        ("primates", 0.000523, 1.0, True),
        ("sumt", 0.009774, 1.0, True),
        ("fungus", 0.247316, 2.174, False),
    ],
)
def test_real_runs(real_runs, name, asdsf, separation, agree):
    result = compare_runs(real_runs[name], burnin=0.25)
    assert result.asdsf == pytest.approx(asdsf, abs=5e-7)
    assert result.separation == pytest.approx(separation, abs=5e-4)
    assert result.agree is agree
    automatic = compare_runs(real_runs[name])
    assert automatic.agree is agree
    if name == "sumt":  # these start settled
        assert max(automatic.burnin) <= 2
    else:
        for cut, trace in zip(automatic.burnin, automatic.trace, strict=True):
            assert 2 <= cut < len(trace) / 3
            assert trace[cut:].max() < trace[0] / 2


def test_asdsf_is_the_mean_deviation_of_splits_that_reach_a_tenth():
    rare = "((A,D),(B,C));"
    runs = [[AB] * 80 + [AC] * 11 + [rare] * 9, [AB] * 19 + [AC], [AB] * 5 + [AC] * 5]
    expected = (np.std([0.8, 0.95, 0.5], ddof=1) + np.std([0.11, 0.05, 0.5], ddof=1)) / 2
    assert compare_runs(runs, burnin=0).asdsf == pytest.approx(expected)
    tenth = compare_runs([[AB] * 27 + [AC] * 3, [AB] * 18 + [rare]], burnin=0)
    assert tenth.asdsf == pytest.approx((18 / 19 - 0.9 + 0.1) / 2 / np.sqrt(2))


def test_separation_and_trace_follow_their_definitions():
    runs = [chain(30), chain(45, seed=1, shift=0.2)]
    result = compare_runs(runs, burnin=5)
    A, B = (TreeVectorizer(scale="mean", power=0.5).fit_transform(run) for run in runs)
    between = np.mean([np.ptp(a - b) for a in A[5:] for b in B[5:]])
    within = [[np.ptp(u - v) for u, v in itertools.combinations(X[5:], 2)] for X in (A, B)]
    assert result.separation == pytest.approx(between / np.mean([*map(np.mean, within)]))
    centre = fermat_weber_point(np.vstack([A[5:], B[5:]]))
    for trace, X in zip(result.trace, (A, B), strict=True):
        assert trace == pytest.approx(np.ptp(X - centre, axis=1))


def test_either_figure_alone_makes_runs_disagree():
    lengths = compare_runs([chain(300), chain(200, seed=1, shift=0.2)])
    assert (lengths.agree, lengths.asdsf) == (False, 0)
    splits = compare_runs([[AB, AC] * 100, [AB, AC, AB, AC, AB] * 40])
    assert splits.separation < 1.05
    assert not splits.agree
    assert compare_runs([chain(300), chain(200, seed=1)]).agree


def test_roots_and_spellings_do_not_count():
    result = compare_runs([["((A_a,B),(C,D),E);"] * 9, ["('A a',(B,(E,((D,C)))));"] * 9])
    assert (result.agree, result.asdsf, result.separation) == (True, 0, 1)


def test_a_single_run_is_compared_with_itself():
    assert compare_runs([chain(200)]).agree
    drifting = compare_runs([[AB] * 50 + [AC] * 50], burnin=0)
    assert (drifting.agree, drifting.separation, drifting.burnin) == (False, np.inf, (0,))
    assert drifting.asdsf == pytest.approx(np.sqrt(0.5))


@pytest.mark.parametrize("n", [1, 2, 3, 9, 40])
def test_a_run_of_one_tree_is_worth_one_sample(n):
    result = compare_runs([chain(1) * n, chain(1) * (n + 1)])
    assert (result.agree, result.burnin, result.ess) == (True, (0, 0), (1, 1))


def test_one_tree_gives_no_verdict():
    result = compare_runs([[AB]])
    assert not result.agree
    assert np.isnan([result.asdsf, result.separation]).all()
    assert "too few" in run_findings(result, ["a"], True)[0].text


@pytest.mark.parametrize(("burnin", "counts"), [(0, (0, 0)), (7, (7, 7)), (0.29, (29, 2))])
def test_burnin_is_a_count_or_a_fraction(burnin, counts):
    result = compare_runs([chain(100), chain(10, seed=1)], burnin=burnin)
    assert result.burnin == counts
    assert [len(trace) for trace in result.trace] == [100, 10]


def test_automatic_burnin_cuts_each_run_where_it_settles():
    approach = chain(400, seed=1, shift=3 * np.exp(-np.arange(400) / 15))
    stuck = chain(400, seed=2, shift=np.arange(400) < 150)
    result = compare_runs([chain(400), approach, stuck])
    assert result.burnin[0] <= 2
    assert 35 <= result.burnin[1] <= 70  # at 60, what is left of the start equals the noise
    assert 150 <= result.burnin[2] <= 152
    assert result.agree


@pytest.mark.parametrize(("correlation", "most"), [(0, 0.001), (0.5, 0.002), (0.9, 0.02)])
def test_automatic_burnin_spares_a_settled_chain(correlation, most):
    cuts = [find_burnin(autoregressive(1000, correlation, seed)) for seed in range(30)]
    assert np.mean(cuts) <= most * 1000


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9, 0.99])
def test_ess_of_autoregressive_chains(correlation):
    sizes = [effective_sample_size(autoregressive(20_000, correlation, seed)) for seed in range(4)]
    assert np.mean(sizes) == pytest.approx(20_000 * (1 - correlation) / (1 + correlation), rel=0.15)


def test_ess_of_trees_that_repeat():
    trees = make_gene_trees(700, n_species_trees=1, depth=2, random_state=0)[0]
    moves = np.random.default_rng(0).random(3000) < 0.2  # a correlation of 0.8
    (ess,) = compare_runs([[trees[k] for k in np.cumsum(moves)]], burnin=0).ess
    assert ess == pytest.approx(3000 / 9, rel=0.2)


@pytest.mark.parametrize("seed", range(5))
def test_ess_matches_the_formula_on_the_full_table(seed):
    X, n = autoregressive(60, 0.4, seed), 60
    squares = np.ptp(X[:, None] - X, axis=2) ** 2

    def correlation(lag):
        early = squares[: n - lag, : n - lag].sum() / (2 * (n - lag) * (n - lag - 1))
        late = squares[lag:, lag:].sum() / (2 * (n - lag) * (n - lag - 1))
        return (early + late - squares.diagonal(lag).mean()) / (2 * np.sqrt(early * late))

    pairs = [correlation(lag) + correlation(lag + 1) for lag in range(0, 40, 2)]
    expected = n / (2 * np.minimum.accumulate(pairs).clip(0).sum() - 1)
    assert effective_sample_size(X) == pytest.approx(expected)


def test_a_low_ess_warns_and_leaves_the_verdict():
    slow = [tree for tree in chain(100, seed=1) for _ in range(5)]
    with pytest.warns(UserWarning, match=r"under 200 in run 2 \(\d+\), so"):
        assert compare_runs([chain(500), slow]).agree
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        compare_runs([chain(500), chain(500, seed=1)])

    def worth(*ess):
        return RunComparison(True, 0, 1, (), ess, (), slowest=("paths",) * len(ess))

    assert "in a.t (199), so" in low_ess_warning(worth(199.9, 200), ["a.t", "b.t"])
    assert "run 4 (1) and 3 more" in low_ess_warning(worth(*[1] * 7))


def test_a_hundred_thousand_trees():
    trees = make_gene_trees(500, n_taxa=5, n_species_trees=1, depth=2, random_state=0)[0]
    draws = np.random.default_rng(0).integers(500, size=(2, 50_000))
    result = compare_runs([[trees[k] for k in run] for run in draws])  # a table would be 80 GB
    assert result.agree
    assert min(result.ess) > 40_000


def test_all_forms_of_trees_give_one_record_that_pickles():
    runs = [chain(20), chain(20, seed=1)]
    expected = compare_runs(runs)
    other = compare_runs(
        [dendropy.TreeList.get(data="".join(run), schema="newick") for run in runs]
    )
    stored = pickle.dumps(other)
    assert b"sktrop.diagnostics._" not in stored
    again = pickle.loads(stored)
    assert (again.separation, again.ess) == (expected.separation, expected.ess)


def test_a_missing_length_is_named():
    runs = [chain(200), [*chain(2), "((A:9,B:1):1,(C:1,D):1,E:1);", *chain(200, seed=1)]]
    with pytest.warns(UserWarning, match="run 2 .tree 3.: the branch to 'D' has no length"):
        result = compare_runs(runs)
    assert result.separation == 1


@pytest.mark.parametrize(
    ("runs", "burnin", "message"),
    [
        ([[AB], [AB, "((A,B),(C,E));"]], 0, r"run 2 \(tree 2\) lacks 'D' and adds 'E'"),
        ([[AB], ["(A,B,C);"]], 0, r"run 2 \(tree 1\) lacks 'D'\."),
        ([AB, AB], 0, "run 1 is one str. Pass a list of trees for each run"),
        (AB, 0, "Expected a list of runs, got str"),
        ([], 0, "at least one run"),
        ([[AB], []], 0, "run 2: Expected at least one tree"),
        ([[AB], [AB, 3]], 0, "run 2: tree 2: expected a Tree"),
        ([["(A,B);"]], 0, "at least 3 taxa"),
        ([[AB] * 9, [AB] * 3], 3, "none of the 3 trees of run 2"),
        *(([[AB]], bad, "'burnin' parameter") for bad in (-1, 1.0, 2.5, True, "half", None)),
    ],
)
def test_mistakes(runs, burnin, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare_runs(runs, burnin=burnin)
