"""How much memory an exploration takes, beside the trees themselves."""

from math import comb

from sktrop.diagnostics._explore.triangle import sample_size

# Measured with examples/benchmarks/explore.py, and rounded up.
_BYTES_PER_TIP = 56  # two nodes in the forest, a vote, and the passes over all nodes
_BYTES_PER_TREE = 1_000  # coordinates, scores and rows of the tables
_COPIES_OF_THE_SAMPLE = 4  # of its paths: both measures, the filled rows, and the solver's work


def work_bytes(n_trees: int, n_taxa: int, n_tips: float) -> float:
    """Return the bytes that follow the tips and the trees, and those of the bounded sample."""
    sample = 8 * sample_size(n_trees, max(n_taxa, 2)) * comb(n_taxa, 2)
    return _BYTES_PER_TIP * n_tips + _BYTES_PER_TREE * n_trees + _COPIES_OF_THE_SAMPLE * sample
