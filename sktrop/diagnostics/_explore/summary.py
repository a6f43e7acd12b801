"""The summary of an exploration: the findings in order of importance, and then the method."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sktrop._partition.valleys import CLEAR, ENOUGH, weakest
from sktrop.diagnostics._concordance.findings import concordance_findings
from sktrop.diagnostics._distinctions import group_findings
from sktrop.diagnostics._explore.maps import map_finding
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._findings import Finding, count, join_words, percent
from sktrop.trees._names import Spellings, list_names
from sktrop.trees._taxon_sets import TaxonSets

_FEW_FOR_GROUPS = 30
_SAMPLE_NAME = re.compile(r"(gen|rep|state|sample|iter(ation)?)[._ ]?\d+", re.IGNORECASE)
_LEAST_RUN = 50  # trees
_STEADY_RATE = 0.15  # median deviation of log rates: posterior samples have less, genes more
_VIEWS = {
    "joined": "topology and path lengths together",
    "lengths": "path lengths",
    "topology": "topology",
}


def _trees(e: Exploration, sets: TaxonSets) -> Finding:
    n_files = len({tree.source for tree in e.trees})
    text = f"{count(len(e.trees), 'tree')} of {len(e.taxa):,} taxa"
    text += f", from {n_files:,} files." if n_files > 1 else "."
    if left_out := sets.count_sets(Spellings()).keys() - set(e.taxa):
        text += f" Left out {count(len(left_out), 'taxon', 'taxa')}: {list_names(left_out)}."
    if n_gappy := int(np.count_nonzero(e.n_taxa < len(e.taxa))):
        which = "Every tree lacks" if n_gappy == len(e.trees) else f"{n_gappy:,} of them lack"
        share = percent(1 - e.n_taxa.mean() / len(e.taxa))
        text += f" {which} some taxa; a tree lacks {share} on average."
    return Finding("Trees", text)


def _one_group(e: Exploration) -> Finding:
    if e.options["n_clusters"] != "auto":
        return Finding("Groups", "1 group: no others were sought or made.")
    views = "topology or branch lengths" if e.has_lengths else "topology"
    text = f"1 group: no set of trees stands apart from the rest in {views}."
    if len(e.trees) < _FEW_FOR_GROUPS:
        return Finding("Groups", f"{text} So few trees can show only groups that lie far apart.")
    return Finding("Groups", f"{text} Groups that overlap much, or are very small, would not show.")


def _clarity(separation: float, is_asked: bool) -> str:
    if separation >= ENOUGH:
        return "They are clearly apart" if separation >= CLEAR else "They are apart, but touch"
    if is_asked:
        return "They may not be real"
    return "They differ beyond lineage sorting, but overlap, so many trees could be in either"


def _groups(e: Exploration) -> Finding:
    sizes, least = np.bincount(e.labels), weakest(e.separation)
    first, second = np.argwhere(np.triu(e.separation == least, 1))[0] + 1
    is_asked = e.options["n_clusters"] != "auto"
    listed = join_words([f"{n:,}" for n in sizes])
    if len(sizes) > 6:
        listed = f"{sizes.min():,} to {sizes.max():,}" if np.ptp(sizes) else f"{sizes[0]:,}"
    pair = f" of the closest, {first} and {second}," * (len(sizes) > 2)
    text = (
        f"{len(sizes):,} groups{', as asked' * is_asked}, of {listed} trees, seen in "
        f"{_VIEWS[e.view or 'lengths']}. {_clarity(least, is_asked)}: the separation{pair} is "
        f"{least:.1f}, where {ENOUGH:g} is enough and {CLEAR:g} is clear."
    )
    if e.regions is not None and len(sizes) > 1 + len({region.history for region in e.regions}):
        text += " Linked windows overstate this: long runs of ordinary trees can make groups."
    return Finding("Groups", text, least < ENOUGH)


def _look_like_runs(e: Exploration) -> bool:
    """MCMC programs number their trees, and the trees of a chain are all about as long."""
    if (e.n_taxa < len(e.taxa)).any() or len(e.trees) < 2:
        return False
    if all(_SAMPLE_NAME.fullmatch(tree.name or "") for tree in e.trees[:_LEAST_RUN]):
        return True
    sizes = Counter(tree.source for tree in e.trees)
    if len(sizes) < 2 or min(sizes.values()) < _LEAST_RUN or not (e.rates > 0).all():
        return False
    return bool(np.median(np.abs(np.log(e.rates))) < _STEADY_RATE)


def _method(e: Exploration) -> Finding:
    text = "The map uses path lengths over each tree's mean, so a gene's rate does not count."
    if not e.has_lengths:
        text = "Branch lengths are missing, so the edges on each path of the unrooted trees were "
        text += "counted."
    if (e.n_taxa < len(e.taxa)).any():
        text += " Missing taxa were filled in from similar trees, for the maps and groups alone."
    if e.n_fitted != len(e.trees):
        text += (
            f" The centre and the triangle were fitted on {e.n_fitted:,} of the trees, drawn at "
            "random; all were then placed."
        )
    return Finding("Method", text)


def write_findings(
    e: Exploration, sets: TaxonSets, leading: Sequence[Finding], faults: Sequence[Finding]
) -> Iterator[Finding]:
    """Yield the summary. `leading` are the findings on the runs or the regions."""
    yield _trees(e, sets)
    is_chain = e.runs is not None or _look_like_runs(e)
    if is_chain and e.runs is None:
        text = (
            "These trees look like MCMC output. To cut the burn-in and see whether the runs "
            "agree, add --runs, or call explore_runs in Python."
        )
        yield Finding("Runs", text, is_warning=True)
    yield from leading
    if e.labels.any():
        yield _groups(e)
        yield from group_findings(e.distinctions or [])
    if e.concordance is not None:
        yield from concordance_findings(
            e.concordance,
            name="the species tree" if "species_tree" in e.options else "the consensus",
            is_ordered=e.regions is not None,
            has_groups=bool(e.labels.any()),
            tests_alternatives=not is_chain,
            most_named=1 if leading or e.labels.any() else 2,  # the summary keeps to a screen
        )
    yield from faults
    if not e.labels.any():
        yield _one_group(e)
    yield map_finding(e)
    yield _method(e)
