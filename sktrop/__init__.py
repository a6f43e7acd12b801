"""Tropical projections that keep the Fermat-Weber point."""
