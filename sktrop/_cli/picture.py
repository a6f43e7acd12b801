"""Figures as the content of files."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from sktrop._cli.inputs import InputRows
from sktrop._cli.messages import one_line
from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration
from sktrop.plot import TriangleDisplay, draw_figure
from sktrop.plot._colours import MOST_GROUPS

# With no date and no random identifiers, the same run gives the same file.
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS: dict[Any, Any] = {
    "svg.hashsalt": "sktrop",
    "svg.fonttype": "none",  # text stays text, which can be edited
    "pdf.fonttype": 42,
    "text.usetex": False,
    "savefig.bbox": "standard",
}
_NO_LETTER = re.compile("Glyph .* missing from|Matplotlib currently does not support")
_DPI = 200
_MOST_PIXELS = 25e6


def _render(draw_on: Callable[[Figure], object], file_format: str, **options: Any) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=(7, 6))  # not pyplot, which would look for a screen
        draw_on(figure)
        dpi = min(_DPI, (_MOST_PIXELS / figure.get_size_inches().prod()) ** 0.5)
        options = {"dpi": dpi, "metadata": _UNDATED[file_format]} | options
        if file_format == "png":
            options["pil_kwargs"] = {"compress_level": 3}  # in half the time, and little larger
        figure.savefig(content, format=file_format, **options)
    return content.getvalue()


@contextmanager
def _one_warning_of_letters(file_format: str) -> Iterator[None]:
    """Matplotlib warns of each letter that its font lacks. In SVG the viewer's fonts draw them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    others = [one for one in caught if not _NO_LETTER.match(str(one.message))]
    for one in others:
        warnings.warn(one.message, stacklevel=1)
    if len(others) < len(caught) and file_format != "svg":
        warnings.warn(
            "The figures' font lacks some letters of the names, and shows boxes for them. "
            "SVG figures keep them.",
            stacklevel=1,
        )


def _draw_on(exploration: Exploration, kind: str, figure: Figure) -> None:
    draw_figure(exploration, kind, figure=figure)


def draw_figures(exploration: Exploration, file_format: str) -> dict[str, bytes]:
    """Return the files of the map, the consensus and, for trees with places, the genome."""
    kinds = ["map", "consensus", *["genome"] * (exploration.regions is not None)]
    with _one_warning_of_letters(file_format):
        return {kind: _render(partial(_draw_on, exploration, kind), file_format) for kind in kinds}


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
    with _one_warning_of_letters(file_format):
        return _render(
            lambda figure: TriangleDisplay.from_estimator(
                projector, sample.X, colour_by, ax=figure.subplots(), legend_title=title
            ),
            file_format,
            dpi=150,
            bbox_inches="tight",
        )
