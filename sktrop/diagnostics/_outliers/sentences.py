"""The summary's sentences about outliers and taxa."""

from collections import Counter

from sktrop.diagnostics._findings import Finding, count, join_words, percent
from sktrop.diagnostics._outliers.residuals import MIN_TREES
from sktrop.diagnostics._outliers.results import OutlierResults
from sktrop.trees._forest import Forest

_MOST_BLAMED = 5


def outlier_findings(results: OutlierResults, forest: Forest) -> list[Finding]:
    """Return what a reader of the summary should know of `results`."""
    if not (outliers := results.outliers):
        text = "No tip or tree stands out."
        return [Finding("Outliers", text if len(forest) >= MIN_TREES else "Too few trees to tell.")]
    tips = [outlier for outlier in outliers if outlier.taxon is not None]
    sentences = []
    if tips:
        kinds = join_words(
            [f"{n:,} as {kind}" for kind, n in Counter(o.kind for o in tips).most_common()]
        )
        blamed = Counter(o.taxon for o in tips).most_common(_MOST_BLAMED)
        sentences += [
            f"Flagged {count(len(tips), 'tip')} ({percent(len(tips) / forest.presence.sum())}) in "
            f"{count(len({o.index for o in tips}), 'tree')}: {kinds}.",
            f"Most often: {', '.join(f'{taxon} ({n:,})' for taxon, n in blamed)}.",
        ]
    if n_whole := len(outliers) - len(tips):
        sentences.append(f"Flagged {count(n_whole, 'tree')} as a whole.")
    return [Finding("Outliers", " ".join(sentences))]
