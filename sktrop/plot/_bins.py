"""The chromosomes end to end on one axis, and their windows in a bounded number of bins."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.plot._colours import natural_order

_MOST_CHROMOSOMES = 40  # that get a stretch of their own; the other scaffolds share one
_GAP = 0.004  # between two stretches, as a share of all
_WIDE_GAP = 0.02  # of the axis: no bin hides one so wide
_MOST_BINS = 800  # about a pixel each
_ENOUGH_TREES = 10  # in a bin, for a share to be more than noise
_LEAST_BINS = 60  # which counts for more


class Axis(NamedTuple):
    """Where the windows lie on the axis."""

    stretches: list[dict[str, Any]]  # each with its name, ends, and shift from its own coordinates
    stretch_of: Integers  # for each tree, as are the two below
    left: Floats
    right: Floats


class Bins(NamedTuple):
    """Runs of neighbouring windows."""

    members: list[Integers]
    left: Floats
    right: Floats


def lay_out(chroms: list[Any], start: Floats, end: Floats, wanted: Collection[Any]) -> Axis:
    """Put the chromosomes in order. Those with most windows, and those `wanted`, are named."""
    names = sorted(set(chroms), key=lambda name: (natural_order(str(name)), str(name)))
    number_of = {name: number for number, name in enumerate(names)}
    codes = np.fromiter(map(number_of.__getitem__, chroms), np.int64, len(chroms))
    is_named = np.zeros(len(names), bool)
    is_named[np.argsort(-np.bincount(codes), kind="stable")[:_MOST_CHROMOSOMES]] = True
    is_named[[number_of[name] for name in wanted]] = True

    low, high = np.full(len(names), np.inf), np.full(len(names), -np.inf)
    np.minimum.at(low, codes, start)
    np.maximum.at(high, codes, end)
    widths = np.where(high > low, high - low, 1.0)  # a lone window may be a point
    order = np.argsort(~is_named, kind="stable")
    steps = (widths + _GAP * widths.sum() * is_named)[order]
    lefts = np.empty(len(names))
    lefts[order] = steps.cumsum() - steps

    shifts, rights = lefts - low, lefts + widths
    stretches = [
        {"name": names[k], "left": lefts[k], "right": rights[k], "shift": shifts[k]}
        for k in np.flatnonzero(is_named)
    ]
    if n_others := int(np.count_nonzero(~is_named)):
        ends = {"left": lefts[~is_named].min(), "right": rights.max()}
        stretches.append({"name": f"{n_others:,} more", **ends, "shift": None})
    stretch_of = np.where(is_named, is_named.cumsum() - 1, is_named.sum())[codes]
    return Axis(stretches, stretch_of, start + shifts[codes], end + shifts[codes])


def _closed(left: Floats, right: Floats, stretch_of: Integers) -> tuple[Floats, Floats]:
    """Return ends that do not overlap. Of two neighbours the wider fills a narrower gap."""
    left, right = np.maximum.accumulate(left), np.maximum.accumulate(right)
    widths = right - left
    is_near = left[1:] - right[:-1] <= np.maximum(widths[1:], widths[:-1])
    joints = np.flatnonzero(is_near & (stretch_of[1:] == stretch_of[:-1]))
    seams = np.where(widths[joints] > widths[joints + 1], left[joints + 1], right[joints])
    is_overlap = left[joints + 1] < right[joints]
    seams[is_overlap] = ((left[joints + 1] + right[joints]) / 2)[is_overlap]
    right[joints] = left[joints + 1] = seams
    return left, np.maximum(left, right)


def bin_windows(axis: Axis, region_of: Integers) -> Bins:
    """Cut the windows into bins of about equal counts. None crosses a stretch's or region's end."""
    order = np.argsort(axis.left + axis.right, kind="stable")
    size = max(len(order) / _MOST_BINS, min(len(order) / _LEAST_BINS, _ENOUGH_TREES), 1)
    gaps = axis.left[order][1:] - np.maximum.accumulate(axis.right[order])[:-1]
    is_wide = gaps > _WIDE_GAP * (axis.right.max() - axis.left.min())
    is_end = np.diff(axis.stretch_of[order]) | np.diff(region_of[order])
    cuts = np.flatnonzero(is_end | is_wide) + 1
    members = [
        rows
        for run in np.split(order, cuts)
        for rows in np.array_split(run, max(round(len(run) / size), 1))
    ]
    left = np.array([axis.left[rows].min() for rows in members])
    right = np.array([axis.right[rows].max() for rows in members])
    return Bins(members, *_closed(left, right, axis.stretch_of[[rows[0] for rows in members]]))
