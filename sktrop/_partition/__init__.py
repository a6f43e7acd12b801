"""Cutting rows into clusters: Lloyd's rounds, the reduction, and the choice of their number."""
