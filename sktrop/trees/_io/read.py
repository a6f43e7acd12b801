"""Read files of trees, with burn-in and thinning."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager

from sktrop._files.compression import FilePath, source_at
from sktrop._files.text import check_encoding
from sktrop._support.limits import require_memory
from sktrop._support.parameters import Rule, check_arguments, either, integer, number
from sktrop.trees._io.build import TreeBuilder
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.rename import RENAME, Rename, Renamer
from sktrop.trees._io.sampling import Sampling, sampled_trees
from sktrop.trees._tree import Tree, locate

BYTES_PER_TREE = 300
BYTES_PER_TAXON = 40

_BURNIN = either(integer(0), number(0, 1))
_ENCODING = Rule(lambda value: value is None or isinstance(value, str), "None or a str")


def tree_bytes(trees: list[Tree]) -> int:
    """Return about how much memory `trees` take."""
    varying = sum([BYTES_PER_TAXON * len(tree.taxa) + len(tree._labels) for tree in trees])
    return BYTES_PER_TREE * len(trees) + varying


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
    for path in listed:
        source_at(path)  # a mistyped last file should not wait for the others to be read
    return listed


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Trees hold no cycles, and searching them for some would take a quarter of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_watched(
    paths: FilePath | Iterable[FilePath],
    sampling: Sampling,
    encoding: str | None,
    rename: Rename | None,
    watch: Callable[[list[Tree]], object] = len,
) -> list[Tree]:
    """Do the work of `read_trees`, and show each batch of trees to `watch`."""
    paths = _as_paths(paths)
    check_encoding(encoding)
    renamer, size = Renamer(rename, encoding), 0
    entries = sampled_trees(paths, sampling, encoding)
    with _collector_paused(), Notes() as notes, closing(entries):
        builder = TreeBuilder(notes, renamer)
        for batch in builder.add(entries):
            watch(batch)
            size += tree_bytes(batch)
            require_memory(
                size,
                f"{locate(batch[-1].source, batch[-1].number)}: the trees up to here",
                "Keep fewer with thin or burnin.",
                "Keep fewer with --thin or --burnin.",
            )
        if not (trees := builder.finish()):
            raise ValueError(
                f"{os.fsdecode(paths[0])} holds no trees where they were looked for. "
                "Check the run that should have written them."
            )
        if renamer.is_idle:
            notes.add(
                "rename", f"No tip was renamed: none matched, as {trees[0].taxa[0]!r} did not."
            )
    return trees


def read_trees(
    paths: FilePath | Iterable[FilePath],
    *,
    burnin: float = 0,
    thin: int = 1,
    encoding: str | None = None,
    rename: Rename | None = None,
) -> list[Tree]:
    """Read phylogenetic trees from Newick, NEXUS, NeXML or PhyloXML files.

    The format and the compression (gzip, bzip2 or xz) are told from the content. Tables with a
    column of Newick, as RevBayes writes them, are read too. An underscore and a space in a name
    are the same, and the first spelling is kept.

    Parameters
    ----------
    paths : path or iterable of paths
        The files, which are read in this order. A folder, or a zip or tar archive, stands for its
        files of trees, and each tree is named after its file. ``"-"`` is standard input.
    burnin : int or float, default=0
        The trees to skip at the start of each file: a count, or a fraction below 1 of the
        file's trees, rounded down.
    thin : int, default=1
        After the burn-in, keep the first tree of each file and every `thin`-th one from there.
    encoding : str, default=None
        The encoding of files that do not show their own, such as ``"shift_jis"``. By default they
        are UTF-8, or else Windows-1252 with a warning.
    rename : mapping, path or pattern, default=None
        New names for the tips: a mapping from old names to new, the path of a table with those
        two columns, or a regular expression. With groups, as in ``"^([^_]+)"``, the new name is
        what they match. Without, as in ``"_gene[0-9]+"``, the match is removed. Other names stay.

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
        If something is skipped, such as a last tree that is cut off or an ``NA``, if a file is
        not Unicode, or if branch lengths are negative (they are kept).

    See Also
    --------
    Tree : The record of one tree.
    TreeVectorizer : Turn trees into rows of path lengths.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sktrop.trees import read_trees
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "genes.nwk")
    ...     _ = path.write_text("((A_1:1,B_1:1):1,C_1:2); ((A_2:1,C_2:1):2,B_2:3);")
    ...     trees = read_trees(path, burnin=1, rename="_[0-9]+")
    >>> [(tree.number, tree.to_newick()) for tree in trees]
    [(2, '((A:1.0,C:1.0):2.0,B:3.0);')]
    """
    check_arguments(
        "read_trees",
        burnin=(burnin, _BURNIN),
        thin=(thin, integer(1)),
        encoding=(encoding, _ENCODING),
        rename=(rename, RENAME),
    )
    return read_watched(paths, Sampling(burnin, thin), encoding, rename)
