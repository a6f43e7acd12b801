"""Polytopes of least residual, with or without the constraint that they keep the centre."""
