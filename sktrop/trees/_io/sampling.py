"""Number the trees of each file, and keep those that burn-in and thinning ask for."""

import itertools
import math
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from sktrop._files.compression import ByteFile, FilePath
from sktrop._files.text import TextFile
from sktrop._support.advice import Advice
from sktrop.trees._io.batches import Entry
from sktrop.trees._io.folders import open_tree_files
from sktrop.trees._io.formats import FORMATS, find_trees
from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.notes import Notes
from sktrop.trees._tree import locate


class Sampling(NamedTuple):
    """Which trees of a file to keep."""

    burnin: float = 0
    thin: int = 1
    by_replicate: bool = False  # thin each run of a file by itself, since their rows may alternate

    def n_skipped(self, n_trees: int) -> int:
        """Return the burn-in of a file of `n_trees`. 0.29 of 100 is 29, not 28."""
        if 0 < self.burnin < 1:
            return math.floor(Fraction(str(self.burnin)) * n_trees)
        return int(self.burnin)

    def n_kept(self, n_trees: int) -> int:
        """Return how many of a file's `n_trees` are kept."""
        return len(range(self.n_skipped(n_trees), n_trees, self.thin))


def _count_again(file: TextFile) -> int:
    with TextFile(ByteFile(file.bytes.source), file.encoding) as again:
        return sum(not raw.cut_off for raw in find_trees(again, Notes()))


def _named(trees: Iterator[RawTree], stem: str) -> Iterator[RawTree]:
    """Name trees after their file. Among several, a tree's own name says more."""
    first_two = list(itertools.islice(trees, 2))
    for raw in itertools.chain(first_two, trees):
        yield raw if raw.name and len(first_two) > 1 else raw._replace(name=stem)


def _sample(
    file: TextFile, trees: Iterable[RawTree], sampling: Sampling, notes: Notes
) -> Iterator[Entry]:
    name, n_trees = file.name, 0
    if 0 < sampling.burnin < 1 and file.bytes.source.size is None:  # a pipe cannot be read twice
        trees = list(trees)
        n_trees = sum(not raw.cut_off for raw in trees)
    elif 0 < sampling.burnin < 1:
        n_trees = _count_again(file)
    n_skipped, thin, number = sampling.n_skipped(n_trees), int(sampling.thin), 0
    n_seen: Counter[str | None] = Counter()  # of each replicate, after the burn-in
    kept: set[str | None] = set()
    for number, raw in enumerate(trees, 1):
        if raw.cut_off:
            where, number = locate(name, number, raw.name), number - 1
            if not number:
                raise ValueError(
                    f"{where}: the only tree is cut off. Complete it, or let the run go on."
                )
            problem = f"{where}: the last tree is cut off, as by a run still going,"
            notes.add("such files", f"{problem} and was dropped.")
            break
        if number <= n_skipped:
            continue
        place = n_seen[raw.replicate] if sampling.by_replicate else number - n_skipped - 1
        n_seen[raw.replicate] += 1
        if place % thin == 0:
            kept.add(raw.replicate)
            if raw.newick:
                yield name, number, raw
            else:
                problem = (
                    f"{locate(name, number, raw.name)}, line {raw.line}: skipped a missing tree."
                )
                notes.add("missing trees", Advice(problem, "The others keep their numbers."))
    else:
        if number and file.truncated:
            problem = f"{name} ends early, as in a run still going."
            notes.add("such files", f"{problem} Its {number:,} trees were read.")
    if lost := [str(key) for key, n in n_seen.items() if n > thin and key not in kept]:
        problem = f"{name}: rows alternate, so thinning lost replicate {', '.join(lost)}."
        remedy = "Thin by a number that shares no factor with the number of runs"
        notes.add("such files", Advice(problem, f"{remedy}.", f"{remedy}, or add --runs."))
    if number and not sampling.n_kept(number):
        rest = f"{sampling.burnin} leaves none of its {number:,} trees. Lower"
        raise ValueError(Advice(f"{name}:", f"burnin={rest} burnin.", f"--burnin {rest} --burnin."))


def _entries_at(
    path: FilePath, sampling: Sampling, encoding: str | None, notes: Notes
) -> Iterator[Entry]:
    for file, stem in open_tree_files(path, encoding, notes):
        try:
            trees = find_trees(file, notes)
            if (first := next(trees, None)) is not None:
                trees = itertools.chain([first], trees)
                yield from _sample(file, _named(trees, stem) if stem else trees, sampling, notes)
            elif stem:
                notes.add("files without trees", f"Skipped {file.name}, which holds no trees.")
            else:
                is_pipe = file.bytes.source.size is None
                piped = " A numeric table cannot come from a pipe." if is_pipe else ""
                raise ValueError(f"{file.name} holds no trees. Give {FORMATS} with trees.{piped}")
        finally:
            if file.legacy_encoding:
                notes.add("files that are not UTF-8", file.encoding_advice())


def sampled_trees(
    paths: Iterable[FilePath], sampling: Sampling, encoding: str | None
) -> Generator[Entry, None, None]:
    """Yield the trees to keep, unparsed, and warn at the end of each path."""
    for path in paths:
        with Notes() as notes:
            yield from _entries_at(path, sampling, encoding, notes)
