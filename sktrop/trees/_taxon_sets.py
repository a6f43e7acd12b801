"""Which taxa each tree has. Large samples repeat a few sets, so each is looked at once."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from sktrop._support.arrays import Integers
from sktrop.trees._names import Spellings, taxon_key
from sktrop.trees._tree import Tree, locate


def locate_row(trees: Sequence[Tree], row: int) -> str:
    """Return the words that point to a tree of a list."""
    tree = trees[row]
    return locate(tree.source, tree.number if tree.source else row + 1, tree.name)


class TaxonSets:
    """The different sets of leaf names among some trees, in order of first appearance."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        numbers: dict[tuple[str, ...], int] = {}
        self.trees = trees
        self.of_tree = np.array([numbers.setdefault(t.taxa, len(numbers)) for t in trees], np.int64)
        self.sets = list(numbers)
        self.starts = np.cumsum([0, *map(len, self.sets)], dtype=np.int64)
        self._n_sets_with_name = Counter(chain.from_iterable(self.sets))

    def locate(self, set_number: int) -> str:
        """Return the words that point to the first tree with a set."""
        return locate_row(self.trees, int(np.argmax(self.of_tree == set_number)))

    def count_sets(self, spellings: Spellings) -> Counter[str]:
        """Return how many of the sets hold each taxon, under its first spelling."""
        counts: Counter[str] = Counter()
        for name, count in self._n_sets_with_name.items():
            counts[spellings[name]] += count
        return counts

    def share_no_name(self) -> bool:
        """Tell whether there are several trees, and no taxon is in two of them."""
        is_each_alone = 1 < len(self.sets) == len(self.trees)
        return is_each_alone and max(self.count_sets(Spellings()).values()) == 1

    def places(self, taxa: Sequence[str]) -> Integers:
        """Return the place in `taxa`, or -1, of each name of each set, from `starts` on."""
        place_of_key = {taxon_key(taxon): place for place, taxon in enumerate(taxa)}
        place_of = {name: place_of_key.get(taxon_key(name), -1) for name in self._n_sets_with_name}
        names = chain.from_iterable(self.sets)
        return np.fromiter(map(place_of.__getitem__, names), np.int64, self.starts[-1])

    def presence(self, taxa: Sequence[str]) -> NDArray[np.bool_]:
        """Return whether each set, in a row, holds each of `taxa`."""
        table = np.zeros((len(self.sets), len(taxa) + 1), bool)
        table[np.repeat(np.arange(len(self.sets)), np.diff(self.starts)), self.places(taxa)] = True
        return table[:, :-1]
