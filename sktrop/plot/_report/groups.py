"""What sets a group or a region apart, and the groups against other columns."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Contrast, Distinction, Exploration
from sktrop.diagnostics._distinctions import describe
from sktrop.plot._groups import Groups
from sktrop.plot._report.columns import Column, Scale
from sktrop.plot._report.script_data import TaxonNumbers

_MOST_VALUES = 40  # rows of a table of the groups against a column
_MOST_LETTERS = 80  # of a value there


def telling_clades(found: Distinction) -> list[Contrast]:
    """Return the clades of the moves, then those gained, then those lost, each once."""
    of_moves = [clade for move in found.moves for clade in (move.joins, move.leaves) if clade]
    clades: dict[frozenset[str], Contrast] = {}
    for clade in (*of_moves, *found.clades, *found.lost_clades):
        clades.setdefault(frozenset(clade.taxa), clade)
    return list(clades.values())


def describe_distinction(found: Distinction | None, numbers: TaxonNumbers) -> dict[str, Any]:
    """Return the sentence and the tables of a distinction, for the script."""
    if found is None:
        return {"sentence": "", "tables": [], "ignored": [], "moved": []}
    tables = {"clades": telling_clades(found), "lengths": found.lengths, "missing": found.missing}
    kinds = sorted(tables, key=lambda kind: kind != found.kind)
    return {
        "sentence": describe(found),
        "tables": [
            {"kind": kind, "rows": [[numbers.of(row.taxa), *row[1:]] for row in tables[kind]]}
            for kind in kinds
            if tables[kind]
        ],
        "ignored": numbers.of(found.ignored_taxa),
        "moved": numbers.of(taxon for move in found.moves for taxon in move.taxa),
        "nCounted": [found.n_inside, found.n_outside],
    }


def describe_groups(exploration: Exploration, numbers: TaxonNumbers) -> list[dict[str, Any]]:
    """Return each group's size and what sets it apart."""
    sizes = np.bincount(exploration.labels, minlength=len(exploration.medians)).tolist()
    distinctions: Sequence[Distinction | None] = exploration.distinctions or [None] * len(sizes)
    return [
        {"size": size, **describe_distinction(found, numbers)}
        for size, found in zip(sizes, distinctions, strict=True)
    ]


def telling_columns(exploration: Exploration) -> list[str]:
    """Return the titles of the metadata that go with some group."""
    return sorted(
        {one.column for found in exploration.distinctions or () for one in found.metadata}
    )


def _shortened(name: str) -> str:
    half = _MOST_LETTERS // 2
    return name if len(name) <= _MOST_LETTERS else f"{name[:half]}\u2026{name[-half:]}"


def _counts(column: Groups, labels: Integers, n_groups: int) -> Iterator[list[Any]]:
    sizes = np.bincount(column.codes + 1, minlength=len(column.names) + 1)[1:]
    listed = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_VALUES])
    more = f"{len(sizes) - len(listed):,} more"
    names = [*(_shortened(column.names[code]) for code in listed), more, None]
    row_of = np.append(np.full(len(sizes), len(listed)), len(listed) + 1)  # the last takes -1
    row_of[listed] = np.arange(len(listed))
    cells = np.bincount(row_of[column.codes] * n_groups + labels, minlength=len(names) * n_groups)
    for name, counts in zip(names, cells.reshape(-1, n_groups).tolist(), strict=True):
        if any(counts):
            yield [name, *counts]


def _quartiles(values: Floats, members: Sequence[Integers]) -> Iterator[list[Any]]:
    known = [own[np.isfinite(own)] for own in (values[rows] for rows in members)]
    cuts = [
        np.percentile(own, [75, 50, 25], method="nearest").tolist() if len(own) else [None] * 3
        for own in known
    ]
    for row, name in enumerate(["upper quartile", "median", "lower quartile"]):
        yield [name, *(own[row] for own in cuts)]


def cross_tables(labels: Integers, columns: Sequence[Column]) -> list[list[list[Any]]]:
    """Return for each column the rows of a table: a name, and then a cell for each group."""
    sizes = np.bincount(labels)
    members = np.split(np.argsort(labels, kind="stable"), sizes.cumsum()[:-1])
    return [
        list(_quartiles(column.values, members))
        if isinstance(column, Scale)
        else list(_counts(column, labels, len(sizes)))
        for column in columns
    ]
