"""Say what a sample of trees holds, and what is wrong with it."""

from sktrop.diagnostics._concordance import Branch, Concordance, concordance
from sktrop.diagnostics._distinctions import Association, Contrast, Distinction, Move
from sktrop.diagnostics._explore import explore_runs, explore_trees
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._findings import Finding
from sktrop.diagnostics._outliers import Outlier, TaxonSummary, find_outliers
from sktrop.diagnostics._regions import Region, find_regions
from sktrop.diagnostics._runs import RunComparison, compare_runs, split_runs

__all__ = [
    "Association",
    "Branch",
    "Concordance",
    "Contrast",
    "Distinction",
    "Exploration",
    "Finding",
    "Move",
    "Outlier",
    "Region",
    "RunComparison",
    "TaxonSummary",
    "compare_runs",
    "concordance",
    "explore_runs",
    "explore_trees",
    "find_outliers",
    "find_regions",
    "split_runs",
]

# Pickles then name the public path, and still open after a private module has moved.
for _name in __all__:
    if isinstance(_record := globals()[_name], type):
        _record.__module__ = __name__
