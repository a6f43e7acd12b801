"""The transformer from trees to vectors of path lengths."""

import itertools
from collections.abc import Collection, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.arrays import Floats
from sktrop._support.atomic_fit import atomic
from sktrop._support.limits import require_memory
from sktrop._support.threads import row_blocks, run_all
from sktrop._support.warn import warn
from sktrop.trees import _choose_taxa
from sktrop.trees._forest import Forest, Measure
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._path_lengths import MissingLengthError
from sktrop.trees._taxon_sets import TaxonSets, locate_row
from sktrop.trees._tree import Tree


def rescale(X: Floats, scale: str | None, power: float) -> Floats:
    """Divide each row by its size and raise it to `power`, in place. Return the sizes."""
    divisors = np.ones(len(X))

    def change(block: slice) -> None:
        rows = X[block]
        is_signed = bool(np.signbit(rows).any())  # seldom, and it takes two more passes
        sizes = np.fmax(np.abs(rows) if is_signed else rows, 0.0)  # 0 at gaps
        if scale == "max":
            divisors[block] = sizes.max(axis=1)
        elif scale == "mean":
            n_known = rows.shape[1] - np.isnan(rows).view(np.uint8).sum(axis=1, dtype=np.int32)
            divisors[block] = sizes.sum(axis=1) / np.maximum(n_known, 1)
        rows /= np.where(divisors[block] > 0, divisors[block], 1)[:, np.newaxis]
        if power != 1 and is_signed:
            np.copysign(np.abs(rows, out=sizes) ** power, rows, out=rows)
        elif power != 1:
            rows **= power

    if scale is not None or power != 1:
        run_all(change, row_blocks(len(X), 8 * X.shape[1]))  # small enough to stay in cache
    return divisors


def _has_root(tree: Tree) -> bool:
    if tree._rooted is not None:
        return tree._rooted
    return memoryview(tree._parents).cast("i").tolist().count(0) <= 2


def _warn_of_arbitrary_roots(trees: list[Tree]) -> None:
    """Edges are about to be counted as written, and an unrooted tree has many spellings."""
    marked = next((row for row, tree in enumerate(trees) if tree._rooted is False), None)
    if marked is not None:
        problem = f"{locate_row(trees, marked)} is marked unrooted"
    else:
        has_root = list(map(_has_root, trees))
        if len(set(has_root)) == 1:
            return
        rooted, unrooted = (locate_row(trees, has_root.index(has)) for has in (True, False))
        problem = f"{rooted} has a root and {unrooted} has none"
    warn(
        Advice(
            f"{problem}, so counts of edges depend on how a tree is written.",
            "Use rooted=False to count in the unrooted trees.",
            "Add --unrooted to count in the unrooted trees.",
        )
    )


