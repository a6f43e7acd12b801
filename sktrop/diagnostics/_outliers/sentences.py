"""The summary's sentences about outliers, taxa and copies."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

from sktrop.diagnostics._findings import Finding, count, join_words, percent
from sktrop.diagnostics._outliers.fit import THRESHOLD
from sktrop.diagnostics._outliers.measures import MIN_TREES
from sktrop.diagnostics._outliers.model import MIN_TAXA
from sktrop.diagnostics._outliers.records import Outlier, TaxonSummary
from sktrop.diagnostics._outliers.results import OutlierResults
from sktrop.trees._forest import Forest
from sktrop.trees._tree import Tree

_MOST_NAMED = 3
_RECURRING_SHARE = 0.1  # ten times what a taxon of a published set usually has


def _first_few(words: Sequence[str]) -> str:
    if len(words) > _MOST_NAMED + 1:
        words = [*words[:_MOST_NAMED], f"{len(words) - _MOST_NAMED:,} more"]
    return join_words(words)


def _flagged(outliers: list[Outlier], n_tips: int) -> list[str]:
    tips = [outlier for outlier in outliers if outlier.taxon is not None]
    sentences = []
    if tips:
        kinds = [f"{n:,} as {kind}" for kind, n in Counter(o.kind for o in tips).most_common()]
        blamed = Counter(o.taxon for o in tips).most_common(_MOST_NAMED)
        sentences += [
            f"Flagged {count(len(tips), 'tip')} ({percent(len(tips) / n_tips)}) in "
            f"{count(len({o.index for o in tips}), 'tree')}: {join_words(kinds)}.",
            f"Most often: {', '.join(f'{taxon} ({n:,})' for taxon, n in blamed)}.",
        ]
    if n_whole := len(outliers) - len(tips):
        sentences.append(f"Flagged {count(n_whole, 'tree')} as a whole.")
    return sentences


def _unchecked(results: OutlierResults, n_trees: int) -> list[str]:
    parts = []
    if rare := [taxon.taxon for taxon in results.taxa if not taxon.is_checked]:
        parts.append(f"{_first_few(rare)} (in too few trees)")
    if results.n_small_trees:
        parts.append(f"{count(results.n_small_trees, 'tree')} of under {MIN_TAXA} taxa")
    if results.n_without_lengths == n_trees - results.n_small_trees:
        parts.append("long branches (lengths are missing)")
    elif results.n_without_lengths:
        parts.append(f"long branches in {count(results.n_without_lengths, 'tree')} without lengths")
    return [f"Not checked: {'; '.join(parts)}."] if parts else []


def _share_flagged(taxon: TaxonSummary) -> float:
    n_flags = taxon.n_long_branch + taxon.n_misplaced
    return n_flags / taxon.n_trees if n_flags > 2 else 0.0  # one or two are no pattern


def _bad_taxa(results: OutlierResults) -> list[str]:
    sentences = []
    by_share = sorted(results.taxa, key=_share_flagged, reverse=True)
    if often := [taxon for taxon in by_share if _share_flagged(taxon) >= _RECURRING_SHARE]:
        shares = [f"{taxon.taxon} ({percent(_share_flagged(taxon))})" for taxon in often]
        sentences.append(
            f"Flagged in many of {'its' if len(often) == 1 else 'their'} trees: "
            f"{_first_few(shares)}. That suggests a bad sample, or else a hybrid."
        )
    if results.mostly_long:
        sentences.append(
            "Far longer in most trees than in the rest, and so not flagged: "
            f"{_first_few(results.mostly_long)}."
        )
    rogues = sorted((t for t in results.taxa if t.is_rogue), key=lambda t: -t.instability)
    if rogues:
        sentences.append(
            f"Rogue {'taxon' if len(rogues) == 1 else 'taxa'}, moving in most trees and so not "
            f"flagged for it: {_first_few([taxon.taxon for taxon in rogues])}."
        )
    return sentences


def _copies(sets: list[list[int]], trees: Sequence[Tree]) -> str:
    is_one_file = len({tree.source for tree in trees}) == 1

    def name(row: int) -> str:
        tree = trees[row]
        if tree.source and not is_one_file:
            return f"{PurePath(tree.source).name} tree {tree.number}"
        return str(tree.number if tree.source else row + 1)

    pairs = [(first, row) for first, *rows in sets for row in rows]
    listed = [f"{name(first)} = {name(row)}" for first, row in pairs[:_MOST_NAMED]]
    listed += [f"{len(pairs) - len(listed):,} more"] * (len(pairs) > len(listed))
    return (
        f"{count(len(pairs), 'tree is an exact copy', 'trees are exact copies')}, lengths "
        f"included: {join_words(listed)}. Unless they are resampled trees or genes with few "
        "changes, a gene was given twice."
    )


def outlier_findings(results: OutlierResults, forest: Forest) -> list[Finding]:
    """Return what a reader of the summary should know of `results`."""
    bad_taxa, unchecked = _bad_taxa(results), _unchecked(results, len(forest))
    if not any(taxon.is_checked for taxon in results.taxa):
        needed = f"{MIN_TREES} trees that share {MIN_TAXA} taxa"
        sentences = [f"Too few trees to tell: nothing was checked, as that takes {needed}."]
    elif results.outliers:
        sentences = _flagged(results.outliers, int(forest.presence.sum())) + unchecked
    else:
        above = f" with a score over {results.threshold:g}" * (results.threshold != THRESHOLD)
        verdict = "Nothing is flagged" if bad_taxa or unchecked else "No tip or tree stands out"
        sentences = [f"{verdict}{above}.", *unchecked]
        sentences.append("A fault that a taxon has in nearly all its trees would not show.")
    findings = [Finding("Outliers", " ".join(sentences))]
    if bad_taxa:
        findings.append(Finding("Taxa", " ".join(bad_taxa), is_warning=True))
    if results.copies:
        findings.append(Finding("Copies", _copies(results.copies, forest.trees)))
    return findings
