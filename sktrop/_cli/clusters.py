"""What ``--clusters`` asks for."""

from argparse import Namespace

import numpy as np

from sktrop._cli.inputs import Sample
from sktrop._cli.messages import shows_progress
from sktrop._cli.summary import Line
from sktrop._estimators.kmedians import TropicalKMedians
from sktrop._estimators.silhouette import choose_clusters, mean_silhouette
from sktrop._support.arrays import Integers


def _numbered_by_size(labels: Integers) -> Integers:
    """Number the clusters from 1, largest first; among equals, in order of appearance."""
    _, firsts, codes, sizes = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    return np.argsort(np.lexsort((firsts, -sizes)))[codes] + 1


def find_clusters(sample: Sample, options: Namespace) -> tuple[Integers, list[Line]]:
    """Return each row's cluster, counted from 1, and the summary's lines."""
    X = typical = sample.X
    n_clusters, is_automatic = options.clusters, options.clusters == "auto"
    if is_automatic:
        n_clusters, is_typical = choose_clusters(X, options.seed, verbose=shows_progress())
        typical = X if is_typical.all() else X[is_typical]
    if n_clusters == 1:
        verdict = "not sought; add --clusters auto"
        if is_automatic:
            verdict = (
                "1; no real structure: no split has a silhouette clearly above a single cloud's"
            )
        return np.ones(len(X), np.int64), [("Clusters", verdict)]

    model = TropicalKMedians(
        n_clusters, random_state=options.seed, n_jobs=options.jobs, verbose=shows_progress()
    )
    labels = _numbered_by_size(model.fit(typical).predict(X))
    sizes = ", ".join(map(str, np.bincount(labels)[1:]))
    how = ", chosen by silhouette" if is_automatic else ""
    silhouette = mean_silhouette(X, labels, options.seed)
    lines = [("Clusters", f"{labels.max()}{how}; sizes {sizes}; silhouette {silhouette:.3f}")]
    if n_extreme := len(X) - len(typical):
        lines.append(("", f"extreme {sample.unit}s that only joined the nearest: {n_extreme:,}"))
    return labels, lines
