"""Read files of trees, with burn-in and thinning."""

import math
import numbers
import os
from collections.abc import Iterable, Iterator
from fractions import Fraction

from sktrop._support.limits import require_memory
from sktrop._support.warn import warn
from sktrop.trees._io.formats import find_trees
from sktrop.trees._io.parse import TreeBuilder
from sktrop.trees._io.statements import RawTree
from sktrop.trees._io.text import FilePath, TextFile
from sktrop.trees._tree import Tree, locate

_BYTES_PER_TREE = 300
_BYTES_PER_TAXON = 40
_MEMORY_CHECK_STEP = 1 << 24


def _as_paths(paths: FilePath | Iterable[FilePath]) -> list[FilePath]:
    one = isinstance(paths, str | bytes | os.PathLike) or hasattr(paths, "read")
    listed: list = [paths] if one or not isinstance(paths, Iterable) else list(paths)
    if not listed:
        raise ValueError("No files were given. Pass a path or a list of paths.")
    for path in listed:
        if not isinstance(path, str | bytes | os.PathLike):
            raise TypeError(f"Expected the path of a file, got {type(path).__name__}.")
        if isinstance(path, str) and path.rstrip().endswith(";") and not os.path.exists(path):
            raise ValueError("read_trees takes paths. Pass Newick strings to TreeVectorizer.")
        os.stat(path)  # a mistyped last file should not wait for the others to be read
    return listed


def _check_sampling(burnin: float, thin: int) -> None:
    is_count = isinstance(burnin, numbers.Integral) and burnin >= 0
    is_fraction = isinstance(burnin, numbers.Real) and 0 <= burnin < 1
    if isinstance(burnin, bool) or not (is_count or is_fraction):
        raise ValueError(f"burnin must be a count of trees or a fraction below 1, got {burnin!r}.")
    if isinstance(thin, bool) or not isinstance(thin, numbers.Integral) or thin < 1:
        raise ValueError(f"thin must be a whole number of at least 1, got {thin!r}.")


def _whole_trees(file: TextFile) -> Iterator[RawTree]:
    number = 0
    for number, raw in enumerate(find_trees(file), 1):
        if not raw.cut_off:
            yield raw
            continue
        where = locate(file.name, number, raw.name)
        if number == 1:
            raise ValueError(
                f"{where}: the only tree is cut off. Complete it, or let the run go on."
            )
        warn(f"{where}: the last tree is cut off, as by a run still going, and was dropped.")
        return
    if not number:
        raise ValueError(f"{file.name} holds no trees. Give Newick, NEXUS or NeXML with trees.")
    if file.truncated:
        warn(f"{file.name} ends early, as in a run still going. Its {number:,} trees were read.")


def _count_trees(path: FilePath) -> int:
    with TextFile(path) as file:
        return sum(not raw.cut_off for raw in find_trees(file))


def _sample(file: TextFile, burnin: float, thin: int) -> Iterator[tuple[int, RawTree]]:
    trees: Iterable[RawTree] = _whole_trees(file)
    n_skipped = int(burnin)
    if 0 < burnin < 1:
        if os.path.isfile(file.name):
            n_trees = _count_trees(file.name)
        else:  # a pipe cannot be read twice
            trees = list(trees)
            n_trees = len(trees)
        n_skipped = math.floor(Fraction(str(burnin)) * n_trees)  # 0.29 of 100 is 29, not 28
    number = 0
    for number, raw in enumerate(trees, 1):
        if number > n_skipped and (number - n_skipped - 1) % thin == 0:
            yield number, raw
    if number <= n_skipped:
        raise ValueError(
            f"{file.name}: burnin={burnin} leaves none of its {number:,} trees. Lower burnin."
        )


def iter_trees(
    paths: FilePath | Iterable[FilePath], *, burnin: float = 0, thin: int = 1
) -> Iterator[Tree]:
    """Yield the trees that `read_trees` returns, and stop before a list of them fills memory."""
    _check_sampling(burnin, thin)
    builder = TreeBuilder()
    size = checked = 0
    for path in _as_paths(paths):
        with TextFile(path) as file:
            for tree in builder.parse(_sample(file, burnin, thin), file.name):
                size += _BYTES_PER_TREE + _BYTES_PER_TAXON * len(tree.taxa)
                if size > checked + _MEMORY_CHECK_STEP:
                    checked = size
                    what = f"{locate(file.name, tree.number)}: the trees up to here"
                    require_memory(size, what, "Keep fewer with thin or burnin.")
                yield tree
        builder.warn_of_negative_lengths()


def read_trees(
    paths: FilePath | Iterable[FilePath], *, burnin: float = 0, thin: int = 1
) -> list[Tree]:
    """Read phylogenetic trees from Newick, NEXUS or NeXML files.

    The format, the encoding and gzip compression are told from the content. Tables with a
    column of Newick, as RevBayes writes them, are read too. An underscore and a space in a name
    are the same, and the first spelling is kept.

    Parameters
    ----------
    paths : path or iterable of paths
        The files, which are read in this order.
    burnin : int or float, default=0
        The trees to skip at the start of each file: a count, or a fraction below 1 of the
        file's trees, rounded down.
    thin : int, default=1
        After the burn-in, keep the first tree of each file and every `thin`-th one from there.

    Returns
    -------
    trees : list of Tree
        The trees, each with its file and its position there.

    Raises
    ------
    ValueError
        If a file holds no trees, or a tree is broken, repeats a name or is past a limit.
    OSError
        If a file cannot be opened.

    Warns
    -----
    UserWarning
        If a file's last tree is cut off (it is dropped), or branch lengths are negative (they
        are kept).

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sktrop.trees import read_trees
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "genes.nwk")
    ...     _ = path.write_text("((A:1,B:1):1,C:2); ((A:1,C:1):2,B:3);")
    ...     trees = read_trees(path, burnin=1)
    >>> [(tree.number, tree.to_newick()) for tree in trees]
    [(2, '((A:1.0,C:1.0):2.0,B:3.0);')]
    """
    return list(iter_trees(paths, burnin=burnin, thin=thin))
