"""The file that ``--plot`` asks for."""

import io

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from sktrop._cli.inputs import Sample
from sktrop._cli.messages import one_line
from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop._support.arrays import Floats, Integers
from sktrop.plot import TriangleDisplay

# With no date and no random identifiers, the same run gives the same file.
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def draw(
    sample: Sample,
    projector: TropicalTriangleProjector,
    labels: Integers,
    residuals: Floats,
    file_format: str,
) -> bytes:
    """Draw the map, coloured by cluster, else by file, else by residual."""
    files = [origin.file for origin in sample.origins]
    title, colour_by = "residual", np.asarray(residuals)
    if labels.max() > 1:
        title, colour_by = "cluster", np.asarray(labels)
    elif len(names := {file: one_line(file) for file in set(files)}) > 1:
        title, colour_by = "file", np.array([names[file] for file in files], object)
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "sktrop", "text.usetex": False}):
        figure = Figure(figsize=(7, 6))  # not pyplot, which would look for a screen
        TriangleDisplay.from_estimator(
            projector, sample.X, colour_by, ax=figure.subplots(), legend_title=title
        )
        figure.savefig(
            content,
            format=file_format,
            dpi=150,
            bbox_inches="tight",
            metadata=_UNDATED[file_format],
        )
    return content.getvalue()
