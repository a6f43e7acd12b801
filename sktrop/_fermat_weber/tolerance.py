"""What counts as a tie. A huge cell or row has its own rounding, and blurs no other row.

The rows count as exact. Sums that would mix a huge cell with small ones take a cell of the same
row off it first, which float64 does without loss for the cells that are near that one.
"""

import numpy as np

from sktrop._support.advice import Advice
from sktrop._support.arrays import EPSILON, Floats
from sktrop._support.warn import warn
from sktrop.geometry._gaps import observed_extremes

ROUNDING = 16 * EPSILON  # of a number's size: what a few sums can lose
COARSE = 1e-4  # of the scale of the data: a tie this wide may hide a real difference

_RELATIVE_TOLERANCE = 1e-10
_WILD = 1024  # times the median row's size


def row_sizes(X: Floats) -> Floats:
    """Return the largest absolute observed cell of each row."""
    low, high = observed_extremes(X, np.zeros(X.shape[1]))
    return np.maximum(high, -low)


def _ranked(values: Floats, rank: int) -> float:
    return float(np.partition(values, rank)[rank])


def tame_size(sizes: Floats) -> float:
    """Return the largest size of a row that is not wild. Those rows share one rounding."""
    return float(sizes.max(where=sizes <= _WILD * _ranked(sizes, (len(sizes) - 1) // 2), initial=0))


def scale_and_tolerance(X: Floats, distances: Floats) -> tuple[float, float]:
    """Return the typical distance of a row that is not at the point, and the width of a tie.

    Wild rows set neither.
    """
    sizes = row_sizes(X)
    shared = tame_size(sizes)
    apart = distances[distances > ROUNDING * np.maximum(sizes, shared)]
    scale = _ranked(apart, (len(apart) - 1) // 2) if len(apart) else 0.0
    # Where most rows are at the point, the only ones apart may be wild.
    reach = min(scale, _ranked(sizes + distances, len(X) // 2))
    return scale, _RELATIVE_TOLERANCE * reach + ROUNDING * shared


def cells_at(X: Floats, columns: np.ndarray) -> Floats:
    """Return one cell of each row, as a column."""
    return np.take_along_axis(X, columns[:, np.newaxis], axis=1)


def distance_changes(X: Floats, before: Floats, after: Floats) -> Floats:
    """Return ``d(x, after) - d(x, before)`` for each row, without forming either distance.

    `before` and `after` are one point, or one for each row.
    """
    offsets = X - before
    high, low = X - cells_at(X, offsets.argmax(axis=1)), X - cells_at(X, offsets.argmin(axis=1))
    rise = (high - after).max(axis=1) - (high - before).max(axis=1)
    return rise - ((low - after).min(axis=1) - (low - before).min(axis=1))


def warn_undecided(question: str, rounding: float, scale: float) -> None:
    """Say that the answer yes to `question` rests on ties that are too wide to trust."""
    warn(
        Advice(
            f"float64 cannot decide {question}: the values are so large that differences up to "
            f"{rounding:.3g} count as ties, and a typical row lies {scale:.3g} from the centre.",
            "Subtract large constants from the rows or columns, or remove the wild values.",
        )
    )
