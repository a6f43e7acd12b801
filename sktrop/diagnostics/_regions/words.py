"""The regions as the rows of a table, and in a few sentences."""

from collections.abc import Iterator, Sequence

from sktrop.diagnostics._distinctions import describe
from sktrop.diagnostics._findings import Finding, count, join_words
from sktrop.diagnostics._regions.record import Place, Region, RegionSearch

REGIONS_HEADER = (
    "region", "chrom", "start", "end", "n_trees", "score", "history", "difference",
    "differs_in_taxa", "consensus",
)  # fmt: skip
_MOST_HISTORIES = 2  # that the summary describes
_MOST_PLACES = 3


def _bounds(place: Place | Region) -> tuple[float, float]:
    """Without positions, people get the numbers of the first and the last tree, from 1."""
    return place.start + (place.chrom is None), place.end


def name_place(place: Place | Region) -> str:
    """Return "chr4:25,030,000-32,670,000", or "trees 101 to 200"."""
    start, end = (f"{bound:,.15g}" for bound in _bounds(place))
    return f"trees {start} to {end}" if place.chrom is None else f"{place.chrom}:{start}-{end}"


def region_rows(regions: Sequence[Region]) -> Iterator[tuple[object, ...]]:
    """Yield the rows under `REGIONS_HEADER`. Regions and histories count from 1."""
    for number, region in enumerate(regions, 1):
        yield (
            number, region.chrom, *_bounds(region), len(region.indices), region.score,
            region.history + 1, describe(region.distinction), int(region.differs_in_taxa),
            region.consensus,
        )  # fmt: skip


def _name_places(regions: Sequence[Region]) -> str:
    names = list(map(name_place, regions))
    if len(names) > _MOST_PLACES:
        names[_MOST_PLACES - 1 :] = [f"{len(names) - _MOST_PLACES + 1:,} more"]
    return join_words(names)


def warning_of_taxa(regions: Sequence[Region]) -> str | None:
    """Return the warning for regions that missing taxa may have made, if there are any."""
    if not (doubtful := [region for region in regions if region.differs_in_taxa]):
        return None
    uneven = [taxon.taxa[0] for region in doubtful for taxon in region.distinction.missing]
    example = f", such as {uneven[0]}" if uneven else ""
    return (
        f"In {_name_places(doubtful)} the trees differ from the rest in which taxa they "
        f"lack{example}. That alone can make a region: check on taxa that all trees have."
    )


def _history(regions: Sequence[Region]) -> str:
    first = regions[0]
    facts = f"{count(len(first.indices), 'tree')}, score {first.score:.1f}"
    text = f"In {name_place(first)} ({facts}), {describe(first.distinction)}."
    if others := regions[1:]:
        text += f" The trees differ in the same way in {_name_places(others)}."
    return text


def _none_found(search: RegionSearch) -> str:
    if not search.track.any():
        return "None: the trees do not differ from each other."
    if search.least_trees is None or search.nearest_miss is None:
        return (
            "None could have been found: no chromosome has enough trees, given how alike "
            "neighbours are."
        )
    place, score = search.nearest_miss
    return (
        f"No stretch stands out. The strongest, {name_place(place)}, scores {score:.1f}, and a "
        f"region needs {search.threshold:g}. One of under about {search.least_trees:,} trees "
        "would be missed, and so can longer ones that differ little or are many."
    )


def region_findings(search: RegionSearch) -> list[Finding]:
    """Return the summary of a search."""
    if not (regions := search.regions):
        return [Finding("Regions", _none_found(search))]
    shown = [[one for one in regions if one.history == k] for k in range(_MOST_HISTORIES)]
    sentences = [_history(alike) for alike in shown if alike]
    if n_more := len(regions) - sum(map(len, shown)):
        sentences.append(
            f"{count(n_more, 'more region differs', 'more regions differ')} otherwise."
        )
    sentences.append("A region is a place to look: low recombination alone can make one.")
    findings = [Finding("Regions", " ".join(sentences))]
    if warning := warning_of_taxa(regions):
        findings.append(Finding("Regions", warning, is_warning=True))
    return findings
