"""Write the Python that repeats an exploration."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from sktrop._tables.positions import positions_from_names
from sktrop._tables.table import Table
from sktrop.diagnostics import Exploration
from sktrop.plot._groups import run_groups
from sktrop.trees._tree import Tree

Part = tuple[str, slice]  # a file, and some of its trees

_MOST_PARTS = 10_000
_READING_DEFAULTS = {"burnin": 0, "thin": 1, "encoding": None, "rename": None}


def as_literal(value: Any) -> str:
    """Return Python for an option's value. A generator's state cannot be written, and is None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return repr(value)
    if isinstance(value, np.random.RandomState):
        return "None"
    items = sorted(value) if isinstance(value, set | frozenset) else value
    return f"[{', '.join(map(as_literal, items))}]"


def _slices(numbers: list[int]) -> list[slice]:
    """Return few slices that take the trees of these numbers from a file's, in this order."""
    spans: list[range] = []
    for place in (number - 1 for number in numbers):
        last = spans[-1] if spans else range(0)
        if last and place > last[-1] and (len(last) == 1 or place - last[-1] == last.step):
            spans[-1] = range(last.start, place + 1, place - last[-1])
        else:
            spans.append(range(place, place + 1))
    return [slice(span.start, span.stop, span.step) for span in spans]


def _parts(trees: Sequence[Tree]) -> list[Part] | None:
    """Return where the trees are, or None if they are in no files or in too many pieces."""
    if not all(tree.source and tree.number for tree in trees):
        return None
    parts = [
        (source, part)
        for source, group in groupby(trees, lambda tree: tree.source or "")
        for part in _slices([tree.number or 0 for tree in group])
    ]
    return parts if len(parts) <= _MOST_PARTS else None


def _subscript(part: slice) -> str:
    return f"[{part.start or ''}:{part.stop}{f':{part.step}' if part.step > 1 else ''}]"


def _read_trees(trees: Sequence[Tree]) -> list[str]:
    parts = _parts(trees)
    if parts is None:
        return ['trees = read_trees("trees.nwk")  # save the trees under this name first']
    if len(parts) == 1:
        return [f"trees = read_trees({parts[0][0]!r}){_subscript(parts[0][1])}"]
    files = dict.fromkeys(file for file, _ in parts)
    if len(files) == len(parts):
        pieces = [f"    *read_trees({file!r}){_subscript(part)}," for file, part in parts]
        return ["trees = [", *pieces, "]"]
    pieces = [f"    *files[{file!r}]{_subscript(part)}," for file, part in parts]
    reading = f"files = {{file: read_trees(file) for file in {list(files)!r}}}"
    return [reading, "trees = [", *pieces, "]"]


def _read_run(kept: Sequence[Tree], burnin: int, number: int) -> str:
    # The burn-in is no longer at hand, but it was thinned as the rest was.
    parts = _parts(kept) or []
    if len(parts) == 1 and (start := parts[0][1].start - burnin * parts[0][1].step) >= 0:
        ((file, part),) = parts
        return f"    read_trees({file!r}){_subscript(slice(start, part.stop, part.step))},"
    return f'    read_trees("run{number}.nwk"),  # save the run under this name first'


def _read_runs(exploration: Exploration) -> list[str]:
    groups, comparison = run_groups(exploration), exploration.runs
    if groups is None or comparison is None:
        return []
    bounds = np.searchsorted(groups.codes, np.arange(len(groups.names) + 1))
    runs = [
        _read_run(exploration.trees[bounds[run] : bounds[run + 1]], burnin, run + 1)
        for run, burnin in enumerate(comparison.burnin)
    ]
    return ["runs = [", *runs, "]"]


def _read_as_given(path: Any, given: Mapping[str, Any], *names: str) -> str:
    how = (f"{name}={given[name]!r}" for name in names if given[name] != _READING_DEFAULTS[name])
    return f"read_trees({', '.join([repr(path), *how])})"


def _reading(exploration: Exploration, given: Mapping[str, Any]) -> list[str]:
    if not given:
        lines = _read_runs(exploration) or _read_trees(exploration.trees)
        return ["# If you pruned or renamed taxa after reading, do so again.", *lines]
    lines = [f"trees = {_read_as_given(given['files'], given, *_READING_DEFAULTS)}"]
    if exploration.runs is not None:
        lines.append("runs = split_runs(trees)")
    return lines


def _arguments(exploration: Exploration, given: Mapping[str, Any]) -> list[str]:
    options = {name: as_literal(value) for name, value in exploration.options.items()}
    options |= {name: repr(given[name]) for name in ("positions", "metadata") if given.get(name)}
    if path := given.get("species_tree"):
        options["species_tree"] = f"{_read_as_given(path, given, 'encoding', 'rename')}[0]"
    lines = [f"    {name}={value}," for name, value in options.items()]
    is_placed = exploration.regions is not None
    is_told = "positions" in options or "ordered" in options
    if is_placed and not is_told and positions_from_names(exploration.trees) is None:
        lines.append("    # add positions= for your table")
    return lines


def write_code(
    exploration: Exploration, table: Table | None = None, given: Mapping[str, Any] | None = None
) -> str:
    """Return a program that reads the same trees, explores them alike and saves the page.

    `table` is the metadata of the page. `given` is what the command read by:
    ``files``, the arguments of `read_trees`, and any files of ``species_tree``, ``positions`` and
    ``metadata``. Without it the files are told from the trees.
    """
    unit = "trees" if exploration.runs is None else "runs"
    path = table.path if table else exploration.options.get("metadata")
    metadata = f", metadata={path!r}" if path else ""
    hint = "  # add metadata= for your table" if table and not path else ""
    splitting = ", split_runs" if given and unit == "runs" else ""
    lines = [
        f"from sktrop.diagnostics import explore_{unit}{splitting}",
        "from sktrop.plot import TreeReport",
        "from sktrop.trees import read_trees",
        "",
        *_reading(exploration, given or {}),
        f"exploration = explore_{unit}(",
        f"    {unit},",
        *_arguments(exploration, given or {}),
        ")",
        f'TreeReport(exploration{metadata}).save("report.html"){hint}',
    ]
    return "\n".join(lines)
