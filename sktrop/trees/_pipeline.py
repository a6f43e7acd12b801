"""The preparation that real gene trees need, as a pipeline."""

from typing import Any

from sklearn.pipeline import Pipeline, make_pipeline

from sktrop._estimators.imputer import TropicalImputer
from sktrop.trees._vectorizer import TreeVectorizer

SCALE, POWER = "mean", 0.5
_FOR_REAL_TREES: dict[str, Any] = {
    "missing": "nan",
    "scale": SCALE,
    "power": POWER,
    "rooted": False,
}


def make_tree_pipeline(*steps: Any, **options: Any) -> Pipeline:
    """Make a pipeline that takes trees with missing taxa, unequal rates and long tips.

    Each tree's path lengths are divided by their mean, so that a gene's rate does not count.
    Their square roots are taken, so that a long branch does not drown the rest. The paths of
    missing taxa are then imputed. These steps need no seed.

    Parameters
    ----------
    *steps : estimators
        What follows, such as `sktrop.TropicalTriangleProjector` or `sktrop.TropicalClustering`.
        With none, the pipeline returns the prepared vectors.
    **options
        Parameters of `TreeVectorizer`, over the defaults ``missing="nan", scale="mean",
        power=0.5, rooted=False``. Trees without lengths need ``branch_lengths=False``.

    Returns
    -------
    sklearn.pipeline.Pipeline
        A `TreeVectorizer`, a `sktrop.TropicalImputer` and `steps`, named as
        :func:`sklearn.pipeline.make_pipeline` names them.

    See Also
    --------
    sktrop.diagnostics.explore_trees : The whole analysis in one call.

    Examples
    --------
    >>> from sktrop import TropicalTriangleProjector
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.trees import make_tree_pipeline
    >>> trees, _ = make_gene_trees(50, rate_spread=0.6, missing=0.2, random_state=0)
    >>> make_tree_pipeline(TropicalTriangleProjector()).fit_transform(trees).shape
    (50, 2)
    """
    return make_pipeline(TreeVectorizer(**_FOR_REAL_TREES | options), TropicalImputer(), *steps)
