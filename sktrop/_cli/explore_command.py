"""``sktrop explore``: the whole analysis, written to a folder."""

import importlib.util
import math
import os
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from sktrop._cli.csv_text import csv_chunks
from sktrop._cli.explore_code import repeating_code
from sktrop._cli.first_run import compile_side_by_side
from sktrop._cli.inputs import read_input_trees
from sktrop._cli.messages import one_line, shows_progress
from sktrop._cli.outputs import EXPLORE_FILES
from sktrop._cli.writing import write_outputs
from sktrop._support.threads import limit_threads
from sktrop.diagnostics import Exploration, Finding, explore_runs, explore_trees
from sktrop.diagnostics._explore.vectors import COPIES
from sktrop.trees import Tree

Files = dict[str, Iterable[bytes]]

_TREES_HEADER = ("file", "tree", "name", "x", "y", "residual", "cluster", "n_taxa", "distance")
_OUTLIERS_HEADER = ("file", "tree", "name", "taxon", "kind", "score")
_LINES_PER_CHUNK = 4096
_WIDTH = 100
_INSTALL = 'pip install "sktrop[plot]"'
_PRUNED = (
    "pruned.nwk has every tree in order, without its flagged tips. Trees flagged as a whole are "
    "kept. Supports and other labels of inner nodes are lost."
)


def _read(options: Namespace) -> tuple[list[Tree], object]:
    """Read the trees and any metadata. A table that matches no tree is refused before the work."""
    if options.metadata is None:
        return read_input_trees(options, copies=COPIES), None
    from sktrop.plot._report.metadata import as_table, join_metadata

    table = as_table(options.metadata, encoding=options.encoding)
    trees = read_input_trees(options, copies=COPIES)
    join_metadata(table, trees)
    return trees, table


def _split_runs(trees: list[Tree]) -> list[list[Tree]]:
    runs = [[trees[0]]]
    for tree in trees[1:]:
        last = runs[-1][-1]
        if tree.source != last.source or (tree.number or 0) <= (last.number or 0):
            runs.append([])
        runs[-1].append(tree)
    return runs


def _burnin_of_thinned(burnin: float | None, thin: int) -> float | str:
    """Runs are read whole, for their traces, and a count is of trees before thinning."""
    if burnin is None:
        return "auto"
    return math.ceil(burnin / thin) if isinstance(burnin, int) else burnin


def _explore(trees: list[Tree], options: Namespace) -> Exploration:
    settings = {
        "taxa": options.taxa,
        "n_clusters": options.clusters,
        "random_state": options.seed,
        "n_jobs": options.jobs,
        "verbose": shows_progress(),
    }
    if not options.runs:
        return explore_trees(trees, **settings)
    burnin = _burnin_of_thinned(options.burnin, options.thin)
    return explore_runs(_split_runs(trees), burnin=burnin, **settings)


def _origin(tree: Tree) -> tuple[str, int, str]:
    return tree.source or "", tree.number or 0, tree.name or ""


def _lines(texts: Iterable[str]) -> Iterator[bytes]:
    lines = (f"{text}\n" for text in texts)
    while chunk := "".join(islice(lines, _LINES_PER_CHUNK)):
        yield chunk.encode(errors="backslashreplace")


def _tree_rows(e: Exploration) -> Iterator[tuple[object, ...]]:
    yield _TREES_HEADER
    columns = (*e.points.T, e.residuals, e.labels + 1, e.n_taxa, e.distances)
    for start in range(0, len(e.trees), _LINES_PER_CHUNK):
        rows = slice(start, start + _LINES_PER_CHUNK)
        values = zip(*(column[rows].tolist() for column in columns), strict=True)
        yield from map(tuple.__add__, map(_origin, e.trees[rows]), values)


def _text_files(e: Exploration) -> Files:
    files: Files = {"trees.csv": csv_chunks(_tree_rows(e)), "medians.nwk": _lines(e.medians)}
    if e.outliers is not None:
        rows = ((*_origin(e.trees[o.index]), o.taxon, o.kind, o.score) for o in e.outliers)
        files["outliers.csv"] = csv_chunks(chain([_OUTLIERS_HEADER], rows))
        files["pruned.nwk"] = _lines(map(Tree.to_newick, e.pruned_trees()))
    return files


def _has(*packages: str) -> bool:
    return all(importlib.util.find_spec(package) for package in packages)


def _describe_files(folder: str, written: list[str], absent: list[str]) -> Iterator[Finding]:
    text = f"Wrote {', '.join(written)} in {folder}."
    yield Finding("Files", text + " Open report.html in a browser." * ("report.html" in written))
    if "pruned.nwk" in written:
        yield Finding("", _PRUNED)
    if absent:
        yield Finding("", f"For {' and '.join(absent)}: {_INSTALL}")
    others = [name for name in EXPLORE_FILES if name not in written]
    if stale := [name for name in others if os.path.exists(os.path.join(folder, name))]:
        yield Finding("", f"Not from this run, and left as they were: {', '.join(stale)}.", True)


def _summary(findings: list[Finding]) -> list[str]:
    margin = max(len(finding.topic) for finding in findings) + 2
    lines = []
    for topic, text, is_warning in findings:
        lines += textwrap.wrap(
            "Warning: " * is_warning + one_line(text),
            _WIDTH,
            initial_indent=f"{topic and topic + ':':<{margin}}",
            subsequent_indent=" " * margin,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return lines


def run(options: Namespace) -> None:
    """Read the trees, explore them and write the folder."""
    has_page = _has("plotly", "jinja2")
    if options.metadata is not None and not has_page:
        raise ValueError(f"--metadata colours report.html, which needs: {_INSTALL}")
    reading = Namespace(**vars(options) | {"burnin": 0 if options.runs else options.burnin or 0})
    with limit_threads(options.jobs):
        trees, metadata = _read(reading)
        compile_side_by_side()
        exploration = _explore(trees, options)
        files = _text_files(exploration)
        if _has("matplotlib"):
            from sktrop._cli.picture import draw_exploration  # optional, and slow to import

            files["map.png"] = [draw_exploration(exploration)]
        if has_page:
            from sktrop.plot import TreeReport

            code = repeating_code(reading, exploration)
            report = TreeReport(exploration, metadata=metadata, code=code)
            files["report.html"] = [report.to_html().encode()]
    absent = [name for name in ("map.png", "report.html") if name not in files]
    notes = _describe_files(options.output, [*files, "summary.txt"], absent)
    summary = _summary([*exploration.findings, *notes])
    files["summary.txt"] = _lines(summary)
    write_outputs((os.path.join(options.output, name), data) for name, data in files.items())
    print(*summary, sep="\n", file=sys.stderr)
