"""Tracks along a stretch of a genome: all of it, or the surroundings of one region."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Floats, Integers
from sktrop.diagnostics import Region
from sktrop.plot._artists import Style, printable
from sktrop.plot._bins import bin_windows, lay_out
from sktrop.plot._colours import PALETTE
from sktrop.plot._figures.sheet import INK, POINT, TEXT_SIZE, widths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REGION, TRACK, CLADE = "#f8d58a", "#6b7480", PALETTE[0]
MOST_SHADED = 200  # that are shaded: each cuts the bins, and takes a pixel or more
_MOST_NAMED = 10  # regions whose scaffolds are never pooled with others
_SLIVER = 0.02  # inches: a narrower chromosome is named only if it has a region
_SURROUNDINGS = 4  # on each side of a region, in its own widths
_UNITS = ((2e6, 1e6, "Mb"), (2e3, 1e3, "kb"), (-np.inf, 1, "bp"))  # from which end on, and size


class Track(NamedTuple):
    """A kind for each tree, to be shown as shares. Kind 0 does not count."""

    title: str
    kinds: NDArray[np.int8]
    colours: tuple[str, ...]  # of the kinds from 1, upward


class Stretch:
    """Some windows of a genome, along one axis and in bins."""

    def __init__(self, genome: dict[str, Any], regions: list[Region], rows: Integers) -> None:
        chroms, start, end = genome["chrom"], genome["start"][rows], genome["end"][rows]
        if chroms is None:  # people count trees from 1
            start, end = start + 0.5, end + 0.5
        names = [None] * len(rows) if chroms is None else chroms[rows].tolist()
        region_of = np.full(len(genome["start"]), -1)
        for number, region in enumerate(regions[:MOST_SHADED]):
            region_of[region.indices] = number
        region_of = region_of[rows]
        wanted = {region.chrom for region in regions[:_MOST_NAMED]} & set(names)
        axis = lay_out(names, start, end, wanted)
        self.chromosomes, self.bins = axis.stretches, bin_windows(axis, region_of)
        self.limits = axis.left.min(), max(part["right"] for part in axis.stretches)
        sizes = list(map(len, self.bins.members))
        self.rows = rows[np.concatenate(self.bins.members)]
        self.bin_of = np.repeat(np.arange(len(sizes)), sizes)
        self.step_size = int(np.median(sizes))
        of_bins = region_of[[members[0] for members in self.bins.members]]
        self.regions = {
            int(k) + 1: (self.bins.left[of_bins == k].min(), self.bins.right[of_bins == k].max())
            for k in np.unique(of_bins[of_bins >= 0])
        }

    def _fill(self, ax: Axes, heights: Floats, colour: str) -> None:
        """Draw a bar for each bin, as one shape: bars side by side would show their seams."""
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        left, right = self.bins.left, self.bins.right
        # A lone window is widened, so that it can be seen.
        right = np.maximum(right, left + np.ptp(self.limits) / 1500)
        x = np.column_stack([left, left, right, right]).ravel()
        y = np.outer(heights, [0, 1, 1, 0]).ravel()
        ax.add_artist(PathPatch(Path(np.column_stack([x, y])), fc=colour, lw=0, snap=False))

    def _shade(self, ax: Axes, bottom: float, height: float) -> None:
        spans = [(left, right - left) for left, right in self.regions.values()]
        style: Style = {"color": REGION, "linewidth": 0.6, "zorder": 0.6, "clip_on": False}
        ax.broken_barh(spans, (bottom, height), transform=ax.get_xaxis_transform(), **style)

    def draw_distances(self, ax: Axes, track: Floats) -> None:
        """Draw the mean of `track` in each bin, over the shaded regions."""
        means = np.bincount(self.bin_of, track[self.rows]) / np.bincount(self.bin_of)
        ax.set(xlim=self.limits, xticks=[], ylim=(0, max(1.08 * means.max(), 2)))
        self._shade(ax, 0, 1)
        self._fill(ax, means, TRACK)

    def draw_shares(self, ax: Axes, track: Track) -> None:
        """Draw the shares of the kinds in each bin, stacked, under a bar for each region."""
        n_kinds = len(track.colours) + 1
        cells = self.bin_of * n_kinds + track.kinds[self.rows]
        counts = np.bincount(cells, minlength=len(self.bins.left) * n_kinds).reshape(-1, n_kinds)
        sums = counts[:, 1:].cumsum(axis=1)
        ax.set(xlim=self.limits, xticks=[], ylim=(0, 1), yticks=[])
        self._shade(ax, 1.02, 0.05)
        for kind in np.flatnonzero(counts[:, 1:].any(axis=0))[::-1]:
            self._fill(ax, sums[:, kind] / np.maximum(sums[:, -1], 1), track.colours[kind])

    def number_regions(self, ax: Axes, width: float) -> None:
        """Write the numbers above the regions. Where two would meet, the weaker's moves or goes."""
        per_digit = 0.7 * TEXT_SIZE * POINT * np.ptp(self.limits) / width
        taken: list[tuple[float, float]] = []
        for number, ends in self.regions.items():
            middle, half = np.mean(ends), per_digit * (len(str(number)) + 0.5) / 2
            for x in middle + per_digit * np.array([0, -1, 1, -2, 2, -3, 3]):
                if all(abs(x - other) >= half + reach for other, reach in taken):
                    taken.append((x, half))
                    above: Style = {"transform": ax.get_xaxis_transform(), "clip_on": False}
                    ax.plot([middle, x], [1, 1.05], color=INK, linewidth=0.4, **above)
                    ax.text(x, 1.06, str(number), ha="center", va="bottom", weight="bold", **above)
                    break

    def _label_positions(self, ax: Axes, width: float) -> None:
        from matplotlib.ticker import MaxNLocator

        name, shift = self.chromosomes[0]["name"], self.chromosomes[0]["shift"]
        low, high = np.subtract(self.limits, shift)
        ticks = np.asarray(
            MaxNLocator(int(1.2 * width) + 3, steps=[1, 2, 5, 10], integer=True).tick_values(
                low, high
            )
        )
        ticks = ticks[(ticks >= low - 1) & (ticks <= high)]
        size, label = 1.0, "Tree, in the order given"
        if name is not None:
            size, unit = next((size, unit) for least, size, unit in _UNITS if high >= least)
            label = f"Position on {printable(name, 24)}" + f" ({unit})" * (size > 1)
        ax.set_xticks(ticks + shift, [f"{tick / size:,.10g}" for tick in ticks])
        ax.set_xlabel(label)

    def label_axis(self, ax: Axes, width: float) -> float:
        """Write positions, or the chromosomes' names that fit. Return the height they take."""
        if len(self.chromosomes) == 1:
            self._label_positions(ax, width)
            return 0.42
        inches = width / np.ptp(self.limits)
        for first, colour in enumerate(
            (INK, "0.65")
        ):  # or a chromosome's end would look like a gap
            spans = [(p["left"], p["right"] - p["left"]) for p in self.chromosomes[first::2]]
            bar: Style = {"transform": ax.get_xaxis_transform(), "clip_on": False}
            ax.broken_barh(spans, (-0.08, 0.05), color=colour, linewidth=0, **bar)
        marked = [np.mean(ends) for ends in self.regions.values()]
        shown: list[tuple[float, str]] = []

        def rank(part: dict[str, Any]) -> tuple[bool, float]:
            is_marked = any(part["left"] <= x <= part["right"] for x in marked)
            return not is_marked, part["left"] - part["right"]

        for part in sorted(self.chromosomes, key=rank):
            x, (is_plain, minus_width) = (part["left"] + part["right"]) / 2, rank(part)
            if is_plain and -minus_width * inches < _SLIVER and shown:
                continue
            if all(abs(x - other) * inches > (TEXT_SIZE - 1) * POINT for other, _ in shown):
                shown.append((x, printable(part["name"], 20)))
        longest = max(widths((name for _, name in shown), TEXT_SIZE - 0.5))
        gaps = np.diff(sorted(x for x, _ in shown)) * inches
        is_level = bool((gaps > longest + 0.04).all())
        below: Style = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
        for x, name in shown:
            ax.text(x, -0.13, name, size=TEXT_SIZE - 0.5, rotation=90 * (not is_level), **below)
        height = 0.1 if is_level else longest
        ax.set_xlabel("Chromosome", labelpad=(height + 0.12) / POINT)
        return height + 0.36


def stretches_of(genome: dict[str, Any], regions: list[Region]) -> list[Stretch]:
    """Return the whole genome, and the surroundings of the first region if they are much less."""
    whole = Stretch(genome, regions, np.arange(len(genome["start"])))
    if not regions:
        return [whole]
    first = regions[0]
    reach = _SURROUNDINGS * (first.end - first.start)
    is_near = (genome["end"] >= first.start - reach) & (genome["start"] <= first.end + reach)
    if first.chrom is not None:
        is_near &= genome["chrom"] == first.chrom
    close = Stretch(genome, regions, np.flatnonzero(is_near))
    is_closer = np.ptp(close.limits) < np.ptp(whole.limits) / 3 or len(whole.chromosomes) > 1
    return [whole, close] if is_closer else [whole]
