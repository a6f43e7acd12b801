import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from sktrop import fermat_weber_point, fermat_weber_set, is_fermat_weber_point
from sktrop._fermat_weber import three_columns
from tests import naive
from tests.generators import SEEDS, matrices, weighted_matrices

fewer_examples = settings(max_examples=settings().max_examples // 2)


@given(weighted_matrices(rows=(1, 25), columns=(2, 9)))
def test_flow_cost_equals_highs_cost(case):
    X, weights = case
    optimal = fermat_weber_set(X, sample_weight=weights)
    expected = pytest.approx(naive.optimal_cost(X, weights), rel=1e-9, abs=1e-9)
    assert optimal.cost == expected
    assert naive.cost(X, optimal.point, weights) == expected
    assert naive.cost(X, fermat_weber_point(X, sample_weight=weights), weights) == expected


@given(weighted_matrices())
def test_linprog_solver_finds_a_member(case):
    X, weights = case
    point = fermat_weber_point(X, sample_weight=weights, solver="linprog")
    assert point[0] == 0
    assert is_fermat_weber_point(X, point, sample_weight=weights)


def _sample(kind, rng, m, n):
    if kind == "ultrametric":
        return naive.single_linkage_rows(rng, m, int(np.sqrt(2 * n)) + 1)
    return {
        "gaussian": rng.normal(size=(m, n)),
        "cauchy": rng.standard_cauchy((m, n)),
        "binary": rng.integers(0, 2, (m, n)),
        "repeated": rng.normal(size=(7, n))[rng.integers(7, size=m)],
        "sorted": np.sort(rng.normal(size=(m, n)), axis=0),
    }[kind]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("shape", [(700, 6), (150, 15), (30, 30), (20, 66)])
@pytest.mark.parametrize(
    "kind", ["gaussian", "cauchy", "binary", "repeated", "sorted", "ultrametric"]
)
def test_larger_problems_against_highs(kind, shape, weighted):
    rng = np.random.default_rng(1)
    X = _sample(kind, rng, *shape)
    weights = rng.lognormal(0, 2, len(X)) if weighted else None
    assert fermat_weber_set(X, sample_weight=weights).cost == pytest.approx(
        naive.optimal_cost(X, weights), rel=1e-9
    )


@pytest.mark.parametrize("kind", ["gaussian", "binary", "ultrametric"])
def test_many_blocks_of_repeated_rows_equal_their_weighted_originals(kind):
    rng = np.random.default_rng(2)
    X, counts = _sample(kind, rng, 300, 15), rng.integers(0, 600, 300)
    repeated = fermat_weber_set(np.repeat(X, counts, axis=0))
    assert repeated.cost == pytest.approx(naive.optimal_cost(X, counts), rel=1e-9)
    assert_allclose(repeated.point, fermat_weber_point(X, sample_weight=counts / 7), atol=1e-10)


@fewer_examples
@given(weighted_matrices(rows=(1, 7), columns=(2, 5)))
def test_bounds_vertices_and_dimension_against_highs(case):
    X, weights = case
    optimal = fermat_weber_set(X, sample_weight=weights)
    bounds = naive.optimal_bounds(X, weights)
    assert_allclose(optimal.bounds, bounds, atol=1e-6)
    vertices = optimal.vertices
    assert len(vertices) == optimal.dimension + 1
    for vertex in vertices:
        assert naive.cost(X, vertex, weights) == pytest.approx(optimal.cost, abs=1e-9)
    corners = naive.normalize(np.vstack([-optimal.bounds, optimal.bounds.T]))
    assert_allclose(naive.project(corners, vertices), corners, atol=1e-9)
    # Each independent equation y_j - y_k = constant takes one dimension from the torus.
    axes, (j, k) = np.eye(len(bounds)), np.nonzero(bounds + bounds.T < 1e-5)
    assert optimal.dimension == len(bounds) - 1 - np.linalg.matrix_rank(axes[j] - axes[k])


@given(matrices(), SEEDS)
def test_membership_agrees_with_the_cost(X, rng):
    optimal = fermat_weber_set(X)
    for step in rng.integers(-1, 2, (8, X.shape[1])) * rng.choice([0.001, 0.5], (8, 1)):
        y = optimal.point + step + 5
        assert optimal.contains(y) == (naive.cost(X, y) <= optimal.cost + 1e-9)


@given(weighted_matrices())
def test_canonical_point_is_the_midpoint_of_the_members_around_the_mean(case):
    X, weights = case
    optimal, mean = fermat_weber_set(X, sample_weight=weights), np.average(X, 0, weights)
    below, above = (mean + optimal.bounds).min(axis=1), (mean - optimal.bounds.T).max(axis=1)
    assert_allclose(optimal.point, naive.normalize((below + above) / 2), atol=1e-9)


@given(matrices(), SEEDS)
def test_canonical_point_ignores_row_order_and_row_offsets(X, rng):
    changed = rng.permutation(X) + rng.normal(0, 100, (len(X), 1))
    assert_allclose(fermat_weber_point(changed), fermat_weber_point(X), atol=1e-9)


@given(matrices(), SEEDS)
def test_canonical_point_follows_column_order_translation_and_scale(X, rng):
    order, shift = rng.permutation(X.shape[1]), rng.normal(0, 100, X.shape[1])
    scale = rng.choice([1e-9, 0.3, 1e9, -1.0])
    moved = fermat_weber_point(scale * (X[:, order] + shift))
    assert_allclose(moved / scale, naive.normalize(fermat_weber_point(X)[order] + shift), atol=1e-9)


@given(matrices())
def test_unique_once_the_point_is_appended(X):
    for member in fermat_weber_set(X).vertices:
        augmented = fermat_weber_set(np.vstack([X, member]))
        assert augmented.dimension == 0
        assert_allclose(augmented.point, member, atol=1e-9)


@pytest.mark.parametrize("scale", [1e-100, 1e-9, 1e9, 1e100])
def test_membership_does_not_depend_on_scale(scale):
    X = np.array([[0, 1, 5], [0, 2, 4], [0, 3, 1], [0, 4, 3]]) * scale
    assert is_fermat_weber_point(X, np.array([0, 3, 3]) * scale)
    assert not is_fermat_weber_point(X, np.array([0, 3.000001, 3]) * scale)


def test_a_wild_row_does_not_blur_the_set():
    X = np.random.default_rng(0).normal(size=(40, 4))
    X[0] = [0, 1e3, -1e3, 5e2]
    near = fermat_weber_set(X)
    X[0] *= 1e6
    far = fermat_weber_set(X)
    assert_allclose(far.bounds, near.bounds, atol=1e-12)
    assert far.dimension == near.dimension


@given(matrices(columns=(3, 3)))
def test_three_column_formulas_against_highs(X):
    rows = X - X[0]
    cost, gap = three_columns.least_cost_and_gap(rows)
    assert cost == pytest.approx(naive.optimal_cost(rows), abs=1e-9)
    assert gap == pytest.approx(naive.gap(rows, np.zeros(3)), abs=1e-9)
    assert three_columns.origin_is_optimal(rows, 1e-10) == naive.is_optimal(rows, np.zeros(3))
    assert_allclose(three_columns.optimal_bounds(rows), naive.optimal_bounds(rows), atol=1e-6)


@pytest.mark.parametrize("solver", ["flow", "linprog"])
class TestInput:
    def test_one_row_and_equal_rows(self, solver):
        for X in [[1, 3, 0]], [[1, 3, 0]] * 9, [[1, 3, 0], [2, 4, 1]]:
            assert_array_equal(fermat_weber_point(X, solver=solver), [0, 2, -1])

    def test_layouts_and_types(self, solver):
        X = np.random.default_rng(0).integers(0, 9, (20, 4))
        locked = X.astype(float)
        locked.flags.writeable = False
        expected = fermat_weber_point(X.tolist(), solver=solver)
        for variant in X, X.astype(np.uint8), X.astype(np.float32), np.asfortranarray(X), locked:
            assert_array_equal(fermat_weber_point(variant, solver=solver), expected)
            assert_array_equal(variant, X)

    @pytest.mark.parametrize(
        ("X", "weights", "message"),
        [
            ([[0, 1], [np.nan, 0]], None, "(?s)contains NaN.*row 1, column 0"),
            ([[0, -np.inf]], None, "contains infinity"),
            (np.empty((0, 3)), None, "0 sample"),
            (np.ones((3, 1)), None, "1 feature"),
            ([0, 1, 2], None, "Expected 2D array"),
            ([["a", "b"]], None, "strings"),
            (np.eye(2) * 1j, None, "Complex data"),
            (np.eye(2), [1, -1], "Negative values"),
            (np.eye(2), [0, 0], "at least one non-zero"),
            (np.eye(2), [1, np.nan], "sample_weight contains NaN"),
            (np.eye(2), [1, 1, 1], r"expected \(2,\)"),
        ],
    )
    def test_bad_input(self, solver, X, weights, message):
        with pytest.raises(ValueError, match=message):
            fermat_weber_point(X, sample_weight=weights, solver=solver)

    def test_sparse_input(self, solver):
        with pytest.raises(TypeError, match="dense data is required"):
            fermat_weber_point(sparse.csr_array(np.eye(3)), solver=solver)


def test_wrong_solver_and_wrong_point():
    with pytest.raises(ValueError, match="'solver' parameter of fermat_weber_point"):
        fermat_weber_point(np.eye(3), solver="simplex")
    with pytest.raises(ValueError, match="y must be one point with 3 coordinates"):
        is_fermat_weber_point(np.eye(3), [0, 0])
