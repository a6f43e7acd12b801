"""One Markov chain of vectors: where it settles, and how many samples it is worth."""

import numpy as np

from sktrop._fermat_weber import fermat_weber_point
from sktrop._support.arrays import Flags, Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, kernel
from sktrop._support.sampling import evenly_spaced
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._max_plus import distances_to
from sktrop.trees._prepared import ROUNDING

_SHORTEST = 8  # a shorter chain has no quarters to compare
_ROWS_FOR_A_CENTRE = 250
_FAR_QUANTILE = 0.9
_CLEAR_LEAD = 5  # far sizes, over the others: a settled chain's excursions are seldom so long
_N_GAPS = 64  # the gaps between two rows at which a variance is sampled
_LAGS_PER_STEP = 8  # past this many pairs of lags, one pair stands for its neighbours


def _lead_of_far(trace: Floats, half: int) -> Integers:
    """Return by how many the far rows outnumber the others, before each cut up to `half`."""
    is_far = trace[:half] > np.quantile(trace[half:], _FAR_QUANTILE) + ROUNDING
    return np.cumsum(np.append(0, np.where(is_far, 1, -1)))


def find_burnin(X: Floats) -> int:
    """Return how many rows come before the chain has settled: at most half of them.

    A row is far if it is farther from the centre of the last quarter than nine tenths of the
    third quarter are. The cut falls where far rows most outnumber the others before it.
    """
    if len(X) < _SHORTEST:
        return 0
    half, last_quarter = len(X) // 2, 3 * len(X) // 4
    end = X[last_quarter:]
    centre = fermat_weber_point(end[evenly_spaced(len(end), _ROWS_FOR_A_CENTRE)])
    return int(np.argmax(_lead_of_far(distances_to(X[:last_quarter], centre), half)))


def find_burnin_of_size(values: Floats, at_least: int) -> int:
    """Return the burn-in of a series of sizes, if it is clearly longer than `at_least`."""
    if len(values) < _SHORTEST:
        return at_least
    half, last_quarter = len(values) // 2, 3 * len(values) // 4
    trace = np.abs(values[:last_quarter] - np.median(values[last_quarter:]))
    lead = _lead_of_far(trace / np.abs(values).max(), half)[at_least:]
    return at_least + int(np.argmax(lead)) * bool(lead.max() - lead[0] >= _CLEAR_LEAD)


@kernel
def _paired_squares(A: Floats, B: Floats, out: Floats) -> None:
    """out[i] = d(A[i], B[i]) ** 2."""
    for i in range(len(out)):
        largest, smallest = -np.inf, np.inf
        for j in range(A.shape[1]):
            largest = fmax(largest, A[i, j] - B[i, j])
            smallest = fmin(smallest, A[i, j] - B[i, j])
        out[i] = (largest - smallest) ** 2


def _squares_at(X: Floats, lag: int) -> Floats:
    """Return the squared distance from each row to the one `lag` later."""
    out = np.empty(len(X) - lag)

    def fill(rows: slice) -> None:
        _paired_squares(frozen(X[rows]), frozen(X[lag:][rows]), out[rows])

    run_all(fill, row_blocks(len(out), X.shape[1]))
    return out


def find_moves(X: Floats) -> Flags:
    """Tell whether each row but the last differs from the next."""
    return _squares_at(X, 1) > ROUNDING**2


class _Variances:
    """Fréchet variances of stretches of a chain: half the mean squared distance of two rows."""

    def __init__(self, X: Floats) -> None:
        self._gaps = (1 + evenly_spaced(len(X) - 1, _N_GAPS)).tolist()
        self._sums = [np.cumsum(np.append(0, _squares_at(X, gap))) for gap in self._gaps]

    def of(self, start: int, stop: int) -> float:
        """Return the variance of the rows ``start:stop``."""
        total, n_pairs = 0.0, 0
        for gap, sums in zip(self._gaps, self._sums, strict=True):
            if gap < stop - start:
                total += sums[stop - gap] - sums[start]
                n_pairs += stop - gap - start
        return total / (2 * n_pairs) if n_pairs else 0.0


def effective_sample_size(X: Floats) -> float:
    """Return the Fréchet correlation ESS (Magee et al. 2024) on tropical distances.

    Correlations are summed in pairs of lags, while the pairs stay positive, and never rise
    (Geyer's rule). Far lags are sampled, so that a slow chain does not take quadratic time.
    """
    n, variances = len(X), _Variances(X)
    if variances.of(0, n) <= ROUNDING**2:
        return 1.0

    def correlation(lag: int) -> float:
        early, late = variances.of(0, n - lag), variances.of(lag, n)
        if min(early, late) <= ROUNDING**2:
            return 0.0
        return (early + late - _squares_at(X, lag).mean()) / (2 * np.sqrt(early * late))

    pair, height, total = 0, np.inf, 0.0
    while 2 * pair + 2 < n:
        step = pair // _LAGS_PER_STEP | 1
        lag = min(2 * (pair + step // 2), n - 3)
        height = min(height, correlation(lag) + correlation(lag + 1))
        if height <= 0:
            break
        total += step * height
        pair += step
    return float(np.clip(n / max(2 * total - 1, 1), 1, n))
