"""Turn an exploration into the values for the templates and the data for the script."""

from collections import Counter
from typing import Any

import numpy as np

from sktrop._support.arrays import Integers
from sktrop._tables.metadata import Metadata
from sktrop._version import __version__
from sktrop.diagnostics import Exploration
from sktrop.plot import _groups
from sktrop.plot._colours import GREY, MOST_GROUPS, VOTE_COLOURS, mark_of
from sktrop.plot._report import branches, forest, genome, groups, maps, outliers, runs, sample
from sktrop.plot._report import columns as colouring
from sktrop.plot._report.code import as_literal
from sktrop.plot._report.order import arrange_page
from sktrop.plot._report.render import render
from sktrop.plot._report.script_data import TaxonNumbers
from sktrop.trees._io.in_memory import as_trees


def _describe_trees(exploration: Exploration, embedded: Integers) -> dict[str, Any]:
    trees = [exploration.trees[position] for position in embedded]
    n_in_file = Counter(tree.source or "" for tree in exploration.trees)
    label_of = dict(zip(n_in_file, _groups.short_paths(n_in_file), strict=True))
    files: dict[str, int] = {}
    columns = {
        "group": exploration.labels[embedded].tolist(),
        "file": [files.setdefault(tree.source or "", len(files)) for tree in trees],
        "number": [t.number or k + 1 for t, k in zip(trees, embedded.tolist(), strict=True)],
        "name": [tree.name or "" for tree in trees],
    }
    listed = [{"path": file, "label": label_of[file], "count": n_in_file[file]} for file in files]
    return {"trees": columns, "files": listed}


def _title(exploration: Exploration) -> str:
    files = {tree.source for tree in exploration.trees}
    if exploration.runs is not None and len(exploration.runs.trace) > 1:
        return f"{len(exploration.runs.trace):,} runs"
    if len(files) > 1 and None not in files:
        return f"Trees from {len(files):,} files"
    return "Trees" if None in files else _groups.short_paths([files.pop() or ""])[0]


def _summary_newicks(exploration: Exploration) -> list[str]:
    """Return the trees that follow the embedded ones, in the order that forest.js expects."""
    newicks = [branches.reference_newick(exploration), exploration.median, *exploration.medians]
    if exploration.genome and (regions := genome.shown_regions(exploration)):
        newicks += [exploration.genome["rest"], *(region.consensus for region in regions)]
    return newicks


def _columns(
    exploration: Exploration, metadata: Metadata | None
) -> tuple[list[colouring.Column], list[colouring.Column]]:
    """Return our own columns, which begin with the groups, and the user's."""
    first, *others = colouring.own_columns(exploration)
    own = [first, *genome.genome_columns(exploration), *others]
    own += runs.generation_columns(exploration)
    titles = [column.title for column in own]
    return own, colouring.metadata_columns(metadata, titles) if metadata else []


def _first_column(exploration: Exploration, titles: list[str]) -> int | None:
    """Return the column that first colours the map. None leaves it to the votes."""
    if len(exploration.medians) > 1:
        return 0
    if exploration.regions:
        return titles.index(genome.REGION_TITLE)
    if main := _groups.main_groups(exploration):
        return titles.index(main.title)
    has_votes = exploration.concordance and exploration.concordance.branches
    return None if has_votes else titles.index(_groups.DISTANCE_TITLE)


def _typical_tree(exploration: Exploration, embedded: Integers) -> int:
    """Return the tree to draw first: of those with most taxa, the nearest to the centre."""
    return int(np.lexsort((exploration.distances[embedded], -exploration.n_taxa[embedded]))[0])


def build_page(exploration: Exploration, metadata: Metadata | None, code: str) -> str:
    """Return the page as HTML."""
    trees, taxa, n_groups = exploration.trees, exploration.taxa, len(exploration.medians)
    numbers, summaries = TaxonNumbers(taxa), as_trees(_summary_newicks(exploration))
    own, given = _columns(exploration, metadata)
    columns = own + given
    embedded = sample.choose_trees(exploration, columns, summaries, code)
    index, arrays = forest.pack([trees[position] for position in embedded] + summaries, taxa)
    described = [colouring.describe(column, embedded) for column in columns]
    for column in described[len(own) :]:
        column["isMetadata"] = True
    titles, judged = [column.title for column in own], maps.judge_maps(exploration)
    if genome.REGION_TITLE in titles:
        described[titles.index(genome.REGION_TITLE)]["blank"] = {"name": "in no region"}
    data = {
        **_describe_trees(exploration, embedded),
        **index,
        "nAnalysed": len(taxa),
        "nTrees": len(trees),
        "hasLengths": bool(exploration.has_lengths),
        "hasOutgroup": bool(exploration.options.get("outgroup")),
        "summaryWord": branches.summary_word(exploration),
        "marks": [mark_of(group)._asdict() for group in range(max(n_groups, MOST_GROUPS))],
        "grey": GREY,
        "voteColours": VOTE_COLOURS,
        "nWorst": _groups.N_WORST,
        "maps": maps.describe_maps(exploration, embedded),
        "columns": described,
        "firstColumn": _first_column(exploration, titles),
        "firstMap": judged["first"],
        "firstChosen": _typical_tree(exploration, embedded),
        "consensus": branches.describe_consensus(exploration, summaries[0], numbers, embedded),
        "groups": groups.describe_groups(exploration, numbers),
        "crossTables": groups.cross_tables(exploration.labels, columns) if n_groups > 1 else [],
        "tellingColumns": groups.telling_columns(exploration),
        "genome": genome.describe_genome(exploration, numbers, embedded),
        "runs": runs.describe_runs(exploration, numbers, embedded),
        "outliers": outliers.list_outliers(exploration, numbers, embedded),
    }
    text = {
        **arrange_page(exploration),
        "title": _title(exploration),
        "n_trees": len(trees),
        "n_taxa": len(taxa),
        "n_embedded": len(embedded),
        "n_regions": len(exploration.regions or ()),
        "most_megabytes": sample.MOST_BYTES // 10**6,
        "most_trees": sample.MOST_TREES,
        "is_species_tree": "species_tree" in exploration.options,
        "maps": judged,
        "metadata": metadata,
        "outliers": outliers.count_outliers(exploration, numbers, embedded),
        "version": __version__,
        "options": {name: as_literal(value) for name, value in exploration.options.items()},
        "code": code,
    }
    return render(text, data, arrays)
