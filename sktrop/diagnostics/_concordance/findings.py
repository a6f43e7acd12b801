"""What the summary says of the branches."""

from sktrop.diagnostics._concordance.record import Branch, Clade, Concordance
from sktrop.diagnostics._findings import Finding, count, join_words, percent

_MOST_TOPOLOGIES = 3
_MOST_NUMBERS = 3


def _name(clade: Clade) -> str:
    if len(clade) > 2:
        return f"({clade[0]} and {len(clade) - 1:,} more)"
    return clade[0] if len(clade) == 1 else f"({clade[0]}, {clade[1]})"


def _against(branch: Branch) -> int:
    return branch.decisive - branch.concordant - branch.unresolved


def _dispute(branch: Branch) -> str:
    start, rival = f"Branch {branch.number}", branch.alternatives[0]
    have = f"{branch.concordant:,} of {count(branch.decisive, 'tree')}"
    if not branch.subtrees:
        return f"{start}, to {_name(branch.clade)}, is in {have}, and {_against(branch):,} deny it."
    a, b, c, _ = map(_name, branch.subtrees)
    rest = f"and to {c} in {rival:,}" if rival else "and no tree has either rival"
    if 2 * branch.other > branch.decisive:
        rest += f"; {branch.other:,} break up the clades around it"
    return f"{start} joins {a} to {b} in {have}, {rest}."


def _most_disputed(disputed: list[Branch], how_many: int) -> list[Branch]:
    """Return the branch that the greatest share denies, then those with the commonest rivals."""
    # One more tree on each side, so that a branch with a single vote does not lead.
    weakest = max(disputed, key=lambda b: (_against(b) + 1) / (_against(b) + b.concordant + 2))
    rivalled = [branch for branch in disputed if branch is not weakest and branch.alternatives[0]]
    return [weakest, *sorted(rivalled, key=lambda branch: -branch.alternatives[0])][:how_many]


def _overview(concordance: Concordance, name: str) -> str:
    branches = concordance.branches
    n_held = sum(2 * branch.concordant > branch.decisive for branch in branches)
    if len(branches) == 1:
        text = f"The one inner branch of {name} is {'' if n_held else 'not '}in most trees"
    else:
        verb = "is" if n_held == 1 else "are"
        text = f"{n_held:,} of the {len(branches):,} inner branches of {name} {verb} in most trees"
    if any(branch.decisive < len(concordance.votes) for branch in branches):
        text += " that can tell"
    if n_untested := sum(not branch.decisive for branch in branches):
        text += f"; for {n_untested:,} no tree has the taxa"
    if concordance.min_support and any(branch.unresolved for branch in branches):
        text += f", counting supports from {100 * concordance.min_support:g}%"
    return f"{text}."


def _unequal(branches: list[Branch], is_ordered: bool, has_groups: bool) -> Finding | None:
    unequal = sorted((b for b in branches if b.is_unequal), key=lambda branch: branch.p_value)
    if not unequal:
        return None
    first, *others = unequal
    (a, b, c, _), (more, fewer) = map(_name, first.subtrees), first.alternatives
    text = f"At branch {first.number}, {more:,} trees join {c} to {a} and {fewer:,} to {b}."
    if others:
        numbers = [str(branch.number) for branch in others[:_MOST_NUMBERS]]
        numbers += [f"{len(others) - _MOST_NUMBERS:,} more"] * (len(others) > _MOST_NUMBERS)
        text += f" Also branch{'es' * (len(others) > 1)} {join_words(numbers)}."
    if has_groups:  # samples of a few genes' posteriors are such groups, and are not independent
        text += " The groups alone may cause this; if not, suspect gene flow or bias."
    else:
        text += " Lineage sorting favours neither: suspect gene flow or bias."
    if is_ordered:
        text += " Linked windows overstate this evidence."
    return Finding("Unequal rivals", text)


def _topologies(concordance: Concordance) -> Finding:
    ranked, n_trees = list(concordance.topologies.items()), len(concordance.votes)
    parts = [
        f"{newick[:-1]} in {n:,} ({percent(n / n_trees)})"
        for newick, n in ranked[:_MOST_TOPOLOGIES]
    ]
    if rare := ranked[_MOST_TOPOLOGIES:]:
        parts.append(f"{count(len(rare), 'other')} in {sum(n for _, n in rare):,}")
    text = f"{'Rooted' if len(concordance.taxa) == 3 else 'Unrooted'}, {'; '.join(parts)}."
    if n_left := n_trees - sum(concordance.topologies.values()):
        text += f" Incomplete or unresolved: {n_left:,}."
    return Finding("Topologies", text)


def concordance_findings(
    concordance: Concordance,
    *,
    name: str = "the consensus",
    is_ordered: bool = False,
    has_groups: bool = False,
    tests_alternatives: bool = True,
    most_named: int = 2,
) -> list[Finding]:
    """Return the topologies of few taxa, the most disputed branches and the unequal alternatives.

    `name` is what to call the reference. `is_ordered` says that the trees are windows of a genome.
    """
    findings = [_topologies(concordance)] if concordance.topologies else []
    if not (branches := concordance.branches):
        if len(concordance.taxa) > 3:
            findings.append(Finding("Branches", f"There is no inner branch in {name} to count."))
        return findings
    sentences = [_overview(concordance, name)]
    if disputed := [branch for branch in branches if _against(branch)]:
        named = _most_disputed(disputed, 1 if concordance.topologies else most_named)
        sentences += ["Most disputed:", *map(_dispute, named)]
    else:
        sentences.append("No tree contradicts a branch.")
    findings.append(Finding("Branches", " ".join(sentences)))
    if tests_alternatives and (finding := _unequal(branches, is_ordered, has_groups)):
        findings.append(finding)
    return findings
