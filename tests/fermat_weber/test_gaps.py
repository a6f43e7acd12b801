"""The Fermat-Weber point over observed cells, against a linear programme."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import connected_components

from sktrop import fermat_weber_point, is_fermat_weber_point
from sktrop._fermat_weber.gains import gains
from sktrop._fermat_weber.groups import column_groups
from sktrop._fermat_weber.optimum import find_optimum
from tests import naive
from tests.generators import SEEDS, matrices, matrices_with_gaps

may_be_unbounded = pytest.mark.filterwarnings("ignore:No row joins")
both_solvers = pytest.mark.parametrize("solver", ["flow", "linprog"])
NAN = np.nan


@may_be_unbounded
@both_solvers
@given(matrices_with_gaps(rows=(1, 20), columns=(2, 12)))
def test_cost_equals_highs_cost(solver, case):
    X, weights = case
    point = fermat_weber_point(X, sample_weight=weights, solver=solver, nan_policy="omit")
    assert point[0] == 0
    assert np.isfinite(point).all()
    expected = pytest.approx(naive.optimal_cost(X, weights), rel=1e-9, abs=1e-8)
    assert naive.cost(X, point, weights) == expected
    assert find_optimum(X, weights, omit_nan=True).cost == expected


@may_be_unbounded
@pytest.mark.parametrize("shape", [(400, 12), (70, 60), (25, 300)])
@pytest.mark.parametrize("share", [0.3, 0.9])
@pytest.mark.parametrize("ties", [False, True])
def test_larger_problems(shape, share, ties):
    rng = np.random.default_rng(0)
    X = rng.integers(0, 4, shape).astype(float) if ties else rng.standard_t(3, shape)
    X[rng.random(shape) < share] = NAN
    point = fermat_weber_point(X, nan_policy="omit")
    assert naive.cost(X, point) == pytest.approx(naive.optimal_cost(X), rel=1e-9, abs=1e-9)


@may_be_unbounded
@given(matrices_with_gaps(), SEEDS)
def test_membership_agrees_with_the_cost(case, rng):
    X, weights = case
    point = fermat_weber_point(X, sample_weight=weights, nan_policy="omit")
    least = naive.cost(X, point, weights)
    for step in rng.integers(-1, 2, (6, X.shape[1])) * rng.choice([0, 0.001, 0.5], (6, 1)):
        y = point + step + 5
        found = is_fermat_weber_point(X, y, sample_weight=weights, nan_policy="omit")
        assert found == (naive.cost(X, y, weights) <= least + 1e-9)


@may_be_unbounded
@given(matrices_with_gaps(), SEEDS)
def test_the_point_ignores_row_order_and_follows_column_order(case, rng):
    X, order = case[0], rng.permutation(case[0].shape[1])
    moved = fermat_weber_point(rng.permutation(X)[:, order], nan_policy="omit")
    expected = naive.normalize(fermat_weber_point(X, nan_policy="omit")[order])
    assert_allclose(moved, expected, atol=1e-9)


@given(matrices())
def test_omit_changes_nothing_without_gaps(X):
    assert_allclose(fermat_weber_point(X, nan_policy="omit"), fermat_weber_point(X), atol=1e-12)


@given(matrices_with_gaps(columns=(2, 12)))
def test_groups_are_the_connected_components(case):
    X, weights = case
    observed = (~np.isnan(X[weights > 0])).astype(int)
    count, labels = connected_components(observed.T @ observed)
    groups = column_groups(X, weights)
    expected = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    assert sorted(group.tolist() for group in groups) == sorted(expected)
    assert len(groups[0]) == max(map(len, expected))


@both_solvers
@pytest.mark.parametrize("copies", [1, 30])
def test_unjoined_columns_are_named_and_lie_on_the_observed_level(solver, copies):
    X = np.tile([[10, 11, 12, NAN, NAN, NAN], [NAN, NAN, NAN, NAN, 20, 22]], (copies, 1))
    with pytest.warns(UserWarning, match="No row joins columns 3, 4, 5 to the other"):
        point = fermat_weber_point(X, solver=solver, nan_policy="omit")
    assert_allclose(point + 10, [10, 11, 12, 15, 20, 22])
    with pytest.warns(UserWarning, match="columns 'd', 'e', 'f' to"):
        assert is_fermat_weber_point(
            pd.DataFrame(X, None, list("abcdef")), point, nan_policy="omit"
        )


@both_solvers
def test_no_cell_at_all(solver):
    with pytest.warns(UserWarning, match="and 3 more"):
        point = fermat_weber_point(np.full((2, 14), NAN), solver=solver, nan_policy="omit")
    assert_array_equal(point, 0)


def test_bad_input():
    with pytest.raises(ValueError, match=r"(?s)contains infinity.*row 1, column 0"):
        fermat_weber_point([[0, NAN], [np.inf, 0]], nan_policy="omit")
    with pytest.raises(ValueError, match="'nan_policy' parameter of is_fermat_weber_point"):
        is_fermat_weber_point(np.eye(2), [0, 0], nan_policy="propagate")
    with pytest.raises(ValueError, match="y contains NaN"):
        is_fermat_weber_point(np.eye(2), [0, NAN], nan_policy="omit")


@pytest.mark.parametrize("share", [0, 0.3])
def test_no_block_of_columns_that_could_raise_a_gain_is_skipped(share):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(30, 700))
    X[rng.random(X.shape) < share] = np.nan
    table, tops, bottoms, _ = gains(X, rng.normal(0, 0.3, 700))
    expected = np.nanmax(X[:, np.newaxis] - X, axis=2)
    np.testing.assert_allclose(table + tops[:, np.newaxis] - bottoms, expected, atol=1e-12)
