"""Lemma 1 and the invariance theorem of Ding and Tang, on cases that are drawn to be hard."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sktrop import NoTriangleError, TropicalTriangleProjector, fermat_weber_set
from sktrop.geometry import coordinate_triangle, project
from tests import naive
from tests.generators import SEEDS, matrices

ALGORITHMS = ["lexicographic", "priority"]


def _papers_triangle(X, pair, t):
    """The vertices of Lemma 1, for rows whose first coordinate is 0."""
    (low_1, low_2), (high_1, high_2) = X[:, pair].min(axis=0), X[:, pair].max(axis=0)
    vertices = np.full((3, X.shape[1]), t)
    vertices[:, 0] = 0
    vertices[:, pair] = [[low_1 - 1, low_2 - 1], [low_1 + 1, high_2 + 1], [high_1 + 1, low_2 + 1]]
    return vertices


def _projection_matrix(X, pair, t):
    kept = np.full(X.shape, t)
    kept[:, [0, *pair]] = X[:, [0, *pair]]
    return kept


@given(matrices(rows=(3, 12), columns=(4, 8)), st.just(0.0) | st.floats(0, 1000), st.data())
def test_lemma_1_holds_for_any_t_up_to_the_minimum(X, below, data):
    X = naive.normalize(X)
    pair = data.draw(st.sampled_from(list(combinations(range(1, X.shape[1]), 2))))
    t = X.min() - below
    projected = project(X, _papers_triangle(X, pair, t))
    assert_allclose(projected, _projection_matrix(X, pair, t), atol=1e-10)
    assert_allclose(coordinate_triangle(X, pair), _papers_triangle(X, pair, X.min()), atol=1e-12)


def _any_member(X, rng):
    """Return a vertex of the Fermat-Weber set, or a tropical or classical mixture of them."""
    optimal = fermat_weber_set(X)
    corners = np.vstack([optimal.vertices, naive.normalize(optimal.bounds.T)])
    shares = rng.dirichlet(np.ones(len(corners)))
    members = [
        corners[rng.integers(len(corners))],
        (corners - shares[:, np.newaxis] * np.ptp(corners, axis=0).max()).max(axis=0),
        shares @ corners,
    ]
    point = naive.normalize(members[rng.integers(3)])
    assert naive.is_optimal(X, point)
    return point


def _check_theorem(X, point):
    """Check every pair and both walks. Return the pairs that pass."""
    augmented = naive.normalize(np.vstack([X, point]))
    passing = naive.pairs_passing_the_papers_test(X, point)
    for pair in combinations(range(1, X.shape[1]), 2):
        projected = project(augmented, coordinate_triangle(augmented, pair))
        assert naive.is_optimal(projected, projected[-1]) == (pair in passing)

    for strategy in ALGORITHMS:
        projector = TropicalTriangleProjector(strategy, fermat_weber_point=point)
        if not passing:
            with pytest.raises(NoTriangleError):
                projector.fit(X)
            continue
        pair = projector.fit(X).columns_[1:]
        assert pair in (passing[:1] if strategy == "lexicographic" else passing)
        assert not set(projector.visited_[:-1]) & set(passing)
        assert len(set(projector.visited_)) == len(projector.visited_)
        expected = _papers_triangle(augmented, pair, augmented.min())
        assert_allclose(projector.vertices_, expected, atol=1e-9)
        projected = naive.project(augmented, projector.vertices_)
        assert naive.is_optimal(projected, projected[-1])
        assert projector.gap_ == pytest.approx(naive.gap(projected[:-1], projected[-1]), abs=1e-8)
        assert projector.preserves_fermat_weber_ == naive.is_optimal(projected[:-1], projected[-1])
    return passing


@given(matrices(rows=(3, 25), columns=(4, 6)), SEEDS)
def test_invariance_theorem_at_any_point_of_the_set(X, rng):
    _check_theorem(X, _any_member(X, rng))


def test_invariance_theorem_where_walks_are_long_or_fail():
    rng, outcomes = np.random.default_rng(0), Counter()
    for _ in range(45):
        X = rng.normal(0, 3, (rng.integers(30, 70), rng.integers(4, 7))).round(3)
        passing = _check_theorem(X, _any_member(X, rng))
        outcomes["fails" if not passing else "first" if passing[0] == (1, 2) else "later"] += 1
        outcomes["several"] += len(passing) > 1
    assert min(outcomes[kind] for kind in ("fails", "first", "later", "several")) >= 4


@pytest.mark.parametrize("strategy", ALGORITHMS)
@given(X=matrices(rows=(3, 25), columns=(4, 7)))
def test_without_a_given_point_a_walk_fails_only_if_the_canonical_point_does(strategy, X):
    try:
        fitted = TropicalTriangleProjector(strategy).fit(X)
    except NoTriangleError:
        assert not naive.pairs_passing_the_papers_test(X, fermat_weber_set(X).point)
    else:
        assert naive.is_optimal(X, fitted.fermat_weber_point_)
        projected = naive.project(np.vstack([X, fitted.fermat_weber_point_]), fitted.vertices_)
        assert naive.is_optimal(projected, projected[-1])
