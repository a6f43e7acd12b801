"""The figure of the genome: how unusual the trees are along it, and which clades they have."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from sktrop.diagnostics import Contrast, Exploration, Region
from sktrop.diagnostics._distinctions import describe
from sktrop.diagnostics._findings import count
from sktrop.diagnostics._regions import name_place
from sktrop.plot._artists import printable
from sktrop.plot._colours import VOTE_COLOURS
from sktrop.plot._figures.consensus import vote_entries
from sktrop.plot._figures.sheet import MARGIN, WIDTH, Sheet, marker
from sktrop.plot._figures.tracks import (
    CLADE,
    MOST_SHADED,
    REGION,
    TRACK,
    Stretch,
    Track,
    stretches_of,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CLADES = 3
_MOST_DESCRIBED = 3
_LEFT = 0.62
_HEIGHT = 0.62  # of a track of shares


def _name(taxa: tuple[str, ...]) -> str:
    names = [printable(taxon, 32) for taxon in taxa[:3]]
    if len(taxa) > 3:
        return f"({names[0]}, {names[1]} and {len(taxa) - 2:,} more)"
    return f"({', '.join(names)})" if len(taxa) > 1 else names[0]


def _gap(clade: Contrast) -> float:
    return abs(clade.inside - clade.outside)


def _telling_clades(regions: list[Region]) -> Iterator[tuple[int, Contrast]]:
    """Yield clades with their regions' numbers: the clearest of each history, then a second."""
    firsts = sorted({region.history: k for k, region in reversed([*enumerate(regions)])}.values())
    seconds = []
    for k in firsts:
        found = regions[k].distinction
        gained = [*(move.joins for move in found.moves if move.joins), *found.clades]
        clades = [*gained[:1], *found.lost_clades[:1], *gained[1:]]
        clear = [(k + 1, one) for one in clades if _gap(one) >= max(map(_gap, clades)) / 2]
        yield from clear[:1]
        seconds += clear[1:2]
    yield from seconds


def _clade_tracks(exploration: Exploration, genome: dict[str, Any]) -> list[Track]:
    tracks: dict[frozenset[str], Track] = {}
    for number, clade in _telling_clades(exploration.regions or []):
        if clade.taxa in genome["clades"] and len(tracks) < _MOST_CLADES:
            verb = "marks" if clade.inside > clade.outside else "is rarer in"
            title = f"Clade {_name(clade.taxa)}, which {verb} region {number}"
            has_clade = genome["has_clade"][:, genome["clades"].index(clade.taxa)]
            kinds = np.array([2, 1, 0], np.int8)[has_clade]  # -1 takes the last
            tracks.setdefault(frozenset(clade.taxa), Track(title, kinds, (CLADE, "0.92")))
    return list(tracks.values())


def _vote_tracks(exploration: Exploration) -> list[Track]:
    """Return the votes on the branch with the commonest rival, if any has one."""
    branches = exploration.concordance.branches if exploration.concordance else []
    branch = max(branches, key=lambda branch: branch.alternatives[0], default=None)
    if exploration.concordance is None or branch is None or not branch.alternatives[0]:
        return []
    title = f"Votes on branch {branch.number}, to {_name(branch.clade)}"
    return [Track(title, exploration.concordance.votes[:, branches.index(branch)], VOTE_COLOURS)]


def _describe_regions(regions: list[Region]) -> list[str]:
    if not regions:
        return ["No stretch stands out enough to be a region; a short or slight one is missed."]
    sentences = [f"The {len(regions):,} regions are numbered as in regions.csv, where room allows."]
    if len(regions) > MOST_SHADED:
        sentences.append(f"Only the strongest {MOST_SHADED} are shaded.")
    told: dict[int, int] = {}
    for number, region in enumerate(regions[:_MOST_DESCRIBED], 1):
        like = told.setdefault(region.history, number)
        how = describe(region.distinction) if like == number else f"like region {like}"
        place = f"{name_place(region)} ({count(len(region.indices), 'tree')})"
        sentences.append(f"Region {number}, {place}: {how}.")
    if any(region.differs_in_taxa for region in regions):
        sentences.append("Some differ in which taxa their trees lack, which can make a region.")
    return sentences[len(regions) == 1 :]


def _columns(stretches: list[Stretch]) -> list[tuple[Stretch, float, float]]:
    """Return the whole and the close-up, if there is one, each with its left end and width."""
    room = WIDTH - _LEFT - 2 * MARGIN
    if len(stretches) == 1:
        return [(stretches[0], _LEFT, room)]
    return [(stretches[0], _LEFT, 0.66 * room), (stretches[1], _LEFT + 0.7 * room, 0.3 * room)]


def draw_genome(exploration: Exploration, figure: Figure) -> None:
    """Draw the tracks along all chromosomes, and beside them around the strongest region."""
    genome, regions = exploration.genome, exploration.regions or []
    assert genome is not None
    columns = _columns(stretches_of(genome, regions))
    clades = _clade_tracks(exploration, genome)
    tracks = clades or _vote_tracks(exploration)

    sheet = Sheet(figure)
    sheet.titles((MARGIN, "a  How far the trees lie from those of the rest of the genome"))
    sheet.top += 0.16 * bool(regions)
    row = [sheet.axes(left, width, 1.0) for _, left, width in columns]
    for ax, (stretch, _, width) in zip(row, columns, strict=True):
        stretch.draw_distances(ax, genome["track"])
        stretch.number_regions(ax, width)
    highest = max(ax.get_ylim()[1] for ax in row)
    for ax in row:
        ax.set_ylim(0, highest)
    row[0].set_ylabel("Distance\n(1 is usual)")
    sheet.top += 1.0
    for letter, track in zip("bcd", tracks, strict=False):
        sheet.top += 0.12
        sheet.text(letter, size=8, weight="bold")
        sheet.top += sheet.paragraph(track.title, MARGIN + 0.16) + 0.08
        row = [sheet.axes(left, width, _HEIGHT) for _, left, width in columns]
        for ax, (stretch, _, _) in zip(row, columns, strict=True):
            stretch.draw_shares(ax, track)
        row[0].set_yticks([0, 0.5, 1], ["0", "50", "100"])
        row[0].set_ylabel("Trees (%)")
        sheet.top += _HEIGHT
    labelled = zip(row, columns, strict=True)
    sheet.top += max(stretch.label_axis(ax, width) for ax, (stretch, _, width) in labelled)

    entries = [(marker(marker="s", ms=7, color=TRACK), "distance")]
    entries += [(marker(marker="s", ms=7, color=REGION), "region")] * bool(regions)
    if clades:
        entries.append((marker(marker="s", ms=7, color=CLADE), "has the clade"))
        entries.append((marker(marker="s", ms=7, color="0.92"), "lacks it"))
    elif tracks:
        entries += vote_entries([tuple(np.bincount(tracks[0].kinds, minlength=6)[1:])], "s")
    sheet.legend(entries)
    method = (
        f"{count(len(exploration.points), 'tree')}, about {columns[0][0].step_size:,} to a bar; "
        f"blank where there is none. The distance is that of the mean "
        f"of {count(genome['span'], 'neighbouring tree')} from the rest, by topology"
        f"{' and branch lengths' * exploration.has_lengths}."
    )
    shares = ["Percentages count only the trees that have the taxa to tell."] * bool(tracks)
    close = [
        f"On the right is a closer look, {one.step_size:,} to a bar." for one, *_ in columns[1:]
    ]
    sheet.finish(" ".join([method, *shares, *close, *_describe_regions(regions)]))
