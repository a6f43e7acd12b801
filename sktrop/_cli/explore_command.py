"""``sktrop explore``: the whole analysis, written to a folder."""

import importlib.util
import math
import os
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from sktrop._cli.explore_tables import text_files, text_lines
from sktrop._cli.first_run import compiling_side_by_side
from sktrop._cli.inputs import read_input_trees
from sktrop._cli.messages import one_line, shows_progress
from sktrop._cli.outputs import EXPLORE_FILES
from sktrop._cli.scheduler import on_cluster
from sktrop._cli.writing import write_outputs
from sktrop._support.threads import cores_for_kernels
from sktrop._support.warn import warn
from sktrop._tables.metadata import join_metadata
from sktrop._tables.positions import join_positions
from sktrop._tables.table import as_table
from sktrop.diagnostics import Exploration, Finding, explore_runs, explore_trees, split_runs
from sktrop.diagnostics._explore.memory import work_bytes
from sktrop.trees import Tree, read_trees

_WIDTH = 100
_INSTALL = 'pip install "sktrop[plot]"'


def _read_species_tree(options: Namespace) -> Tree:
    trees = read_trees(options.species_tree, encoding=options.encoding, rename=options.rename)
    if len(trees) > 1:
        raise ValueError(
            f"--species-tree {options.species_tree} holds {len(trees):,} trees. Give a file of one."
        )
    return trees[0]


def _read(options: Namespace) -> tuple[list[Tree], dict[str, Any]]:
    """Read the trees and the files that go with them. What does not fit is refused now."""
    given: dict[str, Any] = {}
    if options.species_tree is not None:
        given["species_tree"] = _read_species_tree(options)
    if options.metadata is not None:
        given["metadata"] = as_table(options.metadata, encoding=options.encoding)
    trees = read_input_trees(options, work_bytes)
    if options.metadata is not None:
        join_metadata(given["metadata"], trees)
    if options.positions is not None:
        given["positions"], notes = join_positions(
            options.positions, trees, encoding=options.encoding
        )
        for note in notes:
            warn(note)
    return trees, given


def _burnin_of_thinned(burnin: float | None, thin: int) -> float | str:
    """Runs are read whole, for their traces, and a count is of trees before thinning."""
    if burnin is None:
        return "auto"
    return math.ceil(burnin / thin) if isinstance(burnin, int) else burnin


def _explore(trees: list[Tree], given: dict[str, Any], options: Namespace) -> Exploration:
    settings: dict[str, Any] = given | {
        "taxa": options.taxa,
        "n_clusters": options.clusters,
        "outgroup": options.outgroup,
        "min_support": options.min_support,
        "random_state": options.seed,
        "n_jobs": options.jobs,
        "verbose": shows_progress(),
    }
    if options.runs:
        burnin = _burnin_of_thinned(options.burnin, options.thin)
        return explore_runs(split_runs(trees), burnin=burnin, **settings)
    if options.threshold is not None:
        settings["threshold"] = options.threshold
    return explore_trees(trees, ordered=options.ordered, keep=options.keep, **settings)


def _has(*packages: str) -> bool:
    return all(importlib.util.find_spec(package) for package in packages)


def _describe_files(folder: str, written: list[str], absent: list[str]) -> Iterator[Finding]:
    text = f"Wrote {', '.join(written)} in {folder}."
    yield Finding("Files", text + " Open report.html in a browser." * ("report.html" in written))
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
    reading = Namespace(**vars(options) | {"burnin": 0 if options.runs else options.burnin or 0})
    with cores_for_kernels(options.jobs):
        with on_cluster(options.scheduler), compiling_side_by_side():
            trees, given = _read(reading)
            exploration = _explore(trees, given, options)
        files, absent = text_files(exploration), []
        if _has("matplotlib"):
            from sktrop._cli.picture import draw_figures  # optional, and slow to import

            for name, content in draw_figures(exploration, options.format).items():
                files[f"{name}.{options.format}"] = [content]
        else:
            absent.append("the figures")
        if _has("plotly", "jinja2"):
            from sktrop.plot import TreeReport
            from sktrop.plot._report.code import write_code

            code = write_code(exploration, given.get("metadata"), vars(reading))
            report = TreeReport(exploration, metadata=given.get("metadata"), code=code)
            files["report.html"] = [report.to_html().encode()]
        else:
            absent.append("report.html")
    notes = _describe_files(options.output, [*files, "summary.txt"], absent)
    summary = _summary([*exploration.findings, *notes])
    files["summary.txt"] = text_lines(summary)
    write_outputs((os.path.join(options.output, name), data) for name, data in files.items())
    print(*summary, sep="\n", file=sys.stderr)
