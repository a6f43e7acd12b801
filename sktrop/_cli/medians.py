"""The median of each group of rows: a tree for trees, a Fermat-Weber point for a table."""

from collections.abc import Iterable

from sktrop._cli.csv_text import csv_chunks
from sktrop._cli.inputs import InputRows
from sktrop._fermat_weber.optimum import find_optimum
from sktrop._support.arrays import Floats
from sktrop.trees._median import Median, median_of_vectors


def _exact(cost: float) -> str:
    return f"an exact Fermat-Weber point, cost {cost:.6g}"


def _describe(median: Median) -> str:
    kind = "ultrametric tree" if median.ultrametric else "neighbour-joining tree"
    if median.exact:
        return f"{kind}, {_exact(median.cost)}"
    excess = median.cost - median.optimal_cost
    share = f" ({100 * excess / median.optimal_cost:.2g}%)" if median.optimal_cost else ""
    return (
        f"{kind}, approximate: excess cost {excess:.3g}{share} "
        f"over the optimum {median.optimal_cost:.6g}"
    )


def find_medians(sample: InputRows, groups: Iterable[Floats]) -> tuple[Iterable[bytes], list[str]]:
    """Return a file with a line for each group's median, and words on how exact each is."""
    if sample.taxa is not None:
        medians = [median_of_vectors(rows, sample.taxa) for rows in groups]
        return [f"{median.newick}\n".encode() for median in medians], list(map(_describe, medians))
    optima = [find_optimum(rows) for rows in groups]
    header = [sample.column_names] if sample.column_names else []
    content = csv_chunks(header + [optimum.point.tolist() for optimum in optima])
    return content, [_exact(optimum.cost) for optimum in optima]
