"""Fill gaps from the nearest rows, inside the band that keeps the Fermat-Weber point.

Let y be optimal for the observed cells. If a row's filled ``x - y`` stays between its observed
minimum and maximum, its cost at y is unchanged and no cost elsewhere falls. So y stays optimal.
"""

import numpy as np

from sktrop._support.arrays import Floats, Integers, frozen
from sktrop._support.jit import fmax, fmin, helper, kernel
from sktrop._support.threads import row_blocks, run_all
from sktrop.geometry._gaps import observed_extremes, observed_or

_DONORS = (100, 400)  # the least and the most; between them, as many as fit the entries below
_DONOR_ENTRIES = 1 << 23
_COMPARED_COLUMNS = 512
_TRIES_PER_NEIGHBOUR = 8  # farther donors than these say no more than the column's mean
_GAP = np.inf


def _fixed_sample(length: int, size: int) -> Integers:
    """Return the same sample on every call: a regular one could keep step with the data."""
    return np.sort(np.random.RandomState(0).permutation(length)[:size])


def donor_rows(n_rows: int, n_columns: int) -> Integers:
    """Return which rows to fill from: a sample whose size does not grow with theirs."""
    return _fixed_sample(n_rows, int(np.clip(_DONOR_ENTRIES // n_columns, *_DONORS)))


def choose_donors(X: Floats) -> Floats:
    """Return the rows to fill from."""
    return X[donor_rows(*X.shape)]


@helper
def _with_column(
    sums: tuple[float, float, float], own: float, value: float
) -> tuple[float, float, float]:
    """Add a column to the count, the sum and the sum of squares of a row less a donor."""
    count, total, squares = sums
    has = own + value != _GAP
    difference = own - value if has else 0.0
    return count + (1.0 if has else 0.0), total + difference, squares + difference * difference


@helper
def _compare(x: Floats, values: Floats, sums: Floats, known: Integers) -> float:
    """Compare a row with each donor, all less the column means. Return the row's own mean.

    ``sums[1]`` becomes the mean of ``x - donor`` over the columns that both have, and ``sums[2]``
    the sum of squares about it. A column that the donor lacks costs the row's own variance.
    """
    counts, shifts, squares = sums[0], sums[1], sums[2]
    n_own, total, spread = 0, 0.0, 0.0
    for j in range(len(x)):
        if x[j] != _GAP:
            known[n_own], n_own, total = j, n_own + 1, total + x[j]
    level = total / max(n_own, 1)
    for place in range(n_own):
        own = x[known[place]] - level
        spread += own * own / n_own
    for k in range(len(counts)):
        counts[k] = shifts[k] = squares[k] = 0.0
    for place in range(0, n_own, 4):  # four columns at a time, to spare loads and stores
        j0, j1 = known[place], known[min(place + 1, n_own - 1)]
        j2, j3 = known[min(place + 2, n_own - 1)], known[min(place + 3, n_own - 1)]
        x0, x1 = x[j0] - level, x[j1] - level if j1 > j0 else _GAP
        x2, x3 = x[j2] - level if j2 > j1 else _GAP, x[j3] - level if j3 > j2 else _GAP
        for k in range(len(counts)):
            found = _with_column((counts[k], shifts[k], squares[k]), x0, values[j0, k])
            found = _with_column(_with_column(found, x1, values[j1, k]), x2, values[j2, k])
            counts[k], shifts[k], squares[k] = _with_column(found, x3, values[j3, k])
    for k in range(len(counts)):
        shift = shifts[k] / fmax(counts[k], 1.0)
        cost = squares[k] - shifts[k] * shift + (n_own - counts[k]) * spread
        shifts[k], squares[k] = level + shift, cost if counts[k] > 0.0 else np.inf
    return level


@helper
def _take_nearest(costs: Floats) -> int:
    """Return the donor of least cost, and rule it out; -1 if none is left."""
    least = np.inf
    for k in range(len(costs)):
        least = fmin(least, costs[k])
    if least == np.inf:
        return -1
    nearest = 0
    while nearest < len(costs) - 1 and costs[nearest] != least:
        nearest += 1
    costs[nearest] = np.inf
    return nearest


@kernel
def _guess(
    compared: Floats,
    values: Floats,
    donors: Floats,
    levels: Floats,
    means: Floats,
    point: Floats,
    bands: Floats,
    n_neighbours: int,
    sums: Floats,
    places: Integers,
    rows: Floats,
) -> None:
    """Give each gap the mean of the nearest donors that have its column, shifted to the row.

    Less `point`, it is then kept between the row's two values in `bands`.
    """
    shifts, costs, counts, wanting, gaps = sums[1], sums[2], places[0], places[1], places[2]
    for i in range(len(rows)):
        row, n_gaps = rows[i], 0
        for j in range(len(row)):
            if observed_or(row[j], _GAP) == _GAP:
                row[j], counts[j], wanting[n_gaps], gaps[n_gaps] = 0.0, 0, j, j
                n_gaps += 1
        if n_gaps == 0:
            continue
        level, n_wanting = _compare(compared[i], values, sums, places[3]), n_gaps
        for _ in range(_TRIES_PER_NEIGHBOUR * n_neighbours):
            nearest = _take_nearest(costs)
            if n_wanting == 0 or nearest < 0:
                break
            shift, n_left = shifts[nearest] - levels[nearest], 0
            for place in range(n_wanting):
                j = wanting[place]
                value = observed_or(donors[nearest, j], _GAP)
                if value != _GAP:
                    row[j] += value + shift
                    counts[j] += 1
                if counts[j] == n_neighbours:
                    row[j] /= n_neighbours
                else:
                    wanting[n_left] = j
                    n_left += 1
            n_wanting = n_left
        for place in range(n_wanting):
            j = wanting[place]
            row[j] = row[j] / counts[j] if counts[j] else means[j] + level
        for place in range(n_gaps):
            j = gaps[place]
            row[j] = fmin(fmax(row[j], point[j] + bands[0, i]), point[j] + bands[1, i])


def fill_gaps(X: Floats, point: Floats, donors: Floats, means: Floats, n_neighbours: int) -> None:
    """Fill `X` in place. A row's result does not depend on the other rows."""
    columns = _fixed_sample(X.shape[1], _COMPARED_COLUMNS)
    offsets = donors[:, columns] - means[columns]
    has = ~np.isnan(offsets)
    levels = np.where(has, offsets, 0).sum(axis=1) / np.maximum(has.sum(axis=1), 1)
    values = np.where(has, offsets - levels[:, np.newaxis], _GAP)
    tables = frozen(values.T), frozen(donors), frozen(levels), frozen(means)
    centre, n_used = frozen(point), min(n_neighbours, len(donors))

    def fill(block: slice) -> None:
        if not (is_gap := np.isnan(X[block])).any():
            return
        rows = np.require(X[block], np.float64, ["C", "A", "W"])
        bands = np.array(observed_extremes(rows, point))
        if (is_blank := is_gap.all(axis=1)).any():
            bands[:, is_blank] = (means - point).mean()
        compared = frozen(np.fmin(rows[:, columns], _GAP) - means[columns])
        scratch = np.empty((3, len(donors))), np.empty((4, X.shape[1]), np.int64)
        _guess(compared, *tables, centre, bands, n_used, *scratch, rows)
        if not np.may_share_memory(rows, X):
            X[block] = rows

    run_all(fill, row_blocks(len(X), 4 * X.shape[1]))
