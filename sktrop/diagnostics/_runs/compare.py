"""Compare the runs whose trees are in one forest."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.diagnostics._runs import limits
from sktrop.diagnostics._runs.chains import Chains, given_burnin, is_frozen
from sktrop.diagnostics._runs.clades import Clades
from sktrop.diagnostics._runs.copies import find_copies
from sktrop.diagnostics._runs.record import RunComparison
from sktrop.diagnostics._runs.sizes import is_rooted, lengths_and_heights, sizes_differ
from sktrop.diagnostics._runs.vectors import (
    bounded_rows,
    distances_to_centre,
    principal_places,
    separation,
)
from sktrop.trees._forest import Forest
from sktrop.trees._tree import Tree

_MOST_CLADES = 2_000  # in the record


def _others(parts: Sequence[range], k: int, copy_of: Sequence[int | None]) -> list[range]:
    return [part for j, part in enumerate(parts) if copy_of[j] is None and j not in (k, copy_of[k])]


def _compare_clades(
    clades: Clades, parts: Sequence[range], shown: Sequence[range]
) -> tuple[dict[str, Any], dict[str, bool]]:
    """Return the fields of the record that tell of clades, and which figures show a difference."""
    common = clades.common(parts)
    found = clades.compare(common, parts)
    listed = common[np.lexsort([-found.differences, ~found.is_disputed])[:_MOST_CLADES]]
    fields = {
        "asdsf": found.asdsf,
        "clades": clades.names(listed),
        "frequencies": clades.frequencies(listed, shown),
        "n_disputed": int(found.is_disputed.sum()),
    }
    if len(common):
        largest = np.argmax(found.differences)
        fields["max_difference"] = float(found.differences[largest])
        (fields["max_clade"],) = clades.names(common[[largest]])
    differs = {
        "splits": found.asdsf > max(limits.MAX_ASDSF, found.asdsf_by_chance),
        "clade": bool(found.is_disputed.any()),
    }
    return fields, differs


def _separation_by_chance(ess: Floats) -> float:
    """Trees of just two kinds are the worst case: the excess is then a chi-square over the ESS."""
    return 1 + limits.chance_limit(len(ess)) / (len(ess) - 1) * float(np.mean(1 / ess))


def _compare(
    X: Floats,
    clades: Clades,
    sizes: dict[str, Floats],
    parts: Sequence[range],
    ess: Sequence[float],
    shown: Sequence[range],
) -> dict[str, Any]:
    """Return the fields of the record that compare `parts`, which are worth `ess` samples."""
    if not all(parts):
        return {"agree": False, "asdsf": math.nan, "separation": math.nan}
    fields, differs = _compare_clades(clades, parts, shown)
    apart = fields["separation"] = separation(X, parts)
    by_chance = _separation_by_chance(limits.credited(ess, [len(part) for part in parts]))
    differs["distances"] = apart > max(limits.MAX_SEPARATION, by_chance) and any(
        len(part) > 1 for part in parts
    )
    for name, values in sizes.items():
        differs[name] = sizes_differ([values[part.start : part.stop] for part in parts])
    fields["differences"] = tuple(name for name, does in differs.items() if does)
    fields["agree"] = not (
        fields["differences"]
        or fields["asdsf"] > limits.MAX_ASDSF
        or fields.get("max_difference", 0) > limits.MAX_DIFFERENCE
        or apart > limits.MAX_SEPARATION
    )
    return fields


def compare_forest(
    runs: Sequence[Sequence[Tree]], forest: Forest, has_lengths: bool, burnin: float | str
) -> RunComparison:
    """Compare runs whose trees are those of `forest`, run after run. This gives no warning."""
    bounds = np.cumsum([0, *map(len, runs)]).tolist()
    whole = [range(*pair) for pair in pairwise(bounds)]
    if not isinstance(burnin, str):
        counts = [given_burnin(burnin, len(run), number) for number, run in enumerate(runs, 1)]
    rooted = all(is_rooted(forest[run.start : run.stop], has_lengths) for run in whole)
    sizes = {}
    if has_lengths:
        lengths, heights = lengths_and_heights(forest).T.copy()
        sizes = {"length": lengths, "height": heights} if rooted else {"length": lengths}
    X, clades = bounded_rows(forest, has_lengths), Clades(forest, rooted)
    chains, copy_of = Chains(X, clades, sizes), find_copies(runs)
    if isinstance(burnin, str):
        counts = [chains.burnin(run, _others(whole, k, copy_of)) for k, run in enumerate(whole)]
    kept = [run[count:] for run, count in zip(whole, counts, strict=True)]
    worths = [chains.worth(part, _others(kept, k, copy_of)) for k, part in enumerate(kept)]
    ess, slowest = zip(*worths, strict=True)

    originals = [k for k, original in enumerate(copy_of) if original is None]
    parts, parts_ess = [kept[k] for k in originals], [ess[k] for k in originals]
    if len(parts) == 1:
        middle = len(parts[0]) // 2
        parts, parts_ess = [parts[0][:middle], parts[0][middle:]], [parts_ess[0] / 2] * 2
    fields = _compare(X, clades, sizes, parts, parts_ess, kept if len(runs) > 1 else parts)
    fields["agree"] &= len(originals) > 1 or len(runs) == 1
    # A frozen chain is no sample of trees that vary, however near its tree is to theirs.
    if any(is_frozen(*worth) for worth in worths) and np.ptp(X, axis=0).any():
        fields["agree"] = False

    def by_run(values: Floats | None) -> Any:
        return None if values is None else tuple(np.split(values, bounds[1:-1]))

    rows = np.concatenate([np.arange(part.start, part.stop) for part in kept])
    return RunComparison(
        burnin=tuple(counts),
        ess=ess,
        trace=by_run(distances_to_centre(X, rows)),
        rooted=rooted,
        length_trace=by_run(sizes.get("length")),
        height_trace=by_run(sizes.get("height")),
        axis_trace=by_run(principal_places(X, rows)),
        slowest=slowest,
        has_one_topology=bool(np.ptp(chains.topologies[rows]) == 0),
        copy_of=copy_of,
        **fields,
    )
