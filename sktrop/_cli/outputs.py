"""Refuse, before the slow work, outputs that would fail or overwrite an input or each other."""

import importlib.util
import os
import stat
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

from sktrop._cli.arguments import FIGURE_FORMATS
from sktrop._cli.writing import (
    STANDARD_STREAM,
    is_standard_output,
    is_stream,
    missing_folders,
    status_of,
    try_writing_in,
    write_outputs,
)

__all__ = ["EXPLORE_FILES", "check_folder", "check_outputs", "plot_format", "write_outputs"]

EXPLORE_FILES = (
    "trees.csv", "medians.nwk", "consensus.nwk", "branches.csv", "votes.csv.gz", "regions.csv",
    "outliers.csv", "taxa.csv", "pruned.nwk", "report.html", "summary.txt",
    *(f"{name}.{suffix}" for name in ("map", "consensus", "genome") for suffix in FIGURE_FORMATS),
)  # fmt: skip


def plot_format(path: str) -> str:
    """Return the picture format that `path` asks for."""
    if (suffix := Path(path).suffix[1:].lower()) not in FIGURE_FORMATS:
        raise ValueError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    return suffix


def _identity(path: str, standard: str = "stdout") -> object:
    """Return what all names of a file share. Terminals and /dev/null never clash."""
    if (status := status_of(path, standard)) is None:
        return standard if path == STANDARD_STREAM else os.path.normcase(os.path.realpath(path))
    if stat.S_ISCHR(status.st_mode) or stat.S_ISSOCK(status.st_mode) or not status.st_ino:
        return object()
    return status.st_dev, status.st_ino


def _input_files(inputs: Iterable[str]) -> Iterator[str]:
    """Yield the inputs, with a folder's files in its place. An absent one is an error."""
    for path in inputs:
        if path != STANDARD_STREAM and stat.S_ISDIR(os.stat(path).st_mode):
            yield from (os.path.join(path, name) for name in os.listdir(path))
        else:
            yield path


def _check_distinct(outputs: Iterable[tuple[str, str]], inputs: Iterable[str], remedy: str) -> None:
    """Refuse an output, given by its path and its wording, that is an input or another output."""
    taken = {
        _identity(path, "stdin"): "standard input"
        if path == STANDARD_STREAM
        else f"the input {path}"
        for path in _input_files(inputs)
    }
    for path, name in outputs:
        if (identity := _identity(path)) in taken:
            raise ValueError(f"{name} is the same file as {taken[identity]}. {remedy}")
        taken[identity] = name


def _check_writable(flag: str, path: str) -> None:
    if not os.path.basename(path) or os.path.isdir(path):
        raise ValueError(f"{flag} {path!r} names no file. Give a file's name, not a folder's.")
    if is_standard_output(path):
        if sys.stdout is None:
            raise ValueError(f"Standard output is closed. Name a file with {flag}.")
        return
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise ValueError(f"{flag} {path} is read-only. Choose another name.")
    if not is_stream(path):
        try_writing_in(Path(os.path.realpath(path)).parent, path)


def check_folder(folder: str, names: Iterable[str], inputs: Iterable[str]) -> None:
    """Refuse a folder in which the files `names` could not be written, or would replace an input.

    The folder need not exist, and is not made here: `write_outputs` does that.
    """
    if folder in ("", STANDARD_STREAM):
        raise ValueError(f"-o {folder!r} names no folder. Give one, as in -o results.")
    paths = [os.path.join(folder, name) for name in names]
    _check_distinct(((path, path) for path in paths), inputs, "Choose another folder with -o.")
    if not os.path.isdir(folder):
        if not (missing := missing_folders(Path(os.path.realpath(folder)))):
            raise ValueError(f"-o {folder} is a file. Give a folder's name.")
        try_writing_in(missing[0].parent, folder)
        return
    for path in paths:
        if os.path.isdir(path):
            raise ValueError(f"{path} is a folder, so that file cannot be written. Move it away.")
        _check_writable("-o", path)


def _check_files(options: Namespace, inputs: list[str]) -> None:
    if options.plot is not None:
        plot_format(options.plot)
        if importlib.util.find_spec("matplotlib") is None:
            raise ValueError("--plot needs Matplotlib. Install it with: pip install matplotlib")
    given = {"-o": options.output, "--plot": options.plot, "--medians": options.medians}
    paths = {flag: path for flag, path in given.items() if path is not None}
    for flag, path in paths.items():
        _check_writable(flag, path)
    outputs = (
        (path, "standard output" if path == STANDARD_STREAM else f"{flag} {path}")
        for flag, path in paths.items()
    )
    _check_distinct(outputs, inputs, "Choose another name.")


def check_outputs(options: Namespace) -> None:
    """Refuse now what could otherwise fail, or do harm, after the slow work of the command."""
    inputs = list(options.files)
    if options.rename is not None and os.path.isfile(options.rename):  # or else it is a pattern
        inputs.append(options.rename)
    if options.command != "explore":
        _check_files(options, inputs)
        return
    others = (options.metadata, options.positions, options.species_tree)
    inputs += [path for path in others if path is not None]
    check_folder(options.output, EXPLORE_FILES, inputs)
