"""The records of how trees vote on the branches of a reference."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sktrop._support import parameters
from sktrop.trees._io.in_memory import as_trees

Clade = tuple[str, ...]

FALSE_DISCOVERY_RATE = 0.05


class Branch(NamedTuple):
    """An inner branch of a reference tree, and how many trees have it.

    The branch has four subtrees, AB|CD. Its alternatives are AC|BD and BC|AD.

    Attributes
    ----------
    number : int
        Counted from 1, by the size and then the names of `clade`, whatever the root.
    clade : tuple of str
        The taxa on the smaller side, sorted. Of equal sides, that with the first taxon.
    decisive : int
        The trees that have a taxon from each of the four subtrees. Where the reference has a
        polytomy, from two subtrees at each end.
    concordant : int
        Those of them that have the branch, on their own taxa.
    alternatives : (int, int)
        Those that have AC|BD, and BC|AD. The first is never the smaller. (0, 0) at a polytomy.
    unresolved : int
        Those that neither have the branch nor contradict it, because of a polytomy or of
        ``min_support``.
    p_value : float
        Of the hypothesis that lineage sorting alone made the two alternatives differ.
    q_value : float
        The least false discovery rate, over all branches, at which this one passes.
    rivals : (tuple of str, tuple of str)
        The smaller side of each alternative. Both are empty at a polytomy.
    subtrees : tuple of tuple of str
        A, B, C and D, where A and B make up `clade`, and C is no larger than D. Empty at a
        polytomy.
    length : float
        In the reference; NaN if it has none.
    label : str
        The reference's own label, such as a support; empty if it has none.
    nodes : tuple of int
        The nodes of the reference that lie below the branch, in preorder from the root's 0. The
        branch that holds the root has two.

    See Also
    --------
    Concordance : Holds a list of these.
    """

    number: int
    clade: Clade
    decisive: int
    concordant: int
    alternatives: tuple[int, int]
    unresolved: int
    p_value: float
    q_value: float
    rivals: tuple[Clade, Clade]
    subtrees: tuple[Clade, ...]
    length: float
    label: str
    nodes: tuple[int, ...]

    @property
    def other(self) -> int:
        """The decisive trees that contradict the branch, and have neither alternative."""
        return self.decisive - self.concordant - sum(self.alternatives) - self.unresolved

    @property
    def gcf(self) -> float:
        """The gene concordance factor: `concordant` in percent of `decisive`, or NaN."""
        return 100 * self.concordant / self.decisive if self.decisive else float("nan")

    @property
    def is_unequal(self) -> bool:
        """Whether the alternatives differ, at a false discovery rate of 5%."""
        return self.q_value <= FALSE_DISCOVERY_RATE


@dataclass(frozen=True, eq=False, repr=False)
class Concordance:
    """What `concordance` counted.

    Attributes
    ----------
    reference : str
        The reference as Newick, with its root and without labels, on `taxa`.
    taxa : tuple of str
        The taxa that both the reference and some tree have.
    branches : list of Branch
        The inner branches, in order of their numbers.
    votes : ndarray of shape (n_trees, n_branches), int8
        What each tree says of each branch, as a position in `VOTES`: 0 not decisive,
        1 concordant, 2 the first alternative, 3 the second, 4 another conflict, 5 unresolved.
    topologies : dict of str to int
        With three to five taxa, how many trees have each fully resolved topology of them all,
        commonest first. The keys are Newick: unrooted, except with three taxa.
    min_support : float or None
        The support, from 0 to 1, below which the trees' branches abstained.
    only_in_reference, only_in_trees : tuple of str
        The names that did not match, and were left out.

    See Also
    --------
    concordance : Makes this record.
    """

    VOTES: ClassVar[tuple[str, ...]] = (
        "not decisive", "concordant", "first alternative", "second alternative", "other",
        "unresolved",
    )  # fmt: skip

    reference: str
    taxa: tuple[str, ...]
    branches: list[Branch]
    votes: NDArray[np.int8]
    topologies: dict[str, int]
    min_support: float | None
    only_in_reference: tuple[str, ...]
    only_in_trees: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Concordance: {len(self.votes):,} trees on {len(self.branches):,} branches>"

    def to_newick(self, labels: str = "gcf") -> str:
        """Return the reference with a label on each inner branch.

        Parameters
        ----------
        labels : {"gcf", "number"}, default="gcf"
            The concordance factor in percent, which a branch without a decisive tree lacks; or the
            branch's number.

        Returns
        -------
        newick : str
            Tree viewers show these labels as they do supports.
        """
        parameters.check_arguments("to_newick", labels=(labels, parameters.one_of("gcf", "number")))
        (tree,) = as_trees([self.reference])
        texts = tree._node_labels()
        for branch in self.branches:
            gcf = f"{branch.gcf:.1f}" if branch.decisive else ""
            for node in branch.nodes:
                texts[node] = gcf if labels == "gcf" else str(branch.number)
        return tree._with_labels(texts).to_newick(labels=True)
