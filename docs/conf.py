"""Sphinx settings for the manual."""

from sktrop import __version__

project = "sktrop"
author = "The sktrop developers"
copyright = author
release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build"]
default_role = "py:obj"
myst_heading_anchors = 2

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False

html_theme_options = {"page_width": "1150px", "body_max_width": "none"}
