"""The transformer from trees to a few coordinates."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from sktrop._support import parameters
from sktrop._support.atomic_fit import atomic
from sktrop._support.plain import from_plain, to_plain
from sktrop._support.threads import limit_threads
from sktrop.trees._forest import Forest
from sktrop.trees._views.coordinates import Embedding, fit_embedding
from sktrop.trees._views.inputs import new_forest, tags_for_trees, training_forest
from sktrop.trees._views.space import N_LANDMARKS, VIEWS


class TreeEmbedding(TransformerMixin, BaseEstimator):
    """Give each tree a few coordinates, for any estimator that takes Euclidean rows.

    The coordinates come from classical scaling of the distances to at most 200 of the trees, so
    time is linear in the trees, and new ones can be placed. Trees may lack taxa or lengths. Their
    roots and their overall rates do not count. A branch of length 0, or of the 1e-6 that programs
    write for it, is taken as unresolved.

    Parameters
    ----------
    n_components : int, default=20
        The number of coordinates, at most 200. If the trees span fewer, the last are 0.
    view : {"joined", "lengths", "topology"}, default="joined"
        What makes trees far apart. ``"lengths"`` compares their path lengths. ``"topology"``
        compares the edges on their paths, and their splits on the taxa that both have.
        ``"joined"`` adds the two; for trees without lengths it is ``"topology"``.
    random_state : int, RandomState instance or None, default=None
        Seeds the choice of the trees that distances are measured to.
    n_jobs : int, default=None
        The most threads to use; None uses every core. The result does not depend on it.

    Attributes
    ----------
    taxa_ : ndarray of str of shape (n_taxa,)
        The taxa seen in `fit`, sorted by code point. `transform` warns of others, and ignores them.
    view_ : str
        The view in use.

    See Also
    --------
    TreeClustering : Finds groups in these coordinates, and chooses the view.
    make_tree_pipeline : Gives all path lengths, for the tropical estimators.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.cluster import KMeans
    >>> from sklearn.pipeline import make_pipeline
    >>> from sktrop.datasets import make_gene_trees
    >>> trees, _ = make_gene_trees(90, n_taxa=12, n_species_trees=3, random_state=0)
    >>> pipeline = make_pipeline(TreeEmbedding(random_state=0), KMeans(3, random_state=0))
    >>> np.bincount(pipeline.fit_predict(trees))
    array([30, 30, 30])
    """

    __module__ = "sktrop.trees"

    def __init__(
        self,
        n_components: int = 20,
        *,
        view: str = "joined",
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.view = view
        self.random_state = random_state
        self.n_jobs = n_jobs

    @atomic
    def fit(self, X: Iterable[Any], y: object = None) -> Self:
        """Learn the taxa and the axes.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees.
        y : None
            Ignored.

        Returns
        -------
        self : TreeEmbedding
            The fitted embedding.
        """
        self._fit(X)
        return self

    @atomic
    def fit_transform(self, X: Iterable[Any], y: object = None) -> NDArray[np.float64]:
        """Learn the axes and place the trees, parsing each once.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees.
        y : None
            Ignored.

        Returns
        -------
        coordinates : ndarray of shape (n_trees, n_components)
            What `transform` gives for these trees.
        """
        forest, embedding = self._fit(X)
        with limit_threads(self.n_jobs):
            return embedding.place_all(forest)

    def transform(self, X: Iterable[Any]) -> NDArray[np.float64]:
        """Place trees, each without regard to the others.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees. They need lengths unless `view_` is ``"topology"``.

        Returns
        -------
        coordinates : ndarray of shape (n_trees, n_components)
            One row for each tree, with the axis of the largest spread first.
        """
        check_is_fitted(self)
        parameters.check_parameters(self, n_jobs=parameters.N_JOBS)
        with limit_threads(self.n_jobs):
            forest = new_forest(X, self.taxa_.tolist(), needs_lengths=self.view_ != "topology")
            return from_plain(Embedding, self._embedding).place_all(forest)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Return the name of each coordinate.

        Parameters
        ----------
        input_features : None
            Ignored.

        Returns
        -------
        names : ndarray of str of shape (n_components,)
            ``treeembedding0``, ``treeembedding1`` and so on.
        """
        check_is_fitted(self)
        count = from_plain(Embedding, self._embedding).scaling.axes.shape[1]
        return np.array([f"{type(self).__name__.lower()}{k}" for k in range(count)], object)

    def __sklearn_tags__(self) -> Any:
        tags = tags_for_trees(super().__sklearn_tags__())
        tags.transformer_tags.preserves_dtype = []
        return tags

    def _fit(self, X: Iterable[Any]) -> tuple[Forest, Embedding]:
        parameters.check_parameters(
            self,
            n_components=parameters.integer(1, N_LANDMARKS),
            view=parameters.one_of(*VIEWS),
            random_state=parameters.RANDOM_STATE,
            n_jobs=parameters.N_JOBS,
        )
        with limit_threads(self.n_jobs):
            forest, has_lengths = training_forest(X, self.view)
            embedding = fit_embedding(
                forest, has_lengths, self.view, int(self.n_components), self.random_state
            )
        self.taxa_, self.view_ = np.array(forest.taxa, object), embedding.view
        self._embedding = to_plain(embedding)
        return forest, embedding
