"""The estimator that finds groups of trees, by their lengths or their topology."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted

from sktrop._estimators.clustering import N_CLUSTERS
from sktrop._support import parameters
from sktrop._support.arrays import Integers
from sktrop._support.atomic_fit import atomic
from sktrop._support.plain import from_plain, to_plain
from sktrop._support.threads import limit_threads
from sktrop.trees._views.grouping import GroupModel, fit_groups
from sktrop.trees._views.inputs import new_forest, tags_for_trees, training_forest
from sktrop.trees._views.space import VIEWS


class TreeClustering(ClusterMixin, BaseEstimator):
    """Find groups of trees, and tell whether there are any.

    The trees are placed as by `TreeEmbedding`, and cut as by `sktrop.TropicalClustering`: two
    clusters are real when a valley parts them. All of this is learnt on at most 2,000 trees, so
    time is linear in the trees. They may lack taxa or lengths, and their order does not matter.

    Parameters
    ----------
    n_clusters : "auto" or int, default="auto"
        With ``"auto"``, as many clusters as valleys part, from 1 to 24. Where there is no valley,
        clusters may overlap if their topologies show several histories. Either way a few extreme
        trees, up to 2.5%, join the nearest cluster and do not take one of their own.
    view : {"auto", "joined", "lengths", "topology"}, default="auto"
        As in `TreeEmbedding`. ``"auto"`` tries the views, and keeps the one whose clusters are
        the most distinct.
    random_state : int, RandomState instance or None, default=None
        Seeds the sample and k-means.
    n_jobs : int, default=None
        The most threads to use; None uses every core. The labels do not depend on it.

    Attributes
    ----------
    labels_ : ndarray of shape (n_trees,)
        The cluster of each tree, numbered by size: 0 is the largest.
    n_clusters_ : int
        The number of clusters: 1 when there are no groups. It is below a given `n_clusters` only
        if too few trees differ, and then `fit` warns.
    separation_ : ndarray of shape (n_clusters, n_clusters)
        The evidence of a valley between each pair of clusters, as a z-score. From 2 a pair counts
        as separate, and from 4 it is clear. The diagonal is 0.
    view_ : str
        The view that showed the clusters.
    taxa_ : ndarray of str of shape (n_taxa,)
        The taxa seen in `fit`, sorted by code point. `predict` warns of others, and ignores them.

    See Also
    --------
    TreeEmbedding : The coordinates, for another way to cluster.
    sktrop.TropicalClustering : The same cuts, for rows of numbers.
    sktrop.diagnostics.explore_trees : These groups, and what sets each apart.

    Examples
    --------
    >>> import numpy as np
    >>> from sktrop.datasets import make_gene_trees
    >>> trees, _ = make_gene_trees(150, n_taxa=12, n_species_trees=3, random_state=0)
    >>> np.bincount(TreeClustering(random_state=0).fit_predict(trees))
    array([50, 50, 50])
    """

    __module__ = "sktrop.trees"

    def __init__(
        self,
        n_clusters: int | str = "auto",
        *,
        view: str = "auto",
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.view = view
        self.random_state = random_state
        self.n_jobs = n_jobs

    @atomic
    def fit(self, X: Iterable[Any], y: object = None) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees.
        y : None
            Ignored.

        Returns
        -------
        self : TreeClustering
            The fitted clustering.
        """
        parameters.check_parameters(
            self,
            n_clusters=N_CLUSTERS,
            view=parameters.one_of("auto", *VIEWS),
            random_state=parameters.RANDOM_STATE,
            n_jobs=parameters.N_JOBS,
        )
        with limit_threads(self.n_jobs):
            forest, has_lengths = training_forest(X, self.view)
            model = fit_groups(forest, has_lengths, self.n_clusters, self.random_state, self.view)
            model, self.labels_ = model.numbered_by_size(model.label_all(forest))
        self.separation_, self.n_clusters_ = model.separation, len(model.separation)
        self.taxa_, self.view_ = np.array(forest.taxa, object), model.view
        self._model = to_plain(model)
        return self

    def predict(self, X: Iterable[Any]) -> Integers:
        """Return the cluster of each tree, by the rule that gave `labels_`.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            Trees to label, each without regard to the others. They need lengths unless `view_`
            is ``"topology"``.

        Returns
        -------
        labels : ndarray of shape (n_trees,)
            The clusters. A tree that is like none of them still gets the nearest.
        """
        check_is_fitted(self)
        parameters.check_parameters(self, n_jobs=parameters.N_JOBS)
        with limit_threads(self.n_jobs):
            forest = new_forest(X, self.taxa_.tolist(), needs_lengths=self.view_ != "topology")
            return from_plain(GroupModel, self._model).label_all(forest)

    def __sklearn_tags__(self) -> Any:
        return tags_for_trees(super().__sklearn_tags__())
