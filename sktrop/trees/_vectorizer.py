"""The transformer from trees to vectors of path lengths."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from sktrop._support.limits import MAX_TAXA, require_memory
from sktrop._support.warn import warn
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._names import Spellings, list_names, taxon_key
from sktrop.trees._path_lengths import MissingLengthError, path_lengths
from sktrop.trees._tree import Tree, locate

_USE_SHARED = 'Use taxa="shared" for the taxa in every tree, taxa=[...] to name them'
_USE_NAN = 'missing="nan" to impute the gaps'


class OptionNeededError(ValueError):
    """Trees that only another setting of the vectorizer can take: a problem and a remedy."""

    def __str__(self) -> str:
        return " ".join(self.args)


def _where(trees: list[Tree], row: int) -> str:
    tree = trees[row]
    return locate(tree.source, tree.number if tree.source else row + 1, tree.name)


def _first_row_of_each_taxon_set(trees: list[Tree]) -> dict[tuple[str, ...], int]:
    rows: dict[tuple[str, ...], int] = {}
    for row, tree in enumerate(trees):
        rows.setdefault(tree.taxa, row)
    return rows


def _scale_rows(X: NDArray[np.float64], scale: str) -> None:
    step = max((1 << 16) // X.shape[1], 1)
    for start in range(0, len(X), step):
        rows = X[start : start + step]
        known = ~np.isnan(rows)
        sizes = np.where(known, np.abs(rows), 0)
        if scale == "max":
            divisors = sizes.max(axis=1)
        else:
            divisors = sizes.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        rows /= np.where(divisors > 0, divisors, 1)[:, None]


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
        If False, count the edges on each path of the tree as it is written.

    Attributes
    ----------
    taxa_ : ndarray of str of shape (n_taxa,)
        The taxa, sorted by code point.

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
    ) -> None:
        self.taxa = taxa
        self.missing = missing
        self.scale = scale
        self.branch_lengths = branch_lengths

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
        trees = as_trees(X)
        taxa = self._choose_taxa(trees)
        self._check_taxa(trees, taxa)
        self.taxa_ = np.array(taxa, dtype=object)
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
        self._check_taxa(trees, taxa)
        try:
            vectors = path_lengths(trees, taxa, branch_lengths=self.branch_lengths)
        except MissingLengthError as error:
            raise OptionNeededError(
                f"{_where(trees, error.row)}: branch lengths are missing.",
                "Use branch_lengths=False to count edges instead.",
            ) from None
        if self.scale is not None:
            _scale_rows(vectors, self.scale)
        return vectors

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
        # A bare array, so that set_output takes the index from X and not from the list.
        return np.asarray(self.fit(trees).transform(trees))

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
        if isinstance(self.taxa, str) or not isinstance(self.taxa, Collection):
            valid_taxa = self.taxa in ("all", "shared")
        else:
            valid_taxa = all(isinstance(name, str) for name in self.taxa)
        for name, valid, allowed in (
            ("taxa", valid_taxa, "'all', 'shared' or a list of str"),
            ("missing", self.missing in ("raise", "nan"), "'raise' or 'nan'"),
            ("scale", self.scale in (None, "max", "mean"), "None, 'max' or 'mean'"),
            ("branch_lengths", isinstance(self.branch_lengths, bool | np.bool_), "a bool"),
        ):
            if not valid:
                raise ValueError(
                    f"The {name!r} parameter of TreeVectorizer must be {allowed}. "
                    f"Got {getattr(self, name)!r} instead."
                )

    def _choose_taxa(self, trees: list[Tree]) -> list[str]:
        spellings = Spellings()
        taxon_sets = _first_row_of_each_taxon_set(trees)
        counts = Counter(spellings[name] for names in taxon_sets for name in names)
        if not isinstance(self.taxa, str):
            taxa = self._listed_taxa([spellings[str(name)] for name in self.taxa], counts)
        elif self.taxa == "all":
            taxa = list(counts)
        else:
            taxa = [taxon for taxon, count in counts.items() if count == len(taxon_sets)]
            if len(taxa) < 2 <= len(counts):
                raise OptionNeededError(
                    f"Only {len(taxa)} of the {len(counts):,} taxa are in every tree.",
                    f'Remove the trees with few taxa, or use taxa="all" and {_USE_NAN}.',
                )
        if len(taxa) < 2:
            raise ValueError(f"A path needs at least 2 taxa, got {len(taxa)}.")
        if len(taxa) > MAX_TAXA:
            raise OptionNeededError(
                f"The sample has {len(taxa):,} taxa, and the limit is {MAX_TAXA:,}.",
                f"{_USE_SHARED}, or prune the trees.",
            )
        return sorted(taxa)

    def _listed_taxa(self, taxa: list[str], seen: Collection[str]) -> list[str]:
        if repeated := [taxon for taxon, count in Counter(taxa).items() if count > 1]:
            raise ValueError(f"taxa=[...] repeats {list_names(repeated)}. Name each taxon once.")
        if unseen := [taxon for taxon in taxa if taxon not in seen]:
            message = (
                f"taxa=[...] names {list_names(unseen)}, which no tree has. "
                f"Check the spelling: the trees have {list_names(seen)}."
            )
            if self.missing == "raise":
                raise ValueError(message)
            warn(message)
        return taxa

    def _check_taxa(self, trees: list[Tree], taxa: list[str]) -> None:
        """Refuse, or warn of, trees whose taxa are not `taxa`, as the parameters ask."""
        wanted = {taxon_key(taxon): taxon for taxon in taxa}
        wants_all = isinstance(self.taxa, str) and self.taxa == "all"
        for names, row in _first_row_of_each_taxon_set(trees).items():
            present = {taxon_key(name): name for name in names}
            if self.missing == "raise" and (lacking := wanted.keys() - present.keys()):
                self._refuse_lacking(trees, row, [wanted[key] for key in lacking], wants_all)
            if wants_all and (extra := [present[key] for key in present.keys() - wanted.keys()]):
                problem = f"{_where(trees, row)} has {list_names(extra)}, which fit did not see."
                if self.missing == "raise":
                    raise OptionNeededError(problem, f"{_USE_SHARED}, or fit again.")
                warn(f"{problem} Such taxa are left out.")
                return

    @staticmethod
    def _refuse_lacking(trees: list[Tree], row: int, lacking: list[str], wants_all: bool) -> None:
        problem = f"{_where(trees, row)} lacks {list_names(lacking)}"
        # One misspelt name makes all other trees lack it, so say where it does occur.
        key = taxon_key(min(lacking))
        for names, other in _first_row_of_each_taxon_set(trees).items():
            if key in map(taxon_key, names):
                problem += f"; {min(lacking)!r} is in {_where(trees, other)}"
                break
        remedy = f"{_USE_SHARED}, or" if wants_all else "Leave them out of taxa=[...], or use"
        raise OptionNeededError(f"{problem}.", f"{remedy} {_USE_NAN}.")
