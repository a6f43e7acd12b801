"""The panels that compare runs: their clades' frequencies, and their traces."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Exploration, RunComparison
from sktrop.diagnostics._findings import count
from sktrop.plot._artists import Style, printable
from sktrop.plot._colours import GREY, mark_of
from sktrop.plot._figures.sheet import INK, MARGIN, TEXT_SIZE, WIDTH, Sheet
from sktrop.plot._groups import short_paths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDE = 2.85
_MOST_RUNS = 4  # that are set against one another
_STEP = 1.14  # from one square of frequencies to the next
_MOST_STRETCHES = 500  # of a trace: about a pixel each


def _draw_frequencies(ax: Axes, runs: RunComparison, names: list[str]) -> str:
    """Draw a square for each pair of runs, all in one axes. Return the caption."""
    frequencies = np.asarray(runs.frequencies)
    oddness = np.abs(frequencies - frequencies.mean(axis=1, keepdims=True)).sum(axis=0)
    shown = np.sort(np.argsort(-oddness, kind="stable")[:_MOST_RUNS])
    n = len(shown) - 1
    frame = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [1, 1], [np.nan, np.nan]])
    pairs = list(combinations(range(len(shown)), 2))
    corners = _STEP * np.array([(across, n - up) for across, up in pairs])
    ax.plot(*(corners[:, np.newaxis] + frame).reshape(-1, 2).T, color="0.75", lw=0.5, zorder=0.5)
    points = corners + frequencies[:, shown[np.array(pairs)]]
    dot: Style = {"s": 14 / n, "linewidths": 0, "clip_on": False, "alpha": 0.7}
    dot["rasterized"] = points.size > 10_000
    ax.scatter(*points[runs.n_disputed :].reshape(-1, 2).T, color="#8f98a3", **dot)
    ax.scatter(*points[: runs.n_disputed].reshape(-1, 2).T, color="black", **dot)

    starts, limits = _STEP * np.arange(n), (-0.03, _STEP * (n - 1) + 1.03)
    ticks = np.add.outer(starts, [0, 1]).ravel()
    ax.set(xlim=limits, ylim=limits)
    ax.set_xticks(ticks, ["0", "1"] * n)
    ax.set_yticks(ticks, ["0", "1"] * n)
    ax.spines[:].set_visible(False)
    for k, start in enumerate(starts):
        for run, is_up in ((shown[k], False), (shown[n - k], True)):
            x, y = (-0.08, start + 0.5) if is_up else (start + 0.5, -0.08)
            along = ax.get_yaxis_transform() if is_up else ax.get_xaxis_transform()
            text: Style = {"ha": "center", "va": "center", "rotation": 90 * is_up}
            ax.text(x, y, printable(names[run], 48 // n), transform=along, color=INK, **text)
    caption = f"A dot for each of {count(len(frequencies), 'clade')}, at the share of each run's "
    caption += "trees that have it. Runs that agree keep to the diagonal."
    if runs.n_disputed:
        caption += f" Black: {runs.n_disputed:,} that differ by over 0.1, and more than by chance."
    if not np.isnan(runs.asdsf):
        caption += f" The ASDSF is {runs.asdsf:.3f}; under 0.01 is good."
    if len(shown) < len(names):
        caption += f" Of {len(names):,} runs, these are the farthest from the mean."
    return caption


def _extremes(trace: Floats) -> Integers:
    """Return the positions of the least and the greatest value in each stretch, and the ends."""
    width = -(-len(trace) // _MOST_STRETCHES)
    stretches = np.pad(trace, (0, -len(trace) % width), "edge").reshape(-1, width)
    starts = np.arange(0, len(trace), width)
    lows, highs = starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)
    return np.unique([0, *lows, *highs, len(trace) - 1])


def _draw_traces(ax: Axes, traces: list[Floats], burnins: tuple[int, ...]) -> None:
    """Draw a line for each run. The burn-in is grey, and does not stretch the scale."""
    for run, (trace, burnin) in enumerate(zip(traces, burnins, strict=True)):
        cut, kept = _extremes(trace[: burnin + 1]), burnin + _extremes(trace[burnin:])
        ax.plot(cut + 1, trace[cut], color=GREY, linewidth=0.5, zorder=1)
        ax.plot(kept + 1, trace[kept], color=mark_of(run).color, linewidth=0.6, alpha=0.85)
    values = np.concatenate([trace[n:] for trace, n in zip(traces, burnins, strict=True)])
    margin = 0.08 * np.ptp(values) + 1e-3 * np.abs(values).max() or 1.0
    ax.set(xlim=(0, max(map(len, traces)) + 1), ylim=(values.min() - margin, values.max() + margin))


def _traces(runs: RunComparison) -> dict[str, list[Floats]]:
    traces = {"Distance from the centre": list(runs.trace)}
    if runs.length_trace is not None:
        traces = {"Tree length": list(runs.length_trace)}
    elif runs.axis_trace:  # a third of the height has no room for the longer name
        traces = {"From the centre": list(runs.trace)}
    if runs.height_trace is not None:
        traces["Root height"] = list(runs.height_trace)
    for axis in range(2 if runs.axis_trace else 0):
        traces[f"PC {axis + 1}"] = [places[:, axis] for places in runs.axis_trace or ()]
    return traces


def draw_runs(sheet: Sheet, exploration: Exploration, letters: Iterator[str]) -> list[str]:
    """Draw a row of panels, with the next of `letters`. Return the sentences of their caption."""
    runs = exploration.runs
    assert runs is not None
    names = short_paths(exploration.run_names or ())
    left, titles, sentences = MARGIN, [], []
    if runs.frequencies is not None and len(runs.frequencies):
        letter, is_one = next(letters), len(names) == 1
        titles.append(
            (left, f"{letter}  Clade frequencies, {'by half' if is_one else 'run by run'}")
        )
        ax = sheet.axes(left + 0.5, _SIDE, _SIDE, down=0.2)
        caption = _draw_frequencies(ax, runs, ["first half", "second half"] if is_one else names)
        sentences.append(f"({letter}) {caption}")
        left = WIDTH / 2 + MARGIN / 2
    letter, traces = next(letters), _traces(runs)
    sheet.titles(*titles, (left, f"{letter}  Traces"))
    step, width = (_SIDE + 0.1) / len(traces), WIDTH - left - 0.5 - 2 * MARGIN
    for row, (name, values) in enumerate(traces.items()):
        ax = sheet.axes(left + 0.5, width, step - 0.1, row * step)
        _draw_traces(ax, values, runs.burnin)
        ax.set_ylabel(name)
        ax.yaxis.set_label_coords(-0.36 / width, 0.5)
        ax.locator_params(axis="y", nbins=3)
        ax.tick_params(labelbottom=row == len(traces) - 1)
    ax.set_xlabel("Tree of the run, in the order sampled", size=TEXT_SIZE)
    sheet.top += _SIDE + 0.45
    sentences.append(f"({letter}) A line for each run{', grey in its burn-in' * any(runs.burnin)}.")
    if runs.axis_trace:
        sentences.append(
            "PC 1 and 2 are the principal axes of the trees' path lengths: a step is a move to "
            "other trees."
        )
    return sentences
