"""Say what is wrong with a sample of trees."""

from sktrop.diagnostics._runs import RunComparison, compare_runs

__all__ = ["RunComparison", "compare_runs"]

# Pickles then name the public path, and still open after a private module has moved.
RunComparison.__module__ = __name__
