"""Draw the map. This needs Matplotlib: ``pip install matplotlib``."""

from sktrop.plot._display import TriangleDisplay

__all__ = ["TriangleDisplay"]

TriangleDisplay.__module__ = __name__  # the path that pickles name
