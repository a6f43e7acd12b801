"""The concordance as the rows of two tables."""

from sktrop.diagnostics._concordance.record import Branch, Concordance

BRANCH_COLUMNS = (
    "branch", "clade", "n_taxa", "length", "label",
    "gCF", "gCF_N", "gDF1", "gDF1_N", "gDF2", "gDF2_N", "gDFP", "gDFP_N", "gN",
    "unresolved_N", "rival_1", "rival_2", "p_value", "q_value", "unequal",
)  # fmt: skip
_BETWEEN_NAMES = "; "  # names may hold spaces


def _row(branch: Branch, is_tested: bool) -> list[object]:
    factors: list[object] = []
    for count in (branch.concordant, *branch.alternatives, branch.other + branch.unresolved):
        factors += [round(100 * count / branch.decisive, 2) if branch.decisive else None, count]
    clade, *rivals = map(_BETWEEN_NAMES.join, (branch.clade, *branch.rivals))
    length = branch.length if branch.length == branch.length else None
    test = [branch.p_value, branch.q_value, branch.is_unequal] if is_tested else [None] * 3
    return [
        branch.number, clade, len(branch.clade), length, branch.label,
        *factors, branch.decisive, branch.unresolved, *rivals, *test,
    ]  # fmt: skip


def branch_rows(concordance: Concordance, *, tests_alternatives: bool = True) -> list[list[object]]:
    """Return a row of `BRANCH_COLUMNS` for each branch, with None for an empty cell.

    The factors have IQ-TREE's names. As there, gDFP includes the unresolved trees.
    """
    return [_row(b, tests_alternatives and bool(b.subtrees)) for b in concordance.branches]


def vote_columns(concordance: Concordance) -> list[str]:
    """Return the heading of each column of the votes."""
    return [f"branch_{branch.number}" for branch in concordance.branches]
