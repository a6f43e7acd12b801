"""The values of metadata, and the files, that go with each group of trees."""

from collections.abc import Mapping, Sequence
from math import isfinite
from numbers import Real

import numpy as np

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop.diagnostics._distinctions.record import Association
from sktrop.diagnostics._distinctions.shares import MOST, Shares

Column = Sequence[str | float | None]

_MOST_CODES = 30  # whole numbers of up to this many values are names, as of runs or chromosomes


def _counts_by_group(labels: Integers, codes: Integers, n_groups: int) -> list[Shares]:
    """Return, for each group, how many of its trees and of the rest have each code."""
    n_codes = int(codes.max()) + 1
    everywhere, counts = np.bincount(codes), []
    for group in range(n_groups):
        own = np.bincount(codes[labels == group], minlength=n_codes)
        having = np.array([own, everywhere - own])
        counts.append(Shares(having, np.repeat(having.sum(axis=1, keepdims=True), n_codes, axis=1)))
    return counts


def _by_value(
    name: str, values: list[str], labels: Integers, n_groups: int, n_columns: int
) -> list[Association | None]:
    code_of: dict[str, int] = {}
    codes = np.array([code_of.setdefault(value, len(code_of)) for value in values])
    names, found = list(code_of), list[Association | None]([None] * n_groups)
    if 2 * len(names) > len(values):  # identifiers
        return found
    for group, counts in enumerate(_counts_by_group(labels, codes, n_groups)):
        is_marker = counts.beyond_chance(len(names) * n_groups * n_columns)
        markers = np.flatnonzero(is_marker & (counts.shares[0] >= 2 * counts.shares[1]))
        if counts.difference[markers].sum() >= MOST:
            markers = markers[np.argsort(-counts.having[0, markers], kind="stable")]
            able = counts.able[:, 0]
            shares = counts.having[:, markers].sum(axis=1) / able
            marks = tuple(names[marker] for marker in markers)
            found[group] = Association(name, marks, *shares.tolist(), *able.tolist())
    return found


def _by_size(name: str, values: Floats, inside: Flags, n_tests: int) -> Association | None:
    if inside.all() or not inside.any():
        return None
    medians = float(np.median(values[inside])), float(np.median(values[~inside]))
    is_above = values[:, np.newaxis] > sum(medians) / 2
    counts = Shares.of(is_above, np.ones_like(is_above), inside)
    if counts.beyond_chance(n_tests)[0] and abs(counts.difference[0]) >= MOST:
        return Association(name, (), *medians, *counts.able[:, 0].tolist())
    return None


def _is_known(value: str | float | None) -> bool:
    return value != "" if isinstance(value, str) else value is not None and isfinite(value)


def _associate_column(
    name: str, column: Column, labels: Integers, n_groups: int, n_columns: int
) -> list[Association | None]:
    if len(column) != len(labels):
        raise ValueError(f"Column {name!r} has {len(column):,} values for {len(labels):,} trees.")
    rows = [k for k, value in enumerate(column) if _is_known(value)]
    values, labels = [column[row] for row in rows], labels[rows]
    if not values:
        return [None] * n_groups
    kinds: set[type] = set(map(type, values))
    if bool not in kinds and all(issubclass(kind, Real) for kind in kinds):
        numbers = np.array(values, float)
        distinct = np.unique(numbers)
        is_whole = bool(((np.abs(distinct) < 2**53) & (distinct == distinct.round())).all())
        if is_whole and len(distinct) == len(numbers) and np.ptp(distinct) < 2 * len(numbers):
            return [None] * n_groups  # serial numbers
        if not is_whole or len(distinct) > _MOST_CODES:
            n_tests = n_groups * n_columns
            return [_by_size(name, numbers, labels == k, n_tests) for k in range(n_groups)]
        values = numbers.astype(np.int64).tolist()
    return _by_value(name, list(map(str, values)), labels, n_groups, n_columns)


def associate(labels: Integers, columns: Mapping[str, Column]) -> list[tuple[Association, ...]]:
    """Return, for each group, the columns that go with it. A column has a value for each tree.

    A column goes with a group if some of its values, or those beyond a cut between the medians,
    are in a share of the group's trees that exceeds the others' by half, and beyond chance.
    """
    n_groups = int(labels.max()) + 1
    found = [
        _associate_column(name, column, labels, n_groups, len(columns))
        for name, column in columns.items()
    ]
    return [tuple(filter(None, (column[k] for column in found))) for k in range(n_groups)]
