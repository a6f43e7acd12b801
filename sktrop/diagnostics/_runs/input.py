"""The runs that a caller passes: checks on them, and their vectors."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sktrop.trees._forest import Forest
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._names import list_names, taxon_key
from sktrop.trees._path_lengths import MissingLengthError, name_branch
from sktrop.trees._prepared import has_usable_lengths
from sktrop.trees._taxon_sets import TaxonSets, locate_row
from sktrop.trees._tree import Tree

_LEAST_TAXA = 3
_SHAPE = "Pass a list of trees for each run, as in [read_trees(path) for path in paths]."


def as_runs(runs: Any) -> list[list[Tree]]:
    """Return the records of each run's trees."""
    if isinstance(runs, str | bytes | dict) or not isinstance(runs, Iterable):
        raise TypeError(f"Expected a list of runs, got {type(runs).__name__}. {_SHAPE}")
    listed = []
    for number, run in enumerate(runs, 1):
        if isinstance(run, str | bytes | os.PathLike | Tree):
            raise ValueError(f"run {number} is one {type(run).__name__}. {_SHAPE}")
        try:
            listed.append(as_trees(run))
        except (TypeError, ValueError) as error:
            error.args = (f"run {number}: {error}",)
            raise
    if not listed:
        raise ValueError(f"Expected at least one run, got none. {_SHAPE}")
    return listed


def _locate(runs: Sequence[Sequence[Tree]], row: int) -> str:
    starts = np.cumsum([0, *map(len, runs)])
    run = int(np.searchsorted(starts, row, side="right")) - 1
    return f"run {run + 1} ({locate_row(runs[run], int(row - starts[run]))})"


def common_taxa(runs: Sequence[Sequence[Tree]], sets: TaxonSets) -> tuple[str, ...]:
    """Return the taxa of runs whose trees, end to end, have `sets`. They must not differ."""
    first = {taxon_key(name): name for name in sets.sets[0]}
    for number, names in enumerate(sets.sets):
        other = {taxon_key(name): name for name in names}
        differences = [
            f"{verb} {list_names([these[key] for key in keys])}"
            for verb, these, those in (("lacks", first, other), ("adds", other, first))
            if (keys := these.keys() - those.keys())
        ]
        if differences:
            where = _locate(runs, int(np.argmax(sets.of_tree == number)))
            raise ValueError(
                f"Runs must be on the same taxa, but next to {_locate(runs, 0)}, {where} "
                f"{' and '.join(differences)}. Compare runs of one analysis, or prune the trees."
            )
    if len(first) < _LEAST_TAXA:
        raise ValueError(f"Comparing runs needs at least {_LEAST_TAXA} taxa, got {len(first)}.")
    return sets.sets[0]


def runs_have_lengths(runs: Sequence[Sequence[Tree]], forest: Forest) -> bool:
    """Tell whether lengths can be compared, and warn if only some are missing."""

    def explain(error: MissingLengthError) -> str:
        return (
            f"{_locate(runs, error.row)}: {name_branch(forest.trees[error.row], error.node)} "
            "has no length, so all trees are compared by their topology alone."
        )

    return has_usable_lengths(forest, explain)
