"""Plumbing that knows nothing of trees or geometry: compiling, threads, limits and checks."""
