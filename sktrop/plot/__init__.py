"""The map as a picture or a page. This needs the extra: ``pip install "sktrop[plot]"``."""

from sktrop.plot._display import TriangleDisplay
from sktrop.plot._report import TreeReport

__all__ = ["TreeReport", "TriangleDisplay"]

TreeReport.__module__ = TriangleDisplay.__module__ = __name__  # the path that pickles name
