"""Open the files of trees behind a path, which may be a folder or an archive."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from sktrop._files.archives import Member, archive_kind, open_archive
from sktrop._files.compression import STANDARD_INPUT, Allowance, ByteFile, FilePath, source_at
from sktrop._files.text import NotTextError, TextFile
from sktrop.trees._io.formats import is_for_trees, shows_trees
from sktrop.trees._io.notes import Notes
from sktrop.trees._names import list_names

_PACKED = r"(?:\.(?:gz|bz2|xz))?$"
# These quote trees among other text. IQ-TREE and RAxML write them beside the tree files.
_LOG = re.compile(
    rf"(?:\.(?:log|iqtree|ckp|model|md|json|html?|r|py|sh)|[._]stats(?:\.txt)?|[._]log\.txt)"
    rf"{_PACKED}|~$|^(?:RAxML_(?:info|log)\.|readme\b|log(?:\.txt)?$|slurm-)",
    re.I,
)
_NEWICK_SUFFIXES = "nwk|newick|nw|nhx?|tre|trees?|treefile|contree|ufboot|bionj|bestTree|t"
_NEWICK = re.compile(rf"\.(?:{_NEWICK_SUFFIXES}){_PACKED}", re.I)
_SUFFIX = re.compile(
    rf"(?:\.(?:{_NEWICK_SUFFIXES}|nex|nxs|nexus|nexml|phyloxml|xml|txt|[ct]sv|out))?{_PACKED}", re.I
)
# What MrBayes, BEAST, RevBayes and PhyloBayes call their samples, and the summaries of them.
_SAMPLE = re.compile(rf"(.*)\.(?:t|trees|treelist){_PACKED}", re.I)
_SUMMARY = re.compile(
    r"(?:(.*?)(?:\.trees)?[._-])??(?:con|trprobs|(?:mcc|map|ccd\d?|consensus|majrule)(?=\.))"
    rf"(?:\.(?:tre|tree|nex|nexus|nwk))?{_PACKED}",
    re.I,
)


def is_named_as_summary(name: str) -> bool:
    """Return whether a file is named as a summary of MCMC samples, such as their consensus."""
    return bool(_SUMMARY.fullmatch(name))


def _summaries_of_samples(level: list[Member]) -> list[Member]:
    """Return the summaries that lie beside their own samples. Others may be gene trees."""
    analyses = set()
    for *folder, name in (member.parts for member in level if member.source):
        if sample := _SAMPLE.fullmatch(name):
            # "x.run1" is a sample of "x". PhyloBayes calls any summary "bpcomp".
            stems = [sample[1][: mark.start()] for mark in re.finditer(r"[._-]|$", sample[1])]
            analyses |= {(*folder, stem) for stem in [*stems, None, "bpcomp"]}
    return [
        member
        for member in level
        if (summary := _SUMMARY.fullmatch(member.parts[-1]))
        and (*member.parts[:-1], summary[1]) in analyses
    ]


def is_folder(path: FilePath) -> bool:
    """Return whether `path` is a folder."""
    return path != STANDARD_INPUT and os.path.isdir(path)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _natural_order(member: Member) -> tuple[object, ...]:
    """Sort gene2 before gene10."""
    pieces = re.split(r"([0-9]{1,100})", "/".join(member.parts).casefold())
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)], member.parts


def _shared_depth(level: list[Member]) -> int:
    """Return how many folders lead to all of the members. They tell no file from another."""
    folders = [member.parts[:-1] for member in level if not any(map(_is_hidden, member.parts))]
    columns = zip(*folders, strict=True)
    return len(list(itertools.takewhile(lambda names: len(set(names)) == 1, columns)))


def _folder_levels(folder: FilePath) -> Iterator[list[Member]]:
    """Yield what is in a folder, then what is in its folders, and so on."""
    folders: list[tuple[str, ...]] = [()]
    while folders:
        level, below = [], []
        for parts in folders:
            for entry in list(os.scandir(Path(os.fsdecode(folder), *parts))):
                if entry.is_dir(follow_symlinks=False) and not _is_hidden(entry.name):
                    below.append((*parts, entry.name))
                source = source_at(entry.path) if entry.is_file() else None
                level.append(Member((*parts, entry.name), source))
        yield level
        folders = below


def _archive_levels(members: list[Member]) -> Iterator[list[Member]]:
    members = sorted(members, key=lambda member: len(member.parts))
    n_above = 0
    for depth, group in itertools.groupby(members, lambda member: len(member.parts)):
        level = list(group)
        n_above += len(level)
        # Only the first level that has trees is read, so the folders in it count as skipped.
        folders = {member.parts[:depth] for member in members[n_above:]}
        yield level + [Member(parts, None) for parts in folders]


class _Picker:
    """Opens the files of trees among the members of one folder or archive."""

    def __init__(self, name: str, encoding: str | None, packed: int | None = None) -> None:
        self.name, self.encoding, self.packed = name, encoding, packed
        self.spent = 0

    def _opened(self, member: Member) -> Iterator[TextFile]:
        """Yield the member, open, if it holds trees."""
        source, name = member.source, member.parts[-1]
        if source is None or any(map(_is_hidden, member.parts)) or _LOG.search(name):
            return
        if self.packed is not None:
            source = source._replace(allowance=Allowance(self.packed, self.spent))
        with ByteFile(source) as file:
            try:
                text = TextFile(file, self.encoding)
            except NotTextError:
                text = None
            # A broken file that is named as trees must not pass for something else.
            if text and (_NEWICK.search(name) or shows_trees(text.head)):
                yield text
            self.spent += file.n_expanded

    def pick(self, levels: Iterable[list[Member]], notes: Notes) -> Iterator[tuple[TextFile, str]]:
        """Yield the files of the first level that has trees, each with the name for its trees."""
        skipped: list[Member] = []
        for level in levels:
            skipped = [member for member in skipped if member.source]  # folders are now entered
            stems: dict[str, str] = {}
            n_shared = _shared_depth(level)
            summaries = {member.parts for member in _summaries_of_samples(level)}
            for member in sorted(level, key=_natural_order):
                if member.parts in summaries:
                    continue
                path = "/".join(member.parts[n_shared:])
                stem, file = _SUFFIX.sub("", path, count=1), None
                for file in self._opened(member):
                    if (other := stems.setdefault(stem, path)) != path:
                        notes.add(
                            "such pairs",
                            f"{self.name}: both {other!r} and {path!r} were read. If they hold "
                            "trees of one gene, name the files that you want.",
                        )
                    yield file, stem
                if file is None:
                    skipped.append(member)
            if summaries:
                names = list_names(["/".join(parts) for parts in summaries])
                message = f"{self.name}: left out {names}, as summaries of the samples beside them."
                notes.add("such folders", f"{message} Name a file to read it.")
            if stems:
                if skipped:
                    names = list_names(["/".join(member.parts) for member in skipped])
                    notes.add(
                        "",
                        f"{self.name}: skipped {len(skipped):,} of its entries as logs, hidden "
                        f"files, folders or files without trees: {names}.",
                    )
                return
        raise ValueError(f"{self.name} holds no files of trees. Name the files, if it should.")


def open_tree_files(
    path: FilePath, encoding: str | None, notes: Notes
) -> Iterator[tuple[TextFile, str | None]]:
    """Yield each file behind `path` while it is open, with the name that it gives its trees."""
    if is_folder(path):
        yield from _Picker(os.fsdecode(path), encoding).pick(_folder_levels(path), notes)
        return
    with ByteFile(source_at(path)) as file:
        if not archive_kind(file.start):
            yield TextFile(file, encoding), None
            return
        with open_archive(file) as members:
            picker = _Picker(file.source.name, encoding, file.n_read)
            yield from picker.pick(_archive_levels(members), notes)


def holds_trees(path: FilePath, encoding: str | None = None) -> bool:
    """Return whether `path` holds trees rather than a numeric table.

    A pipe can be read only once, so it is left unread and taken to hold trees.
    """
    if (source := source_at(path)).size is None:
        return True
    with ByteFile(source) as file:
        return bool(archive_kind(file.start)) or is_for_trees(TextFile(file, encoding).head)
