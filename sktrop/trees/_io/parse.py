"""Parse Newick with DendroPy, and keep a small record of each tree."""

import io
import math
import re
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import dendropy
from dendropy.utility.error import DataParseError

from sktrop._support.limits import MAX_MAGNITUDE
from sktrop._support.warn import warn
from sktrop.trees._io.statements import RawTree, mask, unmask
from sktrop.trees._io.syntax import MAX_DEPTH, MEND, check_leaf_count, check_newick
from sktrop.trees._names import Spellings, list_names
from sktrop.trees._tree import Tree, locate

_BATCH = 1 << 16  # characters for each DendroPy reader, which takes as long to set up as a tree
_SHALLOW = 200  # groups that fit in any usual recursion limit
_RECURSION_LOCK = threading.Lock()
_NEXUS_PUNCTUATION = re.compile(r'[{}=\\"]')  # DendroPy would end a name there


def _next_tree(reader: Iterator[Any], n_groups: int) -> Any:
    if n_groups <= _SHALLOW:
        return next(reader)
    # DendroPy recurses once for each level. Calls within Python use no C stack, so this is safe.
    with _RECURSION_LOCK:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(limit + min(n_groups, MAX_DEPTH))
        try:
            return next(reader)
        finally:
            sys.setrecursionlimit(limit)


def _syntax_problem(error: DataParseError) -> str:
    message = " ".join(unmask(str(error.message)).split())[:200]
    if "after reading label" in message:
        found = message.rpartition("found ")[2]
        return f"{found} follows a name. Put quotes around a name with spaces, or add a ','."
    return f"broken syntax ({message}). {MEND}"


def _batches(trees: Iterable[tuple[int, RawTree]]) -> Iterator[list[tuple[int, RawTree]]]:
    batch, size = [], 0
    for number, raw in trees:
        batch.append((number, raw))
        size += len(raw.newick)
        if size >= _BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


class TreeBuilder:
    """Makes `Tree` records that share their spellings and their tuples of taxa."""

    def __init__(self) -> None:
        self._spellings = Spellings()
        self._positions: dict[frozenset[str], tuple[tuple[str, ...], dict[str, int]]] = {}
        self._first_negative = ""
        self._n_negative = 0

    def parse(self, trees: Iterable[tuple[int, RawTree]], source: str | None) -> Iterator[Tree]:
        """Yield a record for each numbered tree."""
        for batch in _batches(trees):
            text = "".join(raw.newick + ";" for _, raw in batch)
            reader = iter(
                dendropy.Tree.yield_from_files(
                    [io.StringIO(_NEXUS_PUNCTUATION.sub(lambda mark: mask(mark[0]), text))],
                    schema="newick",
                    preserve_underscores=True,
                    suppress_leaf_node_taxa=True,  # its taxa would ignore case
                    extract_comment_metadata=False,
                )
            )
            for number, raw in batch:
                try:
                    check_newick(raw.newick)
                    parsed = _next_tree(reader, raw.newick.count("("))
                    parsed.is_rooted = raw.rooted
                    tree = self._record(parsed, raw.name, source, number, raw.rename)
                    if len(tree.taxa) != raw.newick.count(",") + 1:
                        raise ValueError(f"text follows its last ')'. {MEND}")
                except (DataParseError, ValueError) as error:
                    problem = _syntax_problem(error) if isinstance(error, DataParseError) else error
                    line = f", line {raw.line}" if source else ""
                    raise ValueError(
                        f"{locate(source, number, raw.name)}{line}: {problem}"
                    ) from None
                yield tree

    def convert(self, tree: Any, number: int) -> Tree:
        """Return the record of a DendroPy tree."""
        name = tree.label or None
        try:
            return self._record(tree, name, None, number, None)
        except ValueError as error:
            raise ValueError(f"{locate(None, number, name)}: {error}") from None

    def warn_of_negative_lengths(self) -> None:
        """Warn once for all the trees with a negative branch since the last call."""
        n_others, self._n_negative = self._n_negative - 1, 0
        if n_others >= 0:
            others = f", and in {n_others:,} more of the trees" if n_others else ""
            warn(
                f"{self._first_negative}: negative branch lengths here{others}. "
                "They are used as they are."
            )

    def _record(
        self,
        parsed: Any,
        name: str | None,
        source: str | None,
        number: int,
        rename: Callable[[str], str] | None,
    ) -> Tree:
        parents: list[int] = []
        lengths: list[float] = []
        labels: dict[int, str] = {}
        negative = False
        stack = [(parsed.seed_node, -1)]
        while stack:
            node, parent = stack.pop()
            position = len(parents)
            parents.append(parent)
            length = node.edge.length
            if length is None:
                length = math.nan
            elif not 0 <= length <= MAX_MAGNITUDE:
                if not abs(length) <= MAX_MAGNITUDE:
                    raise ValueError(f"it has a branch of length {length}. {MEND}")
                negative = negative or parent >= 0
            lengths.append(length)
            if children := node.child_nodes():
                for child in reversed(children):
                    stack.append((child, position))
            elif label := node.label if node.taxon is None else node.taxon.label:
                label = unmask(str(label))
                labels[position] = self._spellings[rename(label) if rename else label]
            else:
                raise ValueError(f"a leaf has no name. {MEND}")

        taxa, positions = self._sorted_taxa(list(labels.values()))
        leaves = [-1] * len(parents)
        for position, label in labels.items():
            leaves[position] = positions[label]
        if negative:
            if not self._n_negative:
                self._first_negative = locate(source, number, name)
            self._n_negative += 1
        return Tree(
            taxa=taxa,
            parents=parents,
            lengths=lengths,
            leaves=leaves,
            name=name,
            source=source,
            number=number,
            rooted=parsed.is_rooted,
        )

    def _sorted_taxa(self, labels: list[str]) -> tuple[tuple[str, ...], dict[str, int]]:
        distinct = frozenset(labels)
        if len(distinct) < len(labels):
            repeated = [label for label, count in Counter(labels).items() if count > 1]
            raise ValueError(
                f"more than one leaf is named {list_names(repeated)}. "
                "Give each leaf a name of its own, or keep one copy."
            )
        if distinct not in self._positions:
            check_leaf_count(len(labels))
            if len(self._positions) >= 64:  # with missing taxa, each tree may have its own set
                self._positions.clear()
            taxa = tuple(sorted(distinct))
            self._positions[distinct] = taxa, {taxon: k for k, taxon in enumerate(taxa)}
        return self._positions[distinct]
