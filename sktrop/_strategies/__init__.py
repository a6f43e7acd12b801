"""Searches for a triangle: each maps the data and its Fermat-Weber set to a `FittedPolytope`."""
