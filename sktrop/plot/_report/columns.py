"""What the map can be coloured by. Each column also shows beside the chosen tree."""

from typing import Any, NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._tables.metadata import Metadata
from sktrop.diagnostics import Exploration
from sktrop.plot import _groups
from sktrop.plot._colours import colour_range
from sktrop.plot._groups import Groups


class Scale(NamedTuple):
    """A number for each tree, or NaN."""

    title: str
    values: Floats
    is_measured: bool = True  # by us, and so shown to three digits
    is_share: bool = False


Column = Groups | Scale


def own_columns(exploration: Exploration) -> list[Column]:
    """Return the columns that every page has."""
    missing = 1 - exploration.n_taxa / len(exploration.taxa)
    files, runs = _groups.file_groups(exploration), _groups.run_groups(exploration)
    columns: list[Column | None] = [
        _groups.cluster_groups(exploration)._replace(title="Group"),
        runs,
        files if files.names and not (runs and set(runs.names) == set(files.names)) else None,
        Scale(_groups.DISTANCE_TITLE, exploration.distances),
        Scale("Missing taxa", missing, is_share=True),
        Scale("Relative rate", exploration.rates) if exploration.has_lengths else None,
    ]
    return [column for column in columns if column is not None]


def metadata_columns(metadata: Metadata, taken: list[str]) -> list[Column]:
    """Return the user's columns, under titles that differ from those `taken`."""
    columns: list[Column] = []
    for title, values in metadata.columns.items():
        title += " (metadata)" if title.capitalize() in taken else ""
        if isinstance(values, list):
            columns.append(_groups.groups_by_name(title, values))
        else:
            columns.append(Scale(title, values, is_measured=False))
    return columns


def _describe_groups(groups: Groups, embedded: Integers) -> dict[str, Any]:
    n_blank, *counts = np.bincount(groups.codes + 1, minlength=len(groups.names) + 1).tolist()
    codes, n_coloured = groups.codes[embedded], groups.n_coloured
    listed = np.union1d(np.arange(n_coloured), codes[codes >= 0])
    values = np.searchsorted(listed, codes).tolist()
    n_others = len(counts) - n_coloured
    return {
        "levels": [groups.names[code] for code in listed],
        "values": [None if code < 0 else value for code, value in zip(codes, values, strict=True)],
        "counts": counts[:n_coloured],
        "others": {"name": f"{n_others:,} more", "count": sum(counts[n_coloured:])},
        "nBlank": n_blank,
    }


def _describe_scale(scale: Scale, embedded: Integers) -> dict[str, Any]:
    is_known = np.isfinite(scale.values)
    known = scale.values[is_known]
    low, high = colour_range(known) if len(known) else (0.0, 0.0)
    values = scale.values[embedded].tolist()
    if scale.is_measured:
        values = [float(f"{value:.5g}") for value in values]
    return {
        "values": [x if ok else None for x, ok in zip(values, is_known[embedded], strict=True)],
        "low": low,
        "high": high,
        "hasLower": bool((known < low).any()),
        "hasHigher": bool((known > high).any()),
        "isMeasured": scale.is_measured,
        "isShare": scale.is_share,
        "nBlank": len(is_known) - len(known),
    }


def describe(column: Column, embedded: Integers) -> dict[str, Any]:
    """Return a column for the page's script: values of the `embedded` trees, counts of all."""
    if isinstance(column, Scale):
        return {"title": column.title, **_describe_scale(column, embedded)}
    return {"title": column.title, **_describe_groups(column, embedded)}
