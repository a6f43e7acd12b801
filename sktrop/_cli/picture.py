"""The map as the content of a picture file."""

import io
from collections.abc import Callable

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sktrop._cli.inputs import InputRows
from sktrop._cli.messages import one_line
from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration
from sktrop.plot import TriangleDisplay
from sktrop.plot._colours import MOST_GROUPS

# With no date and no random identifiers, the same run gives the same file.
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def _render(draw_on: Callable[[Axes], object], file_format: str) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "sktrop", "text.usetex": False}):
        figure = Figure(figsize=(7, 6))  # not pyplot, which would look for a screen
        draw_on(figure.subplots())
        undated = _UNDATED[file_format]
        figure.savefig(content, format=file_format, dpi=150, bbox_inches="tight", metadata=undated)
    return content.getvalue()


def draw_exploration(exploration: Exploration) -> bytes:
    """Draw the map of an exploration as a PNG."""
    return _render(lambda ax: TriangleDisplay.from_exploration(exploration, ax), "png")


def draw(
    sample: InputRows,
    projector: TropicalTriangleProjector,
    labels: Integers,
    residuals: Floats,
    file_format: str,
) -> bytes:
    """Draw the map, coloured by cluster, else by file if they are few, else by residual."""
    files = [origin.file for origin in sample.origins]
    title, colour_by = "residual", np.asarray(residuals)
    if labels.max() > 1:
        title, colour_by = "cluster", np.asarray(labels)
    elif 1 < len(names := {file: one_line(file) for file in set(files)}) <= MOST_GROUPS:
        title, colour_by = "file", np.array([names[file] for file in files], object)
    return _render(
        lambda ax: TriangleDisplay.from_estimator(
            projector, sample.X, colour_by, ax=ax, legend_title=title
        ),
        file_format,
    )
