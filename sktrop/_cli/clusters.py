"""What ``--clusters`` asks of ``sktrop map``."""

from argparse import Namespace

import numpy as np
from sklearn.metrics import silhouette_score

from sktrop import TropicalClustering, TropicalKMedians
from sktrop._cli.inputs import InputRows
from sktrop._cli.messages import shows_progress
from sktrop._cli.summary import Line
from sktrop._support.arrays import Floats, Integers
from sktrop.geometry import pairwise_distances

_SILHOUETTE_ENTRIES = 100_000
_SILHOUETTE_ROWS = (200, 1000)  # the least and the most


def _numbered_by_size(labels: Integers) -> Integers:
    """Number the clusters from 1, largest first; among equals, in order of appearance."""
    _, firsts, codes, sizes = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    return np.argsort(np.lexsort((firsts, -sizes)))[codes] + 1


def _silhouette(X: Floats, labels: Integers, seed: int) -> float:
    size = int(np.clip(_SILHOUETTE_ENTRIES // X.shape[1], *_SILHOUETTE_ROWS))
    rows = np.sort(np.random.default_rng(seed).choice(len(X), min(size, len(X)), replace=False))
    if not 1 < len(set(labels[rows])) < len(rows):
        return 0.0
    return silhouette_score(pairwise_distances(X[rows]), labels[rows], metric="precomputed")


def find_clusters(sample: InputRows, options: Namespace) -> tuple[Integers, list[Line]]:
    """Return each row's cluster, counted from 1, and the summary's lines."""
    if options.clusters == 1:
        return np.ones(len(sample.X), np.int64), [("Clusters", "not sought; add --clusters auto")]
    settings, how = {"random_state": options.seed, "n_jobs": options.jobs}, ""
    if options.clusters == "auto":
        labels, how = (
            TropicalClustering(**settings).fit_predict(sample.X) + 1,
            ", parted by valleys",
        )
        if labels.max() == 1:
            return labels, [("Clusters", "1; no real structure: no valley parts the sample")]
    else:
        model = TropicalKMedians(options.clusters, verbose=shows_progress(), **settings)
        labels = _numbered_by_size(model.fit_predict(sample.X))
    sizes = ", ".join(map(str, np.bincount(labels)[1:]))
    silhouette = _silhouette(sample.X, labels, options.seed)
    return labels, [
        ("Clusters", f"{labels.max()}{how}; sizes {sizes}; silhouette {silhouette:.3f}")
    ]
