"""The Python that repeats a run of ``sktrop explore``, for its page."""

from argparse import Namespace

from sktrop.diagnostics import Exploration

_DEFAULTS = {"burnin": 0, "thin": 1, "encoding": None, "rename": None}


def repeating_code(reading: Namespace, exploration: Exploration) -> str:
    """Return a program that reads the files as `reading` did, and saves the same page."""
    given = {name: getattr(reading, name) for name in _DEFAULTS}
    how = "".join(
        f", {name}={value!r}" for name, value in given.items() if value != _DEFAULTS[name]
    )
    unit = "trees" if exploration.runs is None else "runs"
    lines = [f"trees = read_trees({reading.files!r}{how})"]
    imports = []
    if exploration.runs is not None:
        imports = ["from itertools import groupby", ""]
        lines.append("runs = [list(run) for _, run in groupby(trees, lambda tree: tree.source)]")
    options = "".join(f", {name}={value!r}" for name, value in exploration.options.items())
    metadata = "" if reading.metadata is None else f", metadata={reading.metadata!r}"
    return "\n".join(
        [
            *imports,
            f"from sktrop.diagnostics import explore_{unit}",
            "from sktrop.plot import TreeReport",
            "from sktrop.trees import read_trees",
            "",
            *lines,
            f"exploration = explore_{unit}({unit}{options})",
            f'TreeReport(exploration{metadata}).save("report.html")',
        ]
    )
