"""Each tree's place in the genome."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._tables.origins import Origin
from sktrop._tables.table import as_table


class Positions(NamedTuple):
    """A chromosome, a start and an end for each tree, in the input's own coordinates."""

    chrom: NDArray[np.object_]
    start: NDArray[Any]
    end: NDArray[Any]


def as_positions(source: Any, trees: Sequence[Origin], *, encoding: str | None = None) -> Positions:
    """Return the positions of `trees`, from a table with the columns chrom, start and end."""
    columns = as_table(
        source._asdict() if isinstance(source, Positions) else source, encoding=encoding
    ).columns
    bounds = np.array([columns["start"], columns["end"]], dtype=float)
    if bounds.shape[1] != len(trees):
        raise ValueError(f"There are {bounds.shape[1]:,} positions for {len(trees):,} trees.")
    if (bounds % 1 == 0).all():
        bounds = bounds.astype(np.int64)
    return Positions(np.array(columns["chrom"], dtype=object), *bounds)
