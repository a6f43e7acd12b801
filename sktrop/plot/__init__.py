"""Results as figures or as a page. This needs the extra: ``pip install "sktrop[plot]"``."""

from sktrop.plot._display import TriangleDisplay
from sktrop.plot._figures import draw_figure
from sktrop.plot._report import TreeReport

__all__ = ["TreeReport", "TriangleDisplay", "draw_figure"]

TreeReport.__module__ = TriangleDisplay.__module__ = __name__  # the path that pickles name
