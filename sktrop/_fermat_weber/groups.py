"""The groups of columns that rows with gaps join. Between groups, the optimum is unbounded."""

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._support.threads import row_blocks

_MOST_NAMED = 10


def column_groups(X: Floats, weights: Floats | None = None) -> list[Integers]:
    """Return the groups of columns, largest first; one group if the optimum is bounded.

    Two columns are in one group if a row of positive weight has both, or a chain of such rows
    joins them. A column that no row has is a group of its own.
    """
    labels = np.arange(X.shape[1])
    for rows in row_blocks(*X.shape):
        observed = ~np.isnan(X[rows])
        if weights is not None:
            observed = observed[weights[rows] > 0]
        # Few rows join anything new, and a whole block shows which at once.
        first = labels[observed.argmax(axis=1), np.newaxis]
        for row in observed[(observed & (labels != first)).any(axis=1)]:
            joined = labels[row]
            if joined.min() < joined.max():
                is_joined = np.zeros(len(labels), dtype=bool)
                is_joined[joined] = True
                labels[is_joined[labels]] = joined.min()
        if not labels.any():
            break
    order = np.argsort(labels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return sorted(groups, key=len, reverse=True)


def describe_unjoined(groups: list[Integers], names: object = None) -> str:
    """Say which columns lie outside the largest group, by their `names` if there are any."""
    columns = np.sort(np.concatenate(groups[1:]))
    shown = columns[:_MOST_NAMED] if names is None else np.asarray(names)[columns[:_MOST_NAMED]]
    listed = ", ".join(map(repr, shown.tolist()))
    if len(columns) > _MOST_NAMED:
        listed += f" and {len(columns) - _MOST_NAMED:,} more"
    return f"No row joins column{'s' * (len(columns) > 1)} {listed} to the other columns"
