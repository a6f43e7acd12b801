"""Turn the files on the command line into rows of numbers, each with its origin."""

import warnings
from argparse import Namespace
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from sktrop._cli.messages import shows_progress
from sktrop._support.arrays import Floats
from sktrop._support.limits import MAX_MAGNITUDE
from sktrop._tables.numeric import NumericTable, read_table
from sktrop.trees import Tree, TreeVectorizer
from sktrop.trees._io.estimate import MemoryForecast, WorkBytes
from sktrop.trees._io.folders import holds_trees
from sktrop.trees._io.read import read_watched
from sktrop.trees._io.sampling import Sampling


class Origin(NamedTuple):
    """Where a row came from."""

    file: str
    number: int  # in the file, from 1
    name: str


@dataclass
class InputRows:
    """The rows of numbers that the trees or tables on the command line give."""

    X: Floats
    origins: list[Origin]
    taxa: list[str] | None  # None for tables
    column_names: list[str] | None = None  # of tables that have them
    notes: list[str] = field(default_factory=list)  # what was skipped or interpreted in tables

    @property
    def unit(self) -> str:
        """What a row is called."""
        return "row" if self.taxa is None else "tree"

    def locate(self, row: int) -> str:
        """Return the words that point to a row."""
        file, number, name = self.origins[row]
        return f"{file}, {self.unit} {number}" + (f" ({name!r})" if name else "")

    def name_column(self, column: int) -> str:
        """Return the words that point to a column."""
        if self.taxa is not None:
            first, second = (self.taxa[k[column]] for k in np.triu_indices(len(self.taxa), 1))
            return f"the path from {first!r} to {second!r}"
        return f"column {repr(self.column_names[column]) if self.column_names else column + 1}"


def read_input_trees(options: Namespace, work: WorkBytes | float = 1) -> list[Tree]:
    """Read the trees that the command line names, and show the progress.

    If they and the `work`, by default their vectors, would not fit in memory, say so early.
    """
    sampling = Sampling(options.burnin, options.thin, by_replicate=getattr(options, "runs", False))
    forecast = MemoryForecast(options.files, sampling, options.encoding, options.taxa, work)
    with tqdm(desc="Reading", unit=" trees", leave=False, disable=not shows_progress()) as bar:

        def watch(batch: list[Tree]) -> None:
            bar.update(len(batch))
            forecast.watch(batch)

        trees = read_watched(options.files, sampling, options.encoding, options.rename, watch)
    forecast.finish(trees)
    return trees


def _read_trees(options: Namespace) -> InputRows:
    trees = read_input_trees(options)
    vectorizer = TreeVectorizer(
        taxa=options.taxa,
        missing="nan" if options.missing == "impute" else "raise",
        scale=options.scale,
        branch_lengths=not options.no_branch_lengths,
        rooted=not options.unrooted,
    )
    X, taxa = vectorizer.fit_transform(trees), vectorizer.taxa_.tolist()
    if options.taxa == "shared":
        n_seen = len(set().union(*{tree.taxa for tree in trees}))
        if n_seen > len(taxa):
            message = f"Only {len(taxa):,} of {n_seen:,} taxa are in every tree, and were kept."
            warnings.warn(message, stacklevel=1)
    origins = [Origin(tree.source or "", tree.number or 0, tree.name or "") for tree in trees]
    return InputRows(X, origins, taxa)


def _in_columns_of(first: NumericTable, table: NumericTable) -> Floats | None:
    """Return the values of `table` in the column order of `first`; None if the columns differ."""
    wanted, names = first.column_names, table.column_names
    if table.values.shape[1] != first.values.shape[1]:
        return None
    if wanted is None or names is None or names == wanted:
        return table.values
    position = {name: column for column, name in enumerate(names)}
    if len(position) < len(names) or position.keys() != set(wanted):
        return None
    return table.values[:, [position[name] for name in wanted]]


def _read_tables(options: Namespace) -> InputRows:
    for flag, is_set in (
        ("--burnin", options.burnin),
        ("--thin", options.thin > 1),
        ("--taxa", options.taxa != "all"),
        ("--rename", options.rename is not None),
        ("--scale", options.scale),
        ("--no-branch-lengths", options.no_branch_lengths),
        ("--unrooted", options.unrooted),
    ):
        if is_set:
            raise ValueError(f"{flag} is for trees, and {options.files[0]} is a table.")
    tables = [(path, read_table(path, options.encoding)) for path in options.files]
    first_path, first = next((pair for pair in tables if pair[1].column_names), tables[0])
    parts, origins = [], []
    for path, table in tables:
        if (values := _in_columns_of(first, table)) is None:
            raise ValueError(f"{path} has other columns than {first_path}. Give them the same.")
        parts.append(values)
        names = table.row_names or [""] * len(values)
        origins += [Origin(path, number, name) for number, name in enumerate(names, 1)]
    if first.values.shape[1] < 2:
        raise ValueError(f"{first_path} has one column of numbers, and a distance needs two.")
    X = np.vstack(parts) if len(parts) > 1 else parts[0]
    notes = [f"{path}: {note}" for path, table in tables for note in table.notes]
    return InputRows(X, origins, None, first.column_names, notes)


def _fill_gaps(sample: InputRows, *, allowed: bool) -> None:
    gaps = np.isnan(sample.X)
    if not gaps.any():
        return
    if not allowed:
        row, column = divmod(int(gaps.argmax()), gaps.shape[1])
        raise ValueError(
            f"{sample.locate(row)} has no value for {sample.name_column(column)}. "
            "Fill it in, or use --missing impute."
        )
    if (is_blank := gaps.all(axis=1)).any():
        lack = "no values" if sample.taxa is None else "fewer than two of the taxa"
        raise ValueError(f"{sample.locate(int(is_blank.argmax()))} has {lack}. Remove it.")
    if (is_unknown := gaps.all(axis=0)).any():
        remedy = "Remove it." if sample.taxa is None else "Leave one of them out with --taxa."
        raise ValueError(
            f"No {sample.unit} has a value for {sample.name_column(int(is_unknown.argmax()))}, "
            f"so it cannot be imputed. {remedy}"
        )
    sample.X = np.where(gaps, np.nanmedian(sample.X, axis=0), sample.X)
    warnings.warn(
        f"Imputed {gaps.sum():,} of {gaps.size:,} values, in {gaps.any(axis=1).sum():,} of "
        f"{len(gaps):,} {sample.unit}s, with the median of the other {sample.unit}s.",
        stacklevel=1,
    )


def read_input_rows(options: Namespace) -> InputRows:
    """Read trees or tables, whichever the files hold."""
    kinds = {holds_trees(path, options.encoding): path for path in options.files}
    if len(kinds) > 1:
        raise ValueError(
            f"{kinds[True]} holds trees, and {kinds[False]} does not. Give files of one kind."
        )
    sample = _read_trees(options) if True in kinds else _read_tables(options)
    _fill_gaps(sample, allowed=options.missing == "impute")
    if max(sample.X.max(), -sample.X.min()) > MAX_MAGNITUDE:
        row, column = divmod(int(np.abs(sample.X).argmax()), sample.X.shape[1])
        raise ValueError(
            f"{sample.locate(row)} has {sample.X[row, column]:g} for {sample.name_column(column)}, "
            f"and the limit is {MAX_MAGNITUDE:g}. Correct or rescale it."
        )
    return sample
