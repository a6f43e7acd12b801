"""The record that holds one tree."""

import math
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from sktrop._support.naming import locate
from sktrop.trees._labels import pack, unpack
from sktrop.trees._names import quote_label, quote_name
from sktrop.trees._prune import kept_taxa, pruned_nodes

_PICKLE_FORMAT = 3  # format 2 lacks "labels" and "replicate", and format 1 "rooted" too


class Tree:
    """A phylogenetic tree: its leaf names, branching, branch lengths and inner labels.

    Trees come from `read_trees` and `sktrop.datasets.make_gene_trees`; the constructor is
    private. They are small, immutable, hashable and picklable. Two trees are equal when
    `to_newick` gives the same text by default, whatever their labels and wherever they came from.

    Attributes
    ----------
    taxa : tuple of str
        The leaf names, sorted by code point.
    name : str or None
        The name that the file gives to the tree.
    source : str or None
        The file that it was read from.
    number : int or None
        Its position in that file, counted from 1 and before burn-in and thinning.

    See Also
    --------
    read_trees : Read trees from files.
    TreeVectorizer : Turn trees into rows of path lengths.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> trees, _ = make_gene_trees(2, n_taxa=3, random_state=0)
    >>> trees[1]
    <Tree 2: 3 taxa>
    >>> trees[1].taxa
    ('t1', 't2', 't3')
    >>> trees[1].to_newick()
    '(...);'
    """

    # There is no __len__ or __getitem__, so NumPy and scikit-learn see a tree as one sample.
    __slots__ = (
        "_labels",
        "_leaves",
        "_lengths",
        "_parents",
        "_replicate",
        "_rooted",
        "name",
        "number",
        "source",
        "taxa",
    )

    taxa: tuple[str, ...]
    name: str | None
    source: str | None
    number: int | None
    # Packed arrays over the nodes in preorder; the root is node 0.
    _parents: bytes  # C int: the parent, -1 for the root
    _lengths: bytes  # double: the branch to the parent, NaN where none is given
    _leaves: bytes  # C int: the position in `taxa`, -1 for an inner node
    _labels: bytes  # of the inner nodes alone: see _labels.py
    _rooted: bool | None  # what the file says of the root, if anything
    _replicate: str | None  # its run, where the file holds several

    def __init__(
        self,
        *,
        taxa: tuple[str, ...],
        parents: Sequence[int],
        lengths: Sequence[float],
        leaves: Sequence[int],
        labels: Sequence[str] | None = None,
        name: str | None = None,
        source: str | None = None,
        number: int | None = None,
        rooted: bool | None = None,
        replicate: str | None = None,
    ) -> None:
        assign = object.__setattr__
        assign(self, "taxa", taxa)
        assign(self, "name", name)
        assign(self, "source", source)
        assign(self, "number", number)
        assign(self, "_rooted", rooted)
        assign(self, "_replicate", replicate)
        assign(self, "_parents", array("i", parents).tobytes())
        assign(self, "_lengths", array("d", lengths).tobytes())
        assign(self, "_leaves", array("i", leaves).tobytes())
        assign(self, "_labels", pack(labels, leaves) if labels else b"")

    def prune(self, taxa: Iterable[str]) -> "Tree":
        """Return a new tree without the named taxa.

        The path lengths between the other taxa are unchanged: where a node is left with one
        child, its two branches become one. That branch keeps the label with the higher support.

        Parameters
        ----------
        taxa : iterable of str
            The taxa to remove. An underscore and a space in a name are the same.

        Returns
        -------
        tree : Tree
            The rest of the tree, with the same `name`, `source` and `number`.

        Raises
        ------
        TypeError
            If `taxa` is one string rather than a list of them.
        ValueError
            If the tree lacks one of the taxa, or none would be left.

        Examples
        --------
        >>> from sktrop.datasets import make_gene_trees
        >>> trees, _ = make_gene_trees(1, n_taxa=4, random_state=0)
        >>> trees[0].prune(["t2"]).taxa
        ('t1', 't3', 't4')
        """
        if isinstance(taxa, str | bytes) or not isinstance(taxa, Iterable):
            raise TypeError(f"Expected a list of taxa, got {taxa!r}. Put a single name in a list.")
        try:
            kept, positions = kept_taxa(self.taxa, frozenset(taxa))
        except ValueError as error:
            raise ValueError(f"{locate(self.source, self.number, self.name)}: {error}") from None
        nodes = pruned_nodes(self._parents, self._lengths, self._leaves, self._labels, positions)
        return self._repacked(kept, *nodes)

    def _repacked(self, taxa: tuple[str, ...], *nodes: bytes) -> "Tree":
        """Return another tree from the same place, given its three packed arrays and its labels."""
        fields = taxa, *nodes, self.name, self.source, self.number, self._rooted, self._replicate
        return packed_trees(*zip(fields))[0]

    def _n_nodes(self) -> int:
        return len(self._lengths) // 8

    def _node_labels(self) -> list[str]:
        """Return the label of each node, in preorder. A leaf's is empty."""
        return unpack(self._labels, array("i", self._leaves))

    def _with_labels(self, labels: Sequence[str]) -> "Tree":
        """Return this tree with a label, perhaps empty, for each node. Leaves take none."""
        packed = pack(labels, array("i", self._leaves))
        return self._repacked(self.taxa, self._parents, self._lengths, self._leaves, packed)

    def _with_nodes(
        self,
        taxa: tuple[str, ...],
        parents: Sequence[int],
        lengths: Sequence[float],
        leaves: Sequence[int],
        labels: Sequence[str] | None = None,
    ) -> "Tree":
        """Return another tree from the same place."""
        return Tree(
            taxa=taxa,
            parents=parents,
            lengths=lengths,
            leaves=leaves,
            labels=labels,
            name=self.name,
            source=self.source,
            number=self.number,
            rooted=self._rooted,
            replicate=self._replicate,
        )

    def to_newick(self, labels: bool = False) -> str:
        """Return the tree as Newick, with branch lengths at full precision.

        Parameters
        ----------
        labels : bool, default=False
            Whether to write the labels of inner nodes, such as supports, as they were read.

        Returns
        -------
        newick : str
            One line that ends in a semicolon. Names are quoted where they need it.
        """
        names = list(map(quote_name, self.taxa))
        branches = [f":{x!r}" if x == x else "" for x in array("d", self._lengths)]
        if labels and self._labels:
            branches = list(map(str.__add__, map(quote_label, self._node_labels()), branches))
        nodes = zip(array("i", self._parents), array("i", self._leaves), branches, strict=True)
        text, unclosed = "", [-1]
        for node, (parent, leaf, branch) in enumerate(nodes):
            if parent != node - 1:
                while unclosed[-1] != parent:
                    text += f"){branches[unclosed.pop()]}"
                text += ","
            if leaf < 0:
                text += "("
                unclosed.append(node)
            else:
                text += names[leaf] + branch
        return text + "".join([f"){branches[node]}" for node in unclosed[:0:-1]]) + ";"

    def __repr__(self) -> str:
        number = f" {self.number}" if self.number else ""
        name = f" {self.name!r}" if self.name else ""
        source = f" of {self.source}" if self.source else ""
        return f"<Tree{number}{name}{source}: {len(self.taxa)} taxa>"

    def _content(self) -> tuple[object, ...]:
        return self.taxa, self._parents, self._lengths, self._leaves

    def __eq__(self, other: object) -> bool:
        return self._content() == other._content() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content())

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Tree cannot be changed.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Tree cannot be changed.")

    def __getstate__(self) -> dict[str, Any]:
        # Lists of numbers, which do not depend on the machine's byte order as the packed form does.
        return {
            "format": _PICKLE_FORMAT,
            "taxa": self.taxa,
            "parents": array("i", self._parents).tolist(),
            "lengths": array("d", self._lengths).tolist(),
            "leaves": array("i", self._leaves).tolist(),
            "labels": self._node_labels() if self._labels else None,
            "name": self.name,
            "source": self.source,
            "number": self.number,
            "rooted": self._rooted,
            "replicate": self._replicate,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = dict(state)
        if (version := fields.pop("format")) > _PICKLE_FORMAT:
            raise ValueError(
                f"This tree was pickled in format {version} by a later release. Upgrade sktrop."
            )
        Tree.__init__(self, **fields)


class _Draft:
    """A tree that can still be changed. Plain assignment fills it five times as fast."""

    __slots__ = Tree.__slots__


def packed_trees(*columns: Iterable[Any]) -> list[Tree]:
    """Build trees from a column for each field, in the order below."""
    trees = []
    for fields in zip(*columns, strict=True):
        tree: Any = _Draft()
        (
            tree.taxa,
            tree._parents,
            tree._lengths,
            tree._leaves,
            tree._labels,
            tree.name,
            tree.source,
            tree.number,
            tree._rooted,
            tree._replicate,
        ) = fields
        tree.__class__ = Tree
        trees.append(tree)
    return trees


def tree_from_joins(
    taxa: tuple[str, ...],
    joins: Sequence[Sequence[int]],
    lengths: Sequence[float],
    number: int | None = None,
) -> Tree:
    """Build a tree whose node ``len(taxa) + k`` has the children ``joins[k]``.

    The first nodes are the sorted `taxa`, and the last is the root. ``lengths[node]`` is the
    branch above each node but the root.
    """
    n_taxa = len(taxa)
    parents, branches, leaves = [-1], [math.nan], [-1]
    stack = [(child, 0) for child in reversed(joins[-1])]
    while stack:
        node, parent = stack.pop()
        if node >= n_taxa:
            position = len(parents)
            for child in reversed(joins[node - n_taxa]):
                stack.append((child, position))
        parents.append(parent)
        branches.append(lengths[node])
        leaves.append(node if node < n_taxa else -1)
    return Tree(taxa=taxa, parents=parents, lengths=branches, leaves=leaves, number=number)
