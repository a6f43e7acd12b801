"""Chains of trees with known faults."""

import numpy as np

from sktrop.diagnostics import compare_runs
from sktrop.diagnostics._runs import run_findings

AB = "(((A:{},B:{}):{},C:{}):{},D:{},E:{});"
AC = "(((A:{},C:{}):{},B:{}):{},D:{},E:{});"


def jittered(shapes, seed, scale=1.0):
    """Give each shape independent lengths. Its first inner branch is too short to matter."""
    lengths = np.random.default_rng(seed).lognormal(0, 0.1, (len(shapes), 7))
    lengths *= np.outer(np.ones(len(shapes)) * scale, [1, 1, 0.001, 1, 1, 1, 1])
    return [shape.format(*row) for shape, row in zip(shapes, lengths, strict=True)]


def mixing(n, seed, share=0.7, scale=1.0):
    is_usual = np.random.default_rng([seed, 1]).random(n) < share
    return jittered([AB if usual else AC for usual in is_usual], seed, scale)


def dated(n, seed, height=10.0, spread=0.05, balanced=False, age=0.0):
    """Clock trees of one unrooted topology, whose tip A was sampled `age` ago."""
    rng, trees = np.random.default_rng(seed), []
    for top in height * rng.lognormal(0, spread, n):
        low, high = top * rng.uniform(0.3, 0.5), top * rng.uniform(0.97, 0.99)
        pair = f"(A:{low - age:.6f},B:{low:.6f})"
        if balanced:
            trees.append(f"({pair}:{top - low:.6f},(C:{high:.6f},D:{high:.6f}):{top - high:.6f});")
        else:
            trees.append(f"(({pair}:{high - low:.6f},C:{high:.6f}):{top - high:.6f},D:{top:.6f});")
    return trees


def summary(runs, **options):
    """Return the comparison, and its findings as the command prints them."""
    result = compare_runs(runs, **options)
    findings = run_findings(result, ["a.t", "b.t", "c.t"][: len(runs)], True)
    return result, " ".join(f"{f.topic}: {'Warning: ' * f.is_warning}{f.text}" for f in findings)
