"""Delimited text, and the tables that are read from it."""
