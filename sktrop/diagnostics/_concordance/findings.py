"""What the summary says of the branches."""

from sktrop.diagnostics._concordance.record import Branch, Clade, Concordance
from sktrop.diagnostics._findings import Finding, count

_MOST_NAMED = 2  # branches in a sentence


def _name(clade: Clade) -> str:
    if len(clade) > 2:
        return f"({clade[0]} and {len(clade) - 1:,} more)"
    return clade[0] if len(clade) == 1 else f"({clade[0]}, {clade[1]})"


def _dispute(branch: Branch) -> str:
    a, b, c, _ = map(_name, branch.subtrees)
    return (
        f"Branch {branch.number} joins {a} to {b} in {branch.concordant:,} of "
        f"{count(branch.decisive, 'tree')}; {branch.alternatives[0]:,} join it to {c}."
    )


def concordance_findings(
    concordance: Concordance, *, is_ordered: bool = False, tests_alternatives: bool = True
) -> list[Finding]:
    """Return the findings on the most disputed branches, and those with unequal alternatives."""
    branches = [branch for branch in concordance.branches if branch.subtrees and branch.decisive]
    branches.sort(key=lambda branch: branch.gcf)
    return (
        [Finding("Branches", " ".join(map(_dispute, branches[:_MOST_NAMED])))] if branches else []
    )
