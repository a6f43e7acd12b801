"""Say what a sample of trees holds, and what is wrong with it."""

from sktrop.diagnostics._explore import explore_runs, explore_trees
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._findings import Finding
from sktrop.diagnostics._outliers import Outlier, find_outliers
from sktrop.diagnostics._runs import RunComparison, compare_runs

__all__ = [
    "Exploration",
    "Finding",
    "Outlier",
    "RunComparison",
    "compare_runs",
    "explore_runs",
    "explore_trees",
    "find_outliers",
]

# Pickles then name the public path, and still open after a private module has moved.
for _record in (Exploration, Finding, Outlier, RunComparison):
    _record.__module__ = __name__