class TreeVectorizer(TransformerMixin, BaseEstimator):
    """Turn phylogenetic trees into vectors of leaf-to-leaf path lengths.

    The input is a sequence of `Tree` records, Newick strings or DendroPy trees. A row holds one
    value for each pair of `taxa_`, in the order of `scipy.spatial.distance.pdist`. With pandas
    output, a one-column DataFrame keeps its index. So does a Series, with scikit-learn 1.7.2 or
    later.

    Parameters
    ----------
    taxa : {"all", "shared"} or list of str, default="all"
        The taxa to use: those in any tree, those in every tree, or those named.
    missing : {"raise", "nan"}, default="raise"
        What to do when a tree lacks one of these taxa. ``"nan"`` leaves gaps for an imputer.
    scale : {None, "max", "mean"}, default=None
        Divide each row by its largest or its mean path length, so that genes that evolve at
        different rates can be compared. A row of zeros stays as it is.
    branch_lengths : bool, default=True
        If False, count the edges on each path.
    power : float, default=1.0
        Raise each path length to this power, after `scale`. A power below 1 keeps long branches
        from drowning the rest. A negative path keeps its sign.
    rooted : bool, default=True
        How edges are counted; sums of lengths do not depend on it. If True, in the tree as it is
        written. If False, in the unrooted tree on the chosen taxa, so that no root or node with
        one child counts.

    Attributes
    ----------
    taxa_ : ndarray of str of shape (n_taxa,)
        The taxa, sorted by code point.

    See Also
    --------
    make_tree_pipeline : This transformer as real gene trees need it, and an imputer.
    read_trees : Read trees from files.

    Notes
    -----
    With ``missing="nan"`` and ``rooted=False``, as in `make_tree_pipeline`, warnings name the taxa
    that never occur together and the trees with fewer than four taxa.

    Examples
    --------
    >>> from sktrop.trees import TreeVectorizer
    >>> vectorizer = TreeVectorizer()
    >>> vectorizer.fit_transform(["((A:1,B:1):1,C:2);", "(B:3,(C:1,A:1):2);"])
    array([[2., 4., 4.],
           [6., 2., 6.]])
    >>> vectorizer.get_feature_names_out().tolist()
    ['A|B', 'A|C', 'B|C']
    """

    def __init__(
        self,
        *,
        taxa: str | Collection[str] = "all",
        missing: str = "raise",
        scale: str | None = None,
        branch_lengths: bool = True,
        power: float = 1.0,
        rooted: bool = True,
    ) -> None:
        self.taxa = taxa
        self.missing = missing
        self.scale = scale
        self.branch_lengths = branch_lengths
        self.power = power
        self.rooted = rooted

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"power": 1.0, "rooted": True} | state)  # release 0.1 had neither

    def fit(self, X: Iterable[Any], y: object = None) -> Self:
        """Learn the taxa.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees.
        y : None
            Ignored.

        Returns
        -------
        self : TreeVectorizer
            The fitted vectorizer.
        """
        self._check_parameters()
        self._learn_taxa(TaxonSets(as_trees(X)))
        return self

    def transform(self, X: Iterable[Any]) -> NDArray[np.float64]:
        """Return the path lengths between the fitted taxa.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees.

        Returns
        -------
        path_lengths : ndarray of shape (n_trees, n_taxa * (n_taxa - 1) / 2)
            One row for each tree.
        """
        check_is_fitted(self)
        self._check_parameters()
        trees, taxa = as_trees(X), self.taxa_.tolist()
        sets, allows_gaps = TaxonSets(trees), self.missing == "nan"
        if not allows_gaps:
            _choose_taxa.refuse_gaps(sets, taxa, wish=self.taxa)
        if isinstance(self.taxa, str) and self.taxa == "all":
            _choose_taxa.check_new_taxa(sets, taxa, allows_gaps=allows_gaps)
        return self._vectors(trees, sets)

    @atomic
    def fit_transform(self, X: Iterable[Any], y: object = None) -> NDArray[np.float64]:
        """Learn the taxa and return the path lengths, parsing each tree once.

        Parameters
        ----------
        X : iterable of Tree, str or dendropy.Tree
            The trees.
        y : None
            Ignored.

        Returns
        -------
        path_lengths : ndarray of shape (n_trees, n_taxa * (n_taxa - 1) / 2)
            One row for each tree.
        """
        self._check_parameters()
        trees = as_trees(X)
        sets = TaxonSets(trees)
        self._learn_taxa(sets)
        return self._vectors(trees, sets)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Return the name of each column: two taxa joined by ``|``.

        Parameters
        ----------
        input_features : None
            Ignored.

        Returns
        -------
        names : ndarray of str of shape (n_taxa * (n_taxa - 1) / 2,)
            The names.
        """
        check_is_fitted(self)
        n_taxa = len(self.taxa_)
        require_memory(
            (n_taxa - 1) * (sum(map(len, self.taxa_)) + 35 * n_taxa),
            f"The names of the pairs of {n_taxa:,} taxa",
            "Keep fewer taxa with taxa=[...].",
        )
        return np.array([f"{a}|{b}" for a, b in itertools.combinations(self.taxa_, 2)], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array = tags.input_tags.string = True
        tags.input_tags.two_d_array = False
        tags.transformer_tags.preserves_dtype = []
        return tags

    def _check_parameters(self) -> None:
        parameters.check_parameters(
            self,
            taxa=_choose_taxa.TAXA,
            missing=parameters.one_of("raise", "nan"),
            scale=parameters.either(parameters.NONE, parameters.one_of("max", "mean")),
            branch_lengths=parameters.BOOLEAN,
            power=parameters.number(0, ends="()"),
            rooted=parameters.BOOLEAN,
        )

    def _learn_taxa(self, sets: TaxonSets) -> None:
        taxa = _choose_taxa.choose_taxa(sets, self.taxa, allows_gaps=self.missing == "nan")
        if self.missing == "raise":
            _choose_taxa.refuse_gaps(sets, taxa, wish=self.taxa)
        elif not self.rooted:  # the settings of release 0.1 stay quiet
            _choose_taxa.warn_of_unmet_taxa(sets, taxa)
        self.taxa_ = np.array(taxa, dtype=object)

    def _vectors(self, trees: list[Tree], sets: TaxonSets) -> Floats:
        taxa = self.taxa_.tolist()
        if self.missing == "nan" and not self.rooted:
            _choose_taxa.warn_of_small_trees(sets, taxa)
        if self.rooted and not self.branch_lengths:
            _warn_of_arbitrary_roots(trees)
        counted: Measure = "rooted edges" if self.rooted else "edges"
        try:
            X = Forest(sets, taxa).paths("lengths" if self.branch_lengths else counted)
        except MissingLengthError as error:
            remedy = "Use {} to count edges instead.".format
            advice = Advice(
                error.describe(trees), remedy("branch_lengths=False"), remedy("--no-branch-lengths")
            )
            raise ValueError(advice) from None
        rescale(X, self.scale, float(self.power))
        return X
