import numpy as np
import pytest
from scipy.spatial.distance import squareform

from sktrop.diagnostics._outliers.removal import remove_worst
from sktrop.diagnostics._outliers.robust import quantile


def slow_removal(pairs, statistic, cutoffs):
    table = squareform(pairs.astype(float), checks=False)
    np.fill_diagonal(table, np.nan)

    def misfits():
        rows = [row[~np.isnan(row)] for row in table]
        return np.array([statistic(row) if len(row) >= 3 else -np.inf for row in rows])

    def overall():
        cells = table[~np.isnan(table)]
        return np.sqrt(np.mean(cells**2)) if len(cells) > 3 else -np.inf

    tips, before, last = misfits(), overall(), misfits()
    while ((scores := misfits()) > cutoffs).any():
        worst = np.where(scores > cutoffs, scores, -np.inf).argmax()
        table[worst] = table[:, worst] = np.nan
        last = np.where(np.isfinite(misfits()), misfits(), last)
    return tips, last, [before, overall()]


@pytest.mark.parametrize("n_taxa", [4, 5, 9, 20])
@pytest.mark.parametrize(("statistic", "cutoff"), [(np.mean, 0.2), (np.std, 1.0)])
def test_removal_matches_scoring_afresh(n_taxa, statistic, cutoff):
    rng = np.random.default_rng(n_taxa)
    Z = rng.normal(size=(30, n_taxa * (n_taxa - 1) // 2)).astype(np.float32)
    Z[rng.random(Z.shape) < np.linspace(0, 1, 30)[:, None]] = np.nan
    cutoffs = cutoff * rng.uniform(0.8, 1.2, n_taxa)
    misfits = remove_worst(Z.copy(), cutoffs, by_mean=statistic is np.mean)
    assert (misfits.last > cutoffs).any()
    for tree, pairs in enumerate(Z):
        for found, expected in zip(misfits, slow_removal(pairs, statistic, cutoffs), strict=True):
            np.testing.assert_allclose(found[tree], expected, atol=1e-6)


@pytest.mark.parametrize("q", [0.5, 0.75, 0.9])
def test_quantiles_leave_out_gaps(q):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(40, 17))
    A[:, 1:][rng.random((40, 16)) < 0.5] = np.nan
    assert np.array_equal(quantile(A, q), np.nanquantile(A, q, axis=1, method="lower"))
    assert np.isnan(quantile(np.full((1, 3), np.nan), q))
