"""Make `Tree` records from parsed batches: give the leaves their taxa, and check the result."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter, itemgetter

import numpy as np
from numpy.typing import NDArray

from sktrop._support.advice import Advice
from sktrop._support.limits import MAX_TAXA
from sktrop.trees._io.ancestors import NamedNodes, keep_ancestors
from sktrop.trees._io.batches import Entry, parsed_batches
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.rename import Renamer
from sktrop.trees._io.scanner import dialects
from sktrop.trees._io.scanner.masks import unmask
from sktrop.trees._io.scanner.nodes import BrokenTreeError, Nodes
from sktrop.trees._io.scanner.syntax import excess
from sktrop.trees._names import Spellings, list_names, on_one_line, taxon_key
from sktrop.trees._tree import Tree, locate, packed_trees

Taxa = tuple[str, ...]


def _where(entry: Entry) -> str:
    source, number, raw = entry
    return locate(source, number, raw.name)


def _misleading_problem(newick: bytes) -> str | None:
    """Return a fault that would otherwise pass, or be reported as another."""
    return dialects.network_problem(newick) or dialects.decimal_comma_problem(newick)


def _refuse_misleading(batch: list[Entry], nodes: Nodes) -> None:
    if any(b"#" in word for word in nodes.words):
        suspects: Iterable[int] = range(len(batch))
    else:  # the digits after a decimal comma are a leaf without a length
        bare_leaves = np.flatnonzero(np.isnan(nodes.lengths) & (nodes.labels >= 0))
        suspects = np.unique(nodes.trees_of(bare_leaves)).tolist()
    for index in suspects:
        newick = batch[index][2].newick
        if (b":" in newick or b"#" in newick) and (problem := _misleading_problem(newick)):
            raise BrokenTreeError(index, problem)


def _pieces(values: NDArray[np.generic], starts: NDArray[np.integer]) -> Iterable[bytes]:
    """Cut an array at `starts`, into bytes."""
    if not starts[-1]:
        return [b""] * (len(starts) - 1)
    if (np.diff(starts) == starts[1]).all():
        return values.view(f"V{starts[1] * values.itemsize}").tolist()
    cuts = (starts * values.itemsize).tolist()
    return map(values.tobytes().__getitem__, map(slice, cuts, cuts[1:]))


class TreeBuilder:
    """Collects `trees` that share their spellings and their tuples of taxa."""

    def __init__(self, notes: Notes, renamer: Renamer | None = None) -> None:
        self.trees: list[Tree] = []
        self.spellings = Spellings()
        self._notes, self._renamer = notes, renamer or Renamer()
        self._tuples: dict[Taxa, Taxa] = {}
        self._taxon_of: Callable[[str], str] | None = None
        self._taxa_of_words: dict[bytes, str] = {}  # for this `_taxon_of`
        self._named_nodes: dict[int, NamedNodes] = {}
        self._first_negative, self._n_negative = "", 0

    def add(self, entries: Iterable[Entry]) -> Iterator[list[Tree]]:
        """Parse and collect the trees. Yield each batch, for the caller to watch."""
        for batch, parse in parsed_batches(entries):
            try:
                trees = self._build(batch, parse())
            except BrokenTreeError as error:
                source, _, raw = entry = batch[error.index]
                line = f", line {raw.line}" if source else ""
                problem = _misleading_problem(raw.newick) or error
                raise ValueError(f"{_where(entry)}{line}: {problem}") from None
            self.trees += trees
            yield trees

    def finish(self) -> list[Tree]:
        """Return the trees, once all are added: a later one can show that a node is a taxon."""
        if self._named_nodes:
            listed = {taxon_key(name): name for name in self._renamer.new_names.values()}
            known = listed | self.spellings.first
            keep_ancestors(self.trees, self._named_nodes, known.get, self._notes)
        if self._n_negative:
            n_others = self._n_negative - 1
            others = f", and in {n_others:,} more of the trees" if n_others else ""
            problem = f"{self._first_negative}: negative branch lengths here{others}."
            self._notes.add("negative", f"{problem} They are used as they are.")
        return self.trees

    def _build(self, batch: list[Entry], nodes: Nodes) -> list[Tree]:
        if (taxon_of := batch[0][2].taxon_of) is not self._taxon_of:
            self._taxon_of, self._taxa_of_words = taxon_of, {}
        _refuse_misleading(batch, nodes)
        taxa, leaves = self._leaves(batch, nodes)
        self._note_oddities(batch, nodes)
        sources, numbers, raws = (list(map(itemgetter(k), batch)) for k in range(3))
        names, *marks = (map(attrgetter(field), raws) for field in ("name", "rooted", "replicate"))
        packed = (
            _pieces(values, nodes.starts) for values in (nodes.parents, nodes.lengths, leaves)
        )
        labels = _pieces(nodes.inner_labels, nodes.label_starts)
        return packed_trees(taxa, *packed, labels, names, sources, numbers, *marks)

    def _name(self, word: bytes) -> str:
        label = unmask(dialects.without_theta(word) if b"#" in word else word)
        return self._taxon_of(label) if self._taxon_of else label

    def _taxon(self, word: bytes) -> str:
        name = self._renamer(self._on_one_line(self._name(word)))
        return self.spellings[self._on_one_line(name)]

    def _on_one_line(self, name: str) -> str:
        """Newick has no way to write a line break in a name, which XML and NEXUS can hold."""
        if (mended := on_one_line(name)) != name:
            problem = f"The name {name[:100]!r} has a line break or the like, read as a space."
            self._notes.add("such names", problem)
        return mended

    def _taxa_of_labels(self, nodes: Nodes, labels: NDArray[np.intc]) -> dict[int, str]:
        taxa = {}
        for label in np.flatnonzero(np.bincount(labels)).tolist():
            word = nodes.words[label]
            if word not in self._taxa_of_words:
                try:
                    self._taxa_of_words[word] = self._taxon(word)
                except ValueError as error:
                    index = nodes.trees_of(np.flatnonzero(nodes.labels == label))[0]
                    raise BrokenTreeError(index, str(error)) from None
            taxa[label] = self._taxa_of_words[word]
        return taxa

    def _leaves(self, batch: list[Entry], nodes: Nodes) -> tuple[list[Taxa], NDArray[np.intc]]:
        """Return each tree's sorted taxa, and each node's position among them."""
        leaf_nodes = np.flatnonzero(nodes.labels >= 0)
        first_leaves = np.searchsorted(leaf_nodes, nodes.starts)
        if (counts := np.diff(first_leaves)).max() > MAX_TAXA:
            index = int(np.argmax(counts > MAX_TAXA))
            raise BrokenTreeError(index, str(excess(batch[index][2].newick)))
        labels = nodes.labels[leaf_nodes]
        taxon_of_label = self._taxa_of_labels(nodes, labels)
        taxa = sorted(set(taxon_of_label.values()))
        rank_of_taxon = {taxon: rank for rank, taxon in enumerate(taxa)}
        rank_of_label = np.zeros(len(nodes.words), np.intc)
        rank_of_label[list(taxon_of_label)] = [rank_of_taxon[t] for t in taxon_of_label.values()]

        ranks, tree_of_leaf = rank_of_label[labels], np.repeat(np.arange(len(batch)), counts)
        keys = tree_of_leaf * len(taxa) + ranks
        leaves = np.full(len(nodes.labels), -1, np.intc)
        if len(keys) == len(batch) * len(taxa) and np.bincount(keys).max() == 1:
            leaves[leaf_nodes] = ranks  # each tree has every taxon once
            return [self._shared(tuple(taxa))] * len(batch), leaves
        order = np.argsort(keys)
        if len(repeats := np.flatnonzero(np.diff(keys[order]) == 0)):
            index = tree_of_leaf[repeats[0]]
            raise BrokenTreeError(index, self._repeated(nodes, labels[tree_of_leaf == index]))
        leaves[leaf_nodes[order]] = np.arange(len(order)) - first_leaves[tree_of_leaf]
        names, cuts = np.array(taxa, object)[ranks[order]].tolist(), first_leaves.tolist()
        return [self._shared(tuple(names[cut])) for cut in map(slice, cuts, cuts[1:])], leaves

    def _shared(self, taxa: Taxa) -> Taxa:
        return self._tuples.setdefault(taxa, taxa)

    def _repeated(self, nodes: Nodes, labels: NDArray[np.intc]) -> str:
        """Say which of the leaves of one tree have the same name."""
        old_names: dict[str, list[str]] = {}
        for word in (nodes.words[label] for label in labels):
            old_names.setdefault(self._taxa_of_words[word], []).append(self._name(word))
        repeated = {taxon: names for taxon, names in old_names.items() if len(names) > 1}
        for taxon, names in repeated.items():
            if len(set(map(taxon_key, names))) > 1:
                return (
                    f"the tips {list_names(names)} would all be renamed {taxon!r}. "
                    "Give each a name of its own, or keep one copy in each tree."
                )
        return (
            f"more than one leaf is named {list_names(repeated)}. "
            "Give each leaf a name of its own, or keep one copy."
        )

    def _note_oddities(self, batch: list[Entry], nodes: Nodes) -> None:
        if len(negative := np.flatnonzero((nodes.lengths < 0) & (nodes.parents >= 0))):
            indices = np.unique(nodes.trees_of(negative))
            self._first_negative = self._first_negative or _where(batch[indices[0]])
            self._n_negative += len(indices)
        for entry in batch if nodes.had_additions else ():
            if dialects.has_two_numbers(entry[2].newick):
                problem = (
                    f"{_where(entry)}: of two numbers after ')', the last was read as the length."
                )
                self._notes.add("such trees", Advice(problem, "If it is a support, remove it."))
        named = np.flatnonzero(nodes.labels < -1)
        for node, index in zip(named.tolist(), nodes.trees_of(named).tolist(), strict=True):
            with contextlib.suppress(ValueError):  # a number that is no taxon's, such as a support
                name = self._renamer(self._name(nodes.words[-2 - nodes.labels[node]]))
                found = self._named_nodes.setdefault(len(self.trees) + index, [])
                found.append((node - int(nodes.starts[index]), name))
