"""The clades that come and go in runs along the genome.

A change at one branch of hundreds hardly moves a tree's coordinates, so the scan follows these too.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Flags, Floats, Integers
from sktrop._support.sampling import evenly_spaced
from sktrop.diagnostics._distinctions.clade_index import CladeIndex
from sktrop.diagnostics._regions.stretches import LEAST_WIDTH, running_sums
from sktrop.trees._forest import Forest

Answers = NDArray[np.int8]

_FOLLOWED = 6  # the gains and losses of two or three regions; each adds its noise to every stretch
_FEW_BRANCHES = 20  # the coordinates are as many, and show each; clades would add only noise
_SAMPLE_TIPS, _SAMPLE_TREES = 1_000_000, 5000
_CANDIDATES = 2000  # the commonest clades: several rivals for each branch of some hundred taxa


def _answers(index: CladeIndex, clades: Flags) -> Answers:
    lengths, sizes = index.measure(clades, np.arange(len(index.forest)))
    return np.where(sizes >= 2, lengths > 0, -1).astype(np.int8)


def _answers_of_block(clades: Flags, has_lengths: bool, block: Forest) -> Answers:
    return _answers(CladeIndex(block, has_lengths), clades)


def have_clades(forest: Forest, clades: Flags, has_lengths: bool) -> Answers:
    """Return 1 where a tree has a clade, 0 where it has not, and -1 where it lacks the taxa."""
    if not len(clades):
        return np.empty((len(forest), 0), np.int8)
    look_up = partial(_answers_of_block, clades, has_lengths)
    return np.concatenate(list(forest.map_blocks(look_up, with_paths=False)))


def _about_means(answers: Answers) -> Floats:
    """Return each answer less its clade's share, and 0 where there is none."""
    is_known = answers >= 0
    shares = (answers > 0).sum(axis=0) / is_known.sum(axis=0).clip(1)
    return np.where(is_known, answers - shares, 0.0)


def strongest_runs(centred: Floats) -> Floats:
    """Return for each column the most that a run's sum squared gives for each of its rows."""
    sums, best, width = running_sums(centred), np.zeros(centred.shape[1]), LEAST_WIDTH
    while width <= len(centred) // 2:
        step = -(-width // 3)
        totals = sums[width::step] - sums[:-width:step]
        best, width = np.maximum(best, (totals**2).max(axis=0) / width), 2 * width
    return best


def clade_signal(forest: Forest, rows: Integers, has_lengths: bool) -> Floats | None:
    """Return a column for each clade that runs most, in the order `rows`; None if none can help."""
    if len(forest.taxa) - 3 <= _FEW_BRANCHES:
        return None
    size = min(_SAMPLE_TIPS // len(forest.taxa), _SAMPLE_TREES)
    sample = CladeIndex(forest[rows[evenly_spaced(len(rows), size)]], has_lengths)
    if not len(candidates := sample.commonest(_CANDIDATES)):
        return None
    answers = _answers(sample, candidates)
    chosen = np.argsort(-strongest_runs(_about_means(answers)), kind="stable")[:_FOLLOWED]
    if len(answers) == len(rows):
        return _about_means(answers[:, chosen])
    return _about_means(have_clades(forest, candidates[chosen], has_lengths)[rows])
