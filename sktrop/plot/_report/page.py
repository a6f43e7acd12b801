"""Turn an exploration into the values for the templates and the data for the script."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop._version import __version__
from sktrop.diagnostics import Exploration
from sktrop.diagnostics._distinctions import LEAST_PRESENCE, count_compared
from sktrop.plot import _groups
from sktrop.plot._colours import GREY, MOST_GROUPS, mark_of
from sktrop.plot._outline import choose_view, triangle_outline
from sktrop.plot._report import columns as colouring
from sktrop.plot._report import forest, sample, sections
from sktrop.plot._report.code import as_literal
from sktrop.plot._report.metadata import Metadata
from sktrop.plot._report.render import render
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._names import taxon_key
from sktrop.trees._tree import Tree


def _rounded(points: Floats) -> Floats:
    """Keep about six digits of the typical coordinate, whatever the scale."""
    typical = np.median(np.abs(points)) or np.abs(points).max() or 1.0
    return np.round(points, 6 - int(np.floor(np.log10(typical))))


def _describe_map(exploration: Exploration) -> dict[str, Any]:
    projector, points = exploration.projector, exploration.points
    outline = triangle_outline(projector.vertices_, projector.fermat_weber_point_)
    n_marks = max(len(exploration.medians), MOST_GROUPS)
    return {
        # Plotly's paths take no exponents.
        "outline": [list(map(np.format_float_positional, corner)) for corner in _thinned(outline)],
        "view": choose_view(points, outline, whole=False).T.tolist(),
        "wholeView": choose_view(points, outline, whole=True).T.tolist(),
        "marks": [mark_of(group)._asdict() for group in range(n_marks)],
        "grey": GREY,
        "nWorst": _groups.N_WORST,
    }


def _thinned(outline: Floats) -> Floats:
    """Return the corners at which the outline turns. It has up to nine for each column."""
    steps = np.diff(outline, axis=0)
    is_step = np.hypot(*steps.T) > 1e-9 * np.abs(outline).max()
    headings = np.arctan2(*steps[is_step].T)
    turns = np.flatnonzero(is_step)[np.abs(np.diff(headings, prepend=np.inf)) > 1e-3]
    return _rounded(outline[[*turns, -1]])


def _describe_trees(exploration: Exploration, embedded: Integers) -> dict[str, Any]:
    trees = [exploration.trees[position] for position in embedded]
    n_in_file = Counter(tree.source or "" for tree in exploration.trees)
    label_of = dict(zip(n_in_file, _groups.short_paths(n_in_file), strict=True))
    files: dict[str, int] = {}
    x, y = _rounded(exploration.points[embedded]).T.tolist()
    columns = {
        "x": x,
        "y": y,
        "cluster": (exploration.labels[embedded] + 1).tolist(),
        "file": [files.setdefault(tree.source or "", len(files)) for tree in trees],
        "number": [t.number or k + 1 for t, k in zip(trees, embedded.tolist(), strict=True)],
        "name": [tree.name or "" for tree in trees],
    }
    listed = [{"path": file, "label": label_of[file], "count": n_in_file[file]} for file in files]
    return {"trees": columns, "files": listed}


def _describe_forest(trees: list[Tree], taxa: Sequence[str]) -> dict[str, Any]:
    packed, names = forest.pack(trees, taxa)
    position = sections.taxon_positions(taxa)
    analysed_as = [position.get(taxon_key(name), -1) for name in names]
    return {"forest": packed, "taxa": names, "nAnalysed": len(taxa), "analysedAs": analysed_as}


def _title(exploration: Exploration) -> str:
    files = {tree.source for tree in exploration.trees}
    if exploration.runs is not None and len(exploration.runs.trace) > 1:
        return f"{len(exploration.runs.trace):,} runs"
    if len(files) > 1 and None not in files:
        return f"Trees from {len(files):,} files"
    return "Trees" if None in files else _groups.short_paths([files.pop() or ""])[0]


def build_page(exploration: Exploration, metadata: Metadata | None, code: str) -> str:
    """Return the page as HTML."""
    trees, taxa = exploration.trees, exploration.taxa
    medians = as_trees([exploration.median, *exploration.medians])
    own = colouring.own_columns(exploration)
    titles = [column.title for column in own]
    columns = own + (colouring.metadata_columns(metadata, titles) if metadata else [])
    embedded = sample.choose_trees(exploration, columns, medians, code)
    clusters = sections.describe_clusters(exploration, medians[1:])
    outliers = sections.list_outliers(exploration, embedded)
    run_groups = _groups.run_groups(exploration)
    main_groups = _groups.main_groups(exploration)
    runs = exploration.runs and run_groups and sections.describe_runs(exploration.runs, run_groups)

    described = [colouring.describe(column, embedded) for column in columns]
    described[0]["places"] = _groups.cluster_places(exploration)
    for column in described[len(own) :]:
        column["isMetadata"] = True
    farthest = int(exploration.distances[embedded].argmax())
    data = {
        **_describe_map(exploration),
        **_describe_trees(exploration, embedded),
        **_describe_forest([trees[position] for position in embedded] + medians, taxa),
        "hasLengths": bool(exploration.has_lengths),
        "columns": described,
        "clusters": sections.list_clades(clusters, taxa),
        "outliers": outliers,
        "traces": runs["traces"] if runs else None,
        "firstChosen": outliers[0][0] if outliers else farthest,
    }
    text = {
        "title": _title(exploration),
        "n_trees": len(trees),
        "n_taxa": len(taxa),
        "n_embedded": len(embedded),
        "n_compared": count_compared(len(trees), len(taxa)),
        "most_megabytes": sample.MOST_BYTES // 10**6,
        "most_trees": sample.MOST_TREES,
        "n_worst": _groups.N_WORST,
        "least_presence": LEAST_PRESENCE,
        "findings": exploration.findings,
        "is_map_trusted": exploration.is_map_trusted,
        "map_warning": _groups.MAP_WARNING,
        "has_lengths": exploration.has_lengths,
        "columns": columns,
        "first_column": titles.index(main_groups.title if main_groups else _groups.DISTANCE_TITLE),
        "metadata": metadata,
        "clusters": clusters,
        "outliers": sections.count_outliers(exploration, embedded),
        "runs": runs,
        "version": __version__,
        "options": {name: as_literal(value) for name, value in exploration.options.items()},
        "code": code,
    }
    return render(text, data)
