"""What sets groups apart, in sentences that can be checked against the trees."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from sktrop.diagnostics._distinctions.record import Association, Contrast, Distinction, Move
from sktrop.diagnostics._distinctions.shares import SLIGHT
from sktrop.diagnostics._findings import Finding, count, join_words, whole_percent

_MOST_NAMES, _MOST_LETTERS = 3, 36  # a list is shortened if it has more of both
_MOST_GROUPS = 3  # that the summary describes
_TIED = 0.02  # the error of a share in a full sample
_OTHER_RATE = 1.5  # a rate is told beside the branches if it differs by this factor


def _is_short(names: Sequence[str]) -> bool:
    return len(names) <= _MOST_NAMES or len(", ".join(names)) <= _MOST_LETTERS


def _names(names: Sequence[str], conjunction: str = "and") -> str:
    if not _is_short(names):
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1:,} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _clade(taxa: Sequence[str]) -> str:
    return taxa[0] if len(taxa) == 1 else f"({_names(sorted(taxa) if _is_short(taxa) else taxa)})"


def _shares(found: Contrast | Association) -> str:
    inside, outside = whole_percent(found.inside), whole_percent(found.outside)
    return f"{inside} of its trees and {outside} of the rest"


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times" if ratio >= 10 else f"{ratio:.2g} times"


def _move(move: Move) -> str:
    def partners(clade: Contrast) -> str:
        return _clade([taxon for taxon in clade.taxa if taxon not in move.taxa])

    if move.joins:
        instead = f", not {partners(move.leaves)}," if move.leaves else ""
        return f"is with {partners(move.joins)}{instead} in {_shares(move.joins)}"
    if move.leaves:
        return f"is with {partners(move.leaves)} in {_shares(move.leaves)}"
    return "lies elsewhere"


def _moves(moves: Sequence[Move]) -> str:
    names = [_clade(move.taxa) for move in moves]
    if len(moves) == 1:
        return f"{names[0]} has moved: it {_move(moves[0])}"
    first, second = moves
    for move, other in ((first, second), (second, first)):
        if not (move.joins and other.leaves):
            break
        if set(move.joins.taxa) - set(move.taxa) != set(other.leaves.taxa) - set(other.taxa):
            break
    else:
        return f"{join_words(names)} have changed places: {names[0]} {_move(first)}"
    clearest = max(moves, key=lambda move: _difference(move.joins) if move.joins else 0)
    return f"{join_words(names)} have moved: {_clade(clearest.taxa)} {_move(clearest)}"


def _branch(branch: Contrast) -> str:
    if min(branch.inside, branch.outside) == 0:
        return f"{branch.inside:.2g} long against {branch.outside:.2g}"
    return f"{_times(branch.inside / branch.outside)} as long"


def _difference(clade: Contrast) -> float:
    return abs(clade.inside - clade.outside)


def _telling_clade(found: Distinction) -> Contrast | None:
    """Return the smallest of the clearest clades. One that is lost must be clearer by a quarter."""
    gained, lost = (max(map(_difference, x), default=0) for x in (found.clades, found.lost_clades))
    clades, best = (found.lost_clades, lost) if lost > 1.25 * gained else (found.clades, gained)
    tied = [clade for clade in clades if _difference(clade) >= best - _TIED]
    return min(tied, key=lambda clade: len(clade.taxa), default=None)


def _has_clade(clade: Contrast) -> str:
    return f"the clade {_clade(clade.taxa)} is in {_shares(clade)}"


def _lengths(found: Distinction) -> str:
    """Tell the first branch, and one more thing: a clear clade, the rate, or the next branch."""
    first, *others = found.lengths
    text = f"the branch to {_clade(first.taxa)} is {_branch(first)}, relative to the tree"
    if found.long_branch:
        return text
    if (clade := _telling_clade(found)) and _difference(clade) >= SLIGHT:
        return f"{text}, and {_has_clade(clade)}"
    if found.rate and max(found.rate, 1 / found.rate) >= _OTHER_RATE:
        return f"{text}, which is itself {_times(found.rate)} as long"
    return f"{text}, and that to {_clade(others[0].taxa)} {_branch(others[0])}" if others else text


def describe(found: Distinction) -> str:
    """Return a clause on what differs in a group. It may begin with a name, so keep its case."""
    if found.kind == "moves":
        return _moves(found.moves)
    if found.kind == "clades" and (clade := _telling_clade(found)):
        return _has_clade(clade)
    if found.kind == "lengths":
        return _lengths(found)
    if found.kind == "rate" and found.rate is not None:
        return f"its trees are {_times(found.rate)} as long as the rest"
    if found.missing:
        return f"{found.missing[0].taxa[0]} is present in {_shares(found.missing[0])}"
    measures = "clade" if found.rate is None else "clade or branch length"
    return f"no single {measures} sets it apart"


def describe_association(found: Association) -> str:
    """Return a clause on how a column goes with a group."""
    if not found.values:
        return f"the median {found.column} is {found.inside:.4g} against {found.outside:.4g}"
    return f"{found.column} is {_names(found.values, 'or')} in {_shares(found)}"


def _groups(numbers: Sequence[int]) -> str:
    return f"{'group' if len(numbers) == 1 else 'groups'} {_names(list(map(str, numbers)))}"


def _descriptions(found: Sequence[Distinction]) -> Iterator[Finding]:
    """Describe the first few. A group that holds most trees is what the others are set against."""
    if len(found) == 2:
        groups = [0 if found[0].long_branch else 1]
    else:
        groups = list(range(found[0].n_inside > found[0].n_outside, len(found)))
    shown = groups if len(groups) <= _MOST_GROUPS else groups[: _MOST_GROUPS - 1]
    for group in shown:
        text = describe(found[group])
        text = text[0].upper() + text[1:] if _starts_plainly(found[group]) else text
        if group == shown[-1] and shown != groups:
            text += f". The report describes the other {count(len(found) - len(shown), 'group')}"
        yield Finding(f"Group {group + 1}", f"{text}.")


def _starts_plainly(found: Distinction) -> bool:
    return found.kind != "moves" and not (found.kind is None and found.missing)


def _pairing(by_group: dict[int, Association], values: dict[int, str]) -> str:
    """Return which values go with which group, for the first few groups."""
    parts = [
        f"group {group} with {values[group]} ({whole_percent(found.inside)} against "
        f"{whole_percent(found.outside)})"
        if found.values
        else f"group {group} with a median of {found.inside:.4g} against {found.outside:.4g}"
        for group, found in list(by_group.items())[:_MOST_GROUPS]
    ]
    if n_more := len(by_group) - len(parts):
        parts.append(f"and {count(n_more, 'more group')}")
    return ", ".join(parts)


def _files(found: Sequence[Distinction]) -> Iterator[Finding]:
    by_group = {k: one.files for k, one in enumerate(found, 1) if one.files}
    if not by_group:
        return
    paths = {path for files in by_group.values() for path in files.values}
    short = {path: PurePath(path).name for path in paths}
    if len(set(short.values())) < len(paths):
        short = {path: path for path in paths}
    names = {k: _names([short[path] for path in files.values]) for k, files in by_group.items()}
    text = f"The groups go with the files: {_pairing(by_group, names)}."
    if is_suspect := any(one.is_file_suspect for one in found):
        text += " If the files were made in different ways, that may be the cause."
    yield Finding("Groups", text, is_suspect)


def _metadata(found: Sequence[Distinction]) -> Iterator[Finding]:
    columns: dict[str, dict[int, Association]] = defaultdict(dict)
    for group, one in enumerate(found, 1):
        for association in one.metadata:
            columns[association.column][group] = association
    if columns:
        first, *others = sorted(columns, key=lambda name: -len(columns[name]))
        values = {group: _names(one.values) for group, one in columns[first].items() if one.values}
        text = f"The groups go with {first}: {_pairing(columns[first], values)}."
        yield Finding("Groups", text + (f" They also go with {_names(others)}." if others else ""))


def _warnings(found: Sequence[Distinction]) -> Iterator[Finding]:
    if long := {k: one.long_branch for k, one in enumerate(found, 1) if one.long_branch}:
        text = (
            f"The long branch of {_names(list(dict.fromkeys(long.values())))} may be all that "
            f"makes {_groups(list(long))}. Check those sequences, or explore again without them."
        )
        yield Finding("Groups", text, is_warning=True)
    if uneven := list(dict.fromkeys(taxon.taxa[0] for one in found for taxon in one.missing)):
        text = (
            f"The groups differ in whether they have {_names(uneven)}, and missing taxa may have "
            "made them. Explore again without those taxa to check."
        )
        yield Finding("Groups", text, is_warning=True)


def group_findings(found: Sequence[Distinction]) -> list[Finding]:
    """Return the summary of what sets groups apart. They come largest first, and count from 1."""
    if len(found) < 2:
        return []
    return [*_descriptions(found), *_warnings(found), *_files(found), *_metadata(found)]
