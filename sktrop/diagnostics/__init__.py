"""Say what is wrong with a sample of trees."""

from sktrop.diagnostics._outliers import Outlier, find_outliers
from sktrop.diagnostics._runs import RunComparison, compare_runs

__all__ = ["Outlier", "RunComparison", "compare_runs", "find_outliers"]

# Pickles then name the public path, and still open after a private module has moved.
Outlier.__module__ = RunComparison.__module__ = __name__
