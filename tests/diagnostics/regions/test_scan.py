"""What the scan finds and leaves, on made-up coordinates."""

import numpy as np
import pytest

from sktrop.diagnostics._regions.scan import scan


def noise(n, seed=0, run=1):
    """Rows that share a value for `run` rows on average, as linked windows do."""
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(n + 1, 10))[np.cumsum(rng.random(n) < 1 / run)]
    return shared + 0.3 * rng.normal(size=(n, 10))


def search(X, chromosomes=None, threshold=2.0):
    return scan(X, np.zeros(len(X), int) if chromosomes is None else chromosomes, threshold)


def bounds(found):
    return sorted(region[:2] for region in found.regions)


def test_a_region_never_spans_two_chromosomes_and_may_be_a_whole_one():
    X, chromosomes = noise(1000), np.repeat([0, 1, 2], [500, 77, 423])
    X[440:577, 0] += 9
    found = search(X, chromosomes)
    assert bounds(found) == [(440, 500), (500, 577)]
    assert found.histories == [0, 0]


def test_regions_come_strongest_first_with_their_histories():
    X = noise(2000)
    X[100:160, 0] += 9
    X[700:900, 0] += 9
    X[1500:1600, 1] += 9
    found = search(X)
    assert [region[:2] for region in found.regions] == [(700, 900), (1500, 1600), (100, 160)]
    assert found.histories == [0, 1, 0]
    assert found.track[720:880].min() > 2 * found.track[1000:1400].max()


def test_ordinary_trees_between_two_blocks_are_left_out():
    X = noise(2000)
    X[500:800, 0] += 9
    X[820:1100, 0] += 9
    assert bounds(search(X)) == [(500, 800), (820, 1100)]


def test_regions_of_graded_sizes_do_not_hide_each_other():
    X, widths = noise(10_000), (300 * 0.7 ** np.arange(10)).astype(int)
    for k, width in enumerate(widths):
        X[1000 * k : 1000 * k + width, k] += 9
    assert {(1000 * k, 1000 * k + widths[k]) for k in range(5)} <= set(bounds(search(X)))


@pytest.mark.parametrize("n_planted", [0, 1, 150])
def test_thousands_of_short_scaffolds(n_planted):
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 16, 3000)
    planted = np.arange(n_planted) * 20
    sizes[planted] = rng.integers(12, 30, n_planted)
    chromosomes = np.repeat(np.arange(3000), sizes)
    X = noise(len(chromosomes))
    X[np.isin(chromosomes, planted), 0] += 9
    hit = {chromosomes[region.start] for region in search(X, chromosomes).regions}
    assert hit <= set(planted)
    assert len(hit) >= 0.9 * n_planted


@pytest.mark.parametrize("run", [1, 5, 25])
def test_neighbours_that_share_their_history_make_no_region(run):
    assert not any(search(noise(2000, seed, run)).regions for seed in range(8))


@pytest.mark.parametrize("spread", [0, 0.01, 1])
@pytest.mark.parametrize("share", [0.03, 0.2, 0.5])
def test_groups_and_wild_rows_in_random_order_make_no_region(share, spread):
    rng = np.random.default_rng(0)
    for n in (40, 150, 600):
        X = spread * noise(n)
        X[rng.random(n) < share, 0] += 10
        X[rng.random(n) < 0.02] *= 1e6
        assert not search(X).regions


def test_the_score_is_the_highest_threshold_that_keeps_a_region():
    X = noise(1000, run=3)
    X[300:400, 0] += 4
    (region,) = search(X).regions
    assert search(X, threshold=0.99 * region.strength).regions == [region]
    missed = search(X, threshold=1.01 * region.strength)
    assert not missed.regions
    assert missed.nearest_miss == pytest.approx(region)


def test_the_least_size_is_near_that_at_which_a_far_history_is_found():
    least = search(noise(3000, run=10)).least_trees
    for width, is_found in ((least // 2, False), (3 * least, True)):
        X = noise(3000, run=10)
        X[1000 : 1000 + width] = 50
        assert bool(search(X).regions) == is_found


@pytest.mark.parametrize("n", [1, 2, 5])
def test_too_few_trees_can_hold_no_region(n):
    found = search(noise(n))
    assert (found.regions, found.least_trees, len(found.track)) == ([], None, n)
