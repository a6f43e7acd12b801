"""Scan Newick and NEXUS text in two compiled passes.

The first cuts the text into statements, and is all that a skipped tree costs. The second turns
the statements that are kept into arrays of nodes.
"""
