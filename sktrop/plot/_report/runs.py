"""The traces and the split frequencies of runs."""

from typing import Any

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration, RunComparison
from sktrop.plot._groups import DISTANCE_TITLE, run_groups
from sktrop.plot._report.columns import Scale
from sktrop.plot._report.script_data import TaxonNumbers, rounded

_GENERATION_TITLE = "Generation (tree of its run)"
_MOST_TRACE_POINTS = 12_000  # of one measure, in all the runs
_MOST_NAMED = 4  # taxa of a clade


def generation_columns(exploration: Exploration) -> list[Scale]:
    """Return each kept tree's place in its run, as a column to colour by."""
    if (runs := exploration.runs) is None:
        return []
    cuts = zip(runs.trace, runs.burnin, strict=True)
    places = np.concatenate([np.arange(burnin, len(trace), dtype=float) for trace, burnin in cuts])
    return [Scale(_GENERATION_TITLE, places + 1, is_measured=False)]


def _measures(runs: RunComparison) -> dict[str, Any]:
    """Return those traces that the record has, by their titles."""
    measures = {
        "Tree length": runs.length_trace,
        "Root height": runs.height_trace,
        **{
            f"Tree space, axis {axis + 1}": [trace[:, axis] for trace in runs.axis_trace or ()]
            for axis in range(2)
        },
        DISTANCE_TITLE: runs.trace,
    }
    return {title: traces for title, traces in measures.items() if traces}


def _thinned(trace: Floats, step: int) -> list[float]:
    return list(rounded(trace[::step], 4).tolist())


def describe_runs(
    exploration: Exploration, numbers: TaxonNumbers, embedded: Integers
) -> dict[str, Any] | None:
    """Return a row for each run, the traces, thinned if they are long, and the frequencies."""
    runs, groups = exploration.runs, run_groups(exploration)
    if runs is None or groups is None:
        return None
    step = -(-sum(map(len, runs.trace)) // _MOST_TRACE_POINTS)
    facts = zip(groups.names, runs.trace, runs.burnin, runs.ess, strict=True)
    frequencies = runs.frequencies if runs.clades else None
    return {
        "rows": [
            {
                "name": name,
                "size": len(trace),
                "burnin": int(burnin),
                "ess": f"{np.floor(ess):,.0f}",
            }
            for name, trace, burnin, ess in facts
        ],
        "runOf": groups.codes[embedded].tolist(),
        "generationTitle": _GENERATION_TITLE,
        "step": step,
        "measures": [
            {"title": title, "traces": [_thinned(trace, step) for trace in traces]}
            for title, traces in _measures(runs).items()
        ],
        "clades": [[len(clade), numbers.of(clade[:_MOST_NAMED])] for clade in runs.clades],
        "frequencies": [] if frequencies is None else frequencies.T.round(3).tolist(),
        "nDisputed": int(runs.n_disputed),
    }
