"""The summary of an exploration, in plain sentences."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import pdist, squareform

from sktrop._partition.valleys import CLEAR, ENOUGH, weakest
from sktrop._support.sampling import evenly_spaced
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._findings import Finding, count, join_words, percent
from sktrop.diagnostics._outliers import MIN_TREES, Outlier
from sktrop.diagnostics._runs import RunComparison
from sktrop.diagnostics._runs.verdict import low_ess_warning, verdict
from sktrop.metrics import MapQuality
from sktrop.trees._forest import Forest
from sktrop.trees._names import Spellings, list_names
from sktrop.trees._taxon_sets import TaxonSets

# Trustworthiness is 0.5 for a random map, and 0.75 for one that shows just two tight groups.
# A correlation of this size shows half of the variance of the distances.
_LEAST_QUALITY = 0.7
_GROUPS_SHOWN = 0.9
_MOST_NEIGHBOURS = 2000
_FEW_FOR_GROUPS = 30
_UNEVEN_PRESENCE = 0.5  # between the shares of two clusters' trees that have a taxon
_MOST_BLAMED = 5
_SAMPLE_NAME = re.compile(r"(gen|rep|state|sample|iter(ation)?)[._ ]?\d+", re.IGNORECASE)
_LEAST_RUN = 50  # trees
_STEADY_RATE = 0.15  # median deviation of log rates: posterior samples have less, genes more


def is_trusted(quality: MapQuality) -> bool:
    """Tell whether a map keeps enough of the neighbours and the distances to be read."""
    neighbours = min(quality.trustworthiness, quality.continuity)
    return neighbours >= _LEAST_QUALITY and not quality.correlation < _LEAST_QUALITY


def _trees(e: Exploration, sets: TaxonSets) -> Iterator[Finding]:
    n_files = len({tree.source for tree in e.trees})
    text = f"{count(len(e.trees), 'tree')} of {len(e.taxa):,} taxa"
    text += f", from {n_files:,} files." if n_files > 1 else "."
    if left_out := sets.count_sets(Spellings()).keys() - set(e.taxa):
        text += f" Left out {count(len(left_out), 'taxon', 'taxa')}: {list_names(left_out)}."
    if n_gappy := int(np.count_nonzero(e.n_taxa < len(e.taxa))):
        share = 1 - e.n_taxa.mean() / len(e.taxa)
        text += f" {percent(share)} of the tips are missing, in {count(n_gappy, 'tree')}."
    yield Finding("Trees", text)
    text = (
        "Each tree's path lengths were divided by their mean, so a gene's rate does not count, "
        "and their square roots were taken, so a long branch does not drown the rest."
    )
    if not e.has_lengths:
        text = (
            "Branch lengths are missing, so the edges on each path of the unrooted trees were "
            "counted. Each tree's counts were divided by their mean, and square roots were taken. "
            "The lengths of the median trees are in edges."
        )
    text += " The paths of missing taxa were filled in from similar trees." * bool(n_gappy)
    yield Finding("Preparation", text)


def _groups(e: Exploration, forest: Forest) -> Iterator[Finding]:
    sizes, is_asked = np.bincount(e.labels), e.options["n_clusters"] != "auto"
    if len(sizes) == 1:
        text = "1 group: no valley parts the trees, so they form one cloud."
        if len(e.trees) < _FEW_FOR_GROUPS:
            text += " So few trees can show only groups that lie far apart."
        yield Finding("Groups", "1 group: no others were sought or made." if is_asked else text)
        return
    least = weakest(e.separation)
    first, second = np.argwhere(np.triu(e.separation == least, 1))[0] + 1
    clarity = "They are clearly apart"
    if least < CLEAR:
        clarity = "They are apart, but touch" if least >= ENOUGH else "They may not be real"
    listed = join_words([f"{n:,}" for n in sizes])
    pair = f"of the closest pair, {first} and {second}," if len(sizes) > 2 else "of the two"
    text = (
        f"{len(sizes):,} groups{', as asked' * is_asked}, of {listed} "
        f"trees. {clarity}: the separation {pair} is {least:.1f}, where {ENOUGH:g} is enough and "
        f"{CLEAR:g} is clear."
    )
    yield Finding("Groups", text, least < ENOUGH)
    shares = [forest.presence[e.labels == k].mean(axis=0) for k in range(len(sizes))]
    if uneven := [e.taxa[k] for k in np.flatnonzero(np.ptp(shares, axis=0) > _UNEVEN_PRESENCE)]:
        text = (
            f"The groups differ in whether they have {list_names(uneven)}, and missing taxa may "
            "have made them. Explore again without those taxa to check."
        )
        yield Finding("Groups", text, is_warning=True)


def _share_among_own_group(e: Exploration) -> float:
    """Return the share of trees whose nearest neighbour on the map is of their own group."""
    rows = evenly_spaced(len(e.points), _MOST_NEIGHBOURS)
    table = squareform(pdist(e.points[rows]))
    np.fill_diagonal(table, np.inf)
    return float(np.mean(e.labels[rows[table.argmin(axis=1)]] == e.labels[rows]))


def _map(e: Exploration) -> Finding:
    quality = e.quality
    correlation = "undefined" if np.isnan(quality.correlation) else f"{quality.correlation:.2f}"
    measures = (
        f"trustworthiness {quality.trustworthiness:.2f}, continuity {quality.continuity:.2f}, "
        f"distance correlation {correlation}, R2 {e.projector.r2_:.2f}"
    )
    if e.is_map_trusted:
        return Finding("Map", f"The map can be trusted ({measures}). Its origin is the centre.")
    text = (
        "The map cannot be trusted: the trees differ in more ways than two dimensions can show "
        f"({measures}; the first three should reach {_LEAST_QUALITY})."
    )
    if e.labels.any() and _share_among_own_group(e) >= _GROUPS_SHOWN:
        text += " It does keep the groups apart, but do not read distances from it."
    text += " The other findings do not depend on the map."
    return Finding("Map", text, is_warning=True)


def _outliers(e: Exploration, outliers: list[Outlier]) -> Finding:
    if not outliers:
        text = "No tip or tree stands out."
        return Finding("Outliers", text if len(e.trees) >= MIN_TREES else "Too few trees to tell.")
    tips = [outlier for outlier in outliers if outlier.taxon is not None]
    sentences = []
    if tips:
        kinds = join_words(
            [f"{n:,} as {kind}" for kind, n in Counter(o.kind for o in tips).most_common()]
        )
        blamed = Counter(o.taxon for o in tips).most_common(_MOST_BLAMED)
        sentences += [
            f"Flagged {count(len(tips), 'tip')} ({percent(len(tips) / e.n_taxa.sum())}) in "
            f"{count(len({o.index for o in tips}), 'tree')}: {kinds}.",
            f"Most often: {', '.join(f'{taxon} ({n:,})' for taxon, n in blamed)}.",
        ]
    if n_whole := len(outliers) - len(tips):
        sentences.append(f"Flagged {count(n_whole, 'tree')} as a whole.")
    return Finding("Outliers", " ".join(sentences))


def _runs(e: Exploration, runs: RunComparison) -> Iterator[Finding]:
    yield Finding("Runs", verdict(runs.asdsf, runs.separation, len(runs.ess)), not runs.agree)
    cuts = [f"{n:,} of {len(trace):,}" for n, trace in zip(runs.burnin, runs.trace, strict=True)]
    how = "found from the traces" if e.options["burnin"] == "auto" else "as asked"
    yield Finding("Burn-in", f"Left out the first {join_words(cuts)} trees, {how}.")
    warning = low_ess_warning(runs.ess, e.run_names)
    enough = f"The effective sample size is {join_words([f'{size:,.0f}' for size in runs.ess])}."
    yield Finding("Sample size", warning or enough, bool(warning))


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


def write_findings(e: Exploration, sets: TaxonSets, forest: Forest) -> list[Finding]:
    """Return the summary of an exploration whose trees have `sets`."""
    findings = list(_trees(e, sets))
    if e.runs is not None:
        findings += _runs(e, e.runs)
    findings += [*_groups(e, forest), _map(e)]
    if e.outliers is not None:
        findings.append(_outliers(e, e.outliers))
        if _look_like_runs(e):
            text = (
                "These trees look like MCMC output. To cut the burn-in and see whether the runs "
                "agree, add --runs, or call explore_runs in Python."
            )
            findings.append(Finding("Runs", text, is_warning=True))
    return findings
