"""Find out early whether the trees in some files, and the work on them, will fit in memory."""

import bisect
import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence

from sktrop._files.compression import FilePath, source_at
from sktrop._files.text import TextFile
from sktrop._support import limits
from sktrop._support.advice import Advice
from sktrop.trees._io.folders import is_folder, open_tree_files
from sktrop.trees._io.formats import find_trees
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.read import tree_bytes
from sktrop.trees._io.sampling import Sampling
from sktrop.trees._tree import Tree

WorkBytes = Callable[[int, int, float], float]  # from the numbers of trees, taxa and tips

_COUNTED_BYTES, _COUNTED_TREES = 1 << 25, 1000  # of each file; the rest is judged by its size
_WORTH_COUNTING = 1 / 64  # of memory. Most inputs never get there, and are read only once.
_ROOM_TO_WORK = 4  # copies of the vectors that an advised thinning leaves room for, at least
_USABLE = 0.8  # of memory is counted on, since libraries and threads take their share later


def _estimate_count(file: TextFile) -> int:
    n_trees = n_read = 0
    for n_trees, _ in enumerate(find_trees(file, Notes()), 1):
        # Just after more is read, the trees that were counted are those of the bytes before.
        if file.bytes.n_read > n_read:
            if n_read and n_trees > _COUNTED_TREES and file.bytes.n_expanded > _COUNTED_BYTES:
                return round(n_trees * (file.bytes.source.size or 0) / n_read)
            n_read = file.bytes.n_read
    return n_trees


def estimate_counts(paths: Sequence[FilePath], encoding: str | None) -> list[int]:
    """Return about how many trees each file holds, without parsing."""
    return [
        _estimate_count(file)
        for path in paths
        for file, _ in open_tree_files(path, encoding, Notes())
    ]


def _is_pipe(path: FilePath) -> bool:
    return source_at(path).size is None and not is_folder(path)


class MemoryForecast:
    """Watches the trees as they are read, and refuses as soon as they and the work cannot fit.

    `taxa` is as in `TreeVectorizer`. `work` gives the bytes that are needed beside the trees, or
    is a number of copies of their vectors.
    """

    def __init__(
        self,
        paths: Sequence[FilePath],
        sampling: Sampling,
        encoding: str | None,
        taxa: str | Collection[str],
        work: WorkBytes | float,
    ) -> None:
        self._paths, self._sampling, self._encoding = paths, sampling, encoding
        self._choice, self._work = taxa, work
        self._ceiling = limits.memory_ceiling()
        self._taxa: set[str] | None = None
        self._has_pipe = any(map(_is_pipe, paths))
        self._n_read = self._n_tips = self._tree_bytes = 0
        self._counts: Counter[int] | None = None  # how many files have each number of trees

    def watch(self, batch: list[Tree]) -> None:
        """Take note of more trees."""
        self._n_read += len(batch)
        self._n_tips += sum([len(tree.taxa) for tree in batch])
        self._tree_bytes += tree_bytes(batch)
        for taxa in {id(tree.taxa): tree.taxa for tree in batch}.values():
            if self._taxa is None:
                self._taxa = set(taxa)
            elif self._choice == "shared":
                self._taxa.intersection_update(taxa)
            else:
                self._taxa.update(taxa)
        # Shared taxa may yet become fewer, and the trees in a pipe cannot be counted ahead.
        if self._choice == "shared" or self._has_pipe:
            return
        if self._counts is None and self._size(self._n_read) > _WORTH_COUNTING * self._ceiling:
            self._counts = Counter(estimate_counts(self._paths, self._encoding))
        if self._counts is not None:
            self._require(self._counts, self._n_kept(self._counts, self._sampling.thin))

    def finish(self, trees: list[Tree]) -> None:
        """Check again, now that all of the trees and taxa are known."""
        if self._size(len(trees)) > self._ceiling:
            last_numbers = {tree.source: tree.number or 0 for tree in trees}
            self._require(Counter(last_numbers.values()), len(trees))

    @property
    def _n_taxa(self) -> int:
        return len(self._taxa or () if isinstance(self._choice, str) else self._choice)

    def _size(self, n_trees: int, least_copies: float = 0) -> float:
        """Return the bytes for `n_trees` that are like those read so far."""
        if self._n_taxa > limits.MAX_TAXA:  # the vectorizer says what to do about that
            return 0
        times_those_read = n_trees / max(self._n_read, 1)
        if callable(self._work):
            work = self._work(n_trees, self._n_taxa, times_those_read * self._n_tips)
        else:
            work = max(self._work, least_copies) * 8 * n_trees * math.comb(self._n_taxa, 2)
        return times_those_read * self._tree_bytes + work

    def _n_kept(self, counts: Counter[int], thin: int) -> int:
        sampling = self._sampling._replace(thin=thin)
        return sum(n_files * sampling.n_kept(n_trees) for n_trees, n_files in counts.items())

    def _require(self, counts: Counter[int], n_trees: int) -> None:
        if (size := self._size(n_trees)) <= self._ceiling:
            return

        def leaves_room(thin: int) -> bool:
            return self._size(self._n_kept(counts, thin), _ROOM_TO_WORK) <= _USABLE * self._ceiling

        steps = range(1, max(counts) + 1)
        too_small = bisect.bisect(steps, False, key=leaves_room)
        problem = (
            f"The work on about {n_trees:,} trees of {self._n_taxa:,} taxa would take "
            f"{limits.format_size(size)}, and at most {limits.format_size(self._ceiling)} of "
            "memory is available."
        )
        if too_small < len(steps):
            remedy = f"Keep fewer trees with --thin {steps[too_small]}, or fewer taxa with --taxa."
        else:  # thinning keeps the first tree of every file
            remedy = "Name fewer files, or keep fewer taxa with --taxa."
        raise limits.TooLargeError(Advice(problem, remedy))
