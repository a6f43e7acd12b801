"""The parts of the scan, against plain loops."""

from itertools import combinations, islice

import numpy as np
import pytest

from sktrop.diagnostics._regions.contrast import _best_run
from sktrop.diagnostics._regions.ordinary import ordinary_strengths
from sktrop.diagnostics._regions.signal import standardize
from sktrop.diagnostics._regions.stretches import running_sums, strongest_stretches
from sktrop.diagnostics._regions.track import unusualness


def between_groups(inside, outside):
    mean = np.vstack([inside, outside]).mean(axis=0)
    return sum(len(part) * ((part.mean(axis=0) - mean) ** 2).sum() for part in (inside, outside))


@pytest.mark.parametrize("seed", range(5))
def test_each_stretch_is_measured_against_the_trees_that_are_left(seed):
    rng = np.random.default_rng(seed)
    Z, chromosomes = rng.normal(size=(90, 3)), np.repeat([0, 1, 2, 3], [40, 2, 18, 30])
    Z[30:50] += 1
    Z -= Z.mean(axis=0)
    is_left = np.ones(len(Z), bool)
    stretches = list(islice(strongest_stretches(running_sums(Z), chromosomes), 8))
    assert len(stretches) == 8
    for start, stop, strength in stretches:
        assert is_left[start:stop].all()
        assert chromosomes[start] == chromosomes[stop - 1]
        is_left[start:stop] = False
        assert strength == pytest.approx(between_groups(Z[start:stop], Z[is_left]))


@pytest.mark.parametrize("seed", range(5))
def test_the_first_stretch_is_the_strongest_of_all(seed):
    rng = np.random.default_rng(seed)
    Z, first = rng.normal(size=(70, 2)), rng.integers(40)
    Z[first : first + rng.integers(5, 30)] += 2
    Z -= Z.mean(axis=0)
    best = max(
        (between_groups(Z[a:b], np.vstack([Z[:a], Z[b:]])), a, b)
        for a, b in combinations(range(71), 2)
        if 3 <= b - a <= 35
    )
    assert next(strongest_stretches(running_sums(Z), np.zeros(70, int)))[:2] == best[1:]


@pytest.mark.parametrize("seed", range(5))
def test_the_best_run_has_the_largest_sum(seed):
    values = np.random.default_rng(seed).normal(size=30)
    total, *bounds = max((values[a:b].sum(), a, b) for a, b in combinations(range(31), 2))
    assert _best_run(values) == pytest.approx((*bounds, total))


def test_ordinary_strengths_grow_with_rank_and_with_the_trees_set_aside():
    found = ordinary_strengths(np.array([100.0, 4, 5]), np.array([1, 0.5, 0.4]))
    assert found == pytest.approx([10 * 2**0.4, 10, 12.5])


def test_no_wild_row_dominates():
    X = np.random.default_rng(0).normal(size=(500, 5)) * [100, 1, 1, 1, 0]
    X[7] = 1e9
    Z = standardize(X)
    squares = (Z**2).sum(axis=1)
    assert Z.mean(axis=0) == pytest.approx(0, abs=1e-12)
    assert squares.mean() == pytest.approx(1)
    assert squares.max() < 5


def test_the_track_stays_within_chromosomes():
    Z, chromosomes = np.random.default_rng(0).normal(size=(30, 2)), np.repeat([0, 1, 2], [20, 1, 9])
    centre, is_outside = np.array([0.1, 0.2]), np.arange(30) > 5
    squares = []
    for k in range(30):
        near = Z[(abs(np.arange(30) - k) <= 3) & (chromosomes == chromosomes[k])]
        squares.append(len(near) * ((near.mean(axis=0) - centre) ** 2).sum())
    expected = np.sqrt(squares / np.mean(squares[6:]))
    found = unusualness(running_sums(Z), chromosomes, centre, is_outside, 3)
    assert found == pytest.approx(expected)
