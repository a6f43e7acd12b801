"""The text files that ``sktrop explore`` writes."""

import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sktrop._cli.csv_text import csv_chunks
from sktrop._support.threads import row_blocks
from sktrop.diagnostics import Concordance, Exploration, TaxonSummary
from sktrop.diagnostics._concordance.table import BRANCH_COLUMNS, branch_rows, vote_columns
from sktrop.diagnostics._regions import REGIONS_HEADER, region_rows
from sktrop.trees import Tree
from sktrop.trees._newick import newick_lines

Files = dict[str, Iterable[bytes]]
Row = Sequence[object]

_ORIGIN = ("file", "tree", "name")
_LINES_PER_CHUNK = 4096
_GZIP = 16 + zlib.MAX_WBITS  # with no date in its header, so the same run gives the same file


def text_lines(texts: Iterable[str]) -> Iterator[bytes]:
    """Yield the texts as lines of UTF-8."""
    lines = (f"{text}\n" for text in texts)
    while chunk := "".join(islice(lines, _LINES_PER_CHUNK)):
        yield chunk.encode(errors="backslashreplace")


def _compressed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(level=1, wbits=_GZIP)
    yield from map(compressor.compress, chunks)
    yield compressor.flush()


def _origin(tree: Tree) -> tuple[str, int, str]:
    return tree.source or "", tree.number or 0, tree.name or ""


def _by_tree(trees: Sequence[Tree], columns: dict[str, NDArray[Any]]) -> Iterator[Row]:
    yield *_ORIGIN, *columns
    for rows in row_blocks(len(trees), 8 * (len(columns) + 1)):
        values = (column[rows].tolist() for column in columns.values())
        yield from zip(*zip(*map(_origin, trees[rows]), strict=True), *values, strict=True)


def _tree_columns(e: Exploration) -> dict[str, NDArray[Any]]:
    assert e.layout is not None
    columns = {
        "x": e.points[:, 0], "y": e.points[:, 1], "residual": e.residuals, "cluster": e.labels + 1,
        "n_taxa": e.n_taxa, "distance": e.distances,
        "layout_x": e.layout[:, 0], "layout_y": e.layout[:, 1],
    }  # fmt: skip
    if e.regions is not None:
        columns["region"] = np.full(len(e.trees), "", object)
        for number, region in enumerate(e.regions, 1):
            columns["region"][region.indices] = str(number)
    return columns


def _branch_files(trees: Sequence[Tree], concordance: Concordance, are_genes: bool) -> Files:
    branches = branch_rows(concordance, tests_alternatives=are_genes)
    votes = dict(zip(vote_columns(concordance), concordance.votes.T, strict=True))
    return {
        "consensus.nwk": text_lines([concordance.to_newick()]),
        "branches.csv": csv_chunks([BRANCH_COLUMNS, *branches]),
        "votes.csv.gz": _compressed(csv_chunks(_by_tree(trees, votes))),
    }


def _taxon_rows(summaries: Sequence[TaxonSummary]) -> Iterator[Row]:
    yield [field.name for field in fields(TaxonSummary)]
    for summary in summaries:
        yield [None if isinstance(x, float) and math.isnan(x) else x for x in astuple(summary)]


def text_files(e: Exploration) -> Files:
    """Return the content of each table and file of trees, to be made as it is written."""
    files: Files = {
        "trees.csv": csv_chunks(_by_tree(e.trees, _tree_columns(e))),
        "medians.nwk": text_lines(e.medians),
    }
    if e.concordance is not None:
        files |= _branch_files(e.trees, e.concordance, are_genes=e.runs is None)
    if e.regions is not None:
        files["regions.csv"] = csv_chunks([REGIONS_HEADER, *region_rows(e.regions)])
    if e.outliers is not None:
        rows = ((*_origin(e.trees[o.index]), o.taxon, o.kind, o.score) for o in e.outliers)
        files["outliers.csv"] = csv_chunks(chain([(*_ORIGIN, "taxon", "kind", "score")], rows))
        files["taxa.csv"] = csv_chunks(_taxon_rows(e.taxon_summaries or []))
        files["pruned.nwk"] = newick_lines(e.pruned_trees(), labels=True)
    return files
