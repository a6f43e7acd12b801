"""The figure of the consensus, with a pie of the trees' votes on each branch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sktrop.diagnostics import Branch, Exploration
from sktrop.diagnostics._findings import count
from sktrop.plot._artists import Entries, Style, printable
from sktrop.plot._colours import VOTE_COLOURS
from sktrop.plot._figures.sheet import INK, MARGIN, POINT, WIDTH, Sheet, marker, widths
from sktrop.plot._figures.tree_column import Pie, Scale, column_limits, draw_column
from sktrop.plot._figures.tree_layout import (
    TreeLayout,
    has_root,
    lay_out_tree,
    rooted_at_midpoint,
)
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._rooting import root_on
from sktrop.trees._tree import Tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VOTE_NAMES = ("has the branch", "first rival", "second rival", "other conflict", "unresolved")
_COLUMN_ROWS = 125  # a page's height, at the least size of type that journals take
_MOST_COLUMNS = 4
_TREE_WIDTH = 3.6  # inches from the root to the farthest tip, in a figure of several columns
_ROOMY_ROWS = 45  # up to so many, there is room for the concordance factors
_UNEQUAL = "#b2182b"


def _rooted(exploration: Exploration, tree: Tree, to_scale: bool) -> tuple[Tree, str, bool]:
    """Return the tree to draw, a sentence on its root, and whether its branches may be cut."""
    if (outgroup := exploration.options.get("outgroup")) and has_root(tree):
        where = "on the outgroup" if root_on(tree, outgroup)[1] else "near a scattered outgroup"
        return tree, f"The tree is rooted {where}.", True
    if "species_tree" in exploration.options and has_root(tree):
        return tree, "The tree is rooted as it was given.", True
    if has_root(tree) or len(tree.taxa) < 3:
        return tree, "The tree is rooted as the trees are.", False
    words = "The tree is unrooted, and is drawn from its midpoint, which need not be its root."
    return rooted_at_midpoint(tree, to_scale), words, True


def _pie(node: int, branch: Branch, n_rows: int, is_tested: bool) -> Pie:
    is_disputed = 0 < branch.decisive >= 2 * branch.concordant
    is_unequal = is_tested and branch.is_unequal
    note = f"#{branch.number}{'*' * is_unequal}"
    if n_rows <= _ROOMY_ROWS and branch.decisive:
        note += f" ({branch.gcf:.0f}%)"
    elif n_rows > _COLUMN_ROWS and not (is_disputed or is_unequal):
        note = ""
    style: Style = {"color": _UNEQUAL if is_unequal else INK if is_disputed else "0.35"}
    counts = (branch.concordant, *branch.alternatives, branch.other, branch.unresolved)
    return Pie(node, counts, note, style | {"weight": "bold" if is_disputed else "normal"})


def _pies(exploration: Exploration, layout: TreeLayout) -> list[Pie]:
    """Return a pie for each branch. The one that holds the root has it on its smaller side."""
    if exploration.concordance is None:
        return []
    # The samples of a chain are not genes, so lineage sorting predicts nothing for them.
    is_tested = all(finding.topic != "Runs" for finding in exploration.findings)
    forks = np.unique(layout.parents[1:]).tolist()
    node_of = {layout.labels[node]: node for node in forks}
    return [
        _pie(node_of[str(branch.number)], branch, len(layout.tips), is_tested)
        for branch in exploration.concordance.branches
        if str(branch.number) in node_of
    ]


def vote_entries(counts: list[tuple[int, ...]], shape: str = "o") -> Entries:
    """Return the legend of the votes. The last two kinds are in it only if they occur."""
    return [
        (marker(color=colour, marker=shape, ms=7), name)
        for kind, (colour, name) in enumerate(zip(VOTE_COLOURS, VOTE_NAMES, strict=True))
        if kind < 3 or any(votes[kind] for votes in counts)
    ]


def _describe_pies(exploration: Exploration, pies: list[Pie], n_rows: int) -> list[str]:
    percent = ", and the percentage is the blue share (gCF)" * (n_rows <= _ROOMY_ROWS)
    sentences = [
        "Each pie divides the trees that have the taxa to judge the branch on its left. The rivals "
        "are the two other ways to join the four subtrees around it.",
        f"# is the branch's number in branches.csv{percent}.",
    ]
    if any(pie.style["weight"] == "bold" for pie in pies):
        sentences.append("Bold: disputed; at most half of those trees have it.")
    if any("*" in pie.note for pie in pies):
        sentences.append(
            "Red with *: one rival is commoner than the other, which lineage sorting alone does "
            "not explain (5% false discovery rate"
            f"{'; linked windows overstate this' * (exploration.regions is not None)})."
        )
        sentences += ["The groups alone may cause it."] * (len(exploration.medians) > 1)
    if not all(pie.note for pie in pies):
        sentences.append("Other branches are not numbered here.")
    if not all(any(pie.counts) for pie in pies):
        sentences.append("White: no tree has the taxa.")
    if least := exploration.concordance and exploration.concordance.min_support:
        sentences.append(f"A tree's branch with a support under {100 * least:g}% is unresolved.")
    return sentences


def _describe_drawing(layout: TreeLayout, to_scale: bool, n_columns: int) -> list[str]:
    sentences = [] if to_scale else ["It is not to scale, for want of branch lengths."]
    if layout.shortened:
        sentences.append("A branch with // is shortened, and has its length written on it.")
    if n_columns > 1:
        sentences.append("Each column continues the one before.")
    if (largest := layout.n_taxa.max()) > 1:
        sentences.append(f"Clades of up to {largest:,} taxa are drawn as one tip.")
    return sentences


def _title(exploration: Exploration, n_taxa: int) -> str:
    trees, taxa = count(len(exploration.trees), "tree"), count(n_taxa, "taxon", "taxa")
    if exploration.concordance is None:
        return f"Tropical median of {trees} ({taxa})"
    votes = ", and their votes on each branch" * bool(exploration.concordance.branches)
    if "species_tree" in exploration.options:
        return f"The given species tree ({taxa}), and the votes of {trees}"
    return f"Consensus of {trees} ({taxa}){votes}"


def _draw_scale_bar(sheet: Sheet, left: float, inches: float, longest: float) -> None:
    power = 10.0 ** np.floor(np.log10(longest))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= longest)
    sheet.rule(left, length * inches, down=0.05)
    sheet.text(f"{length:g} (branch length, in the trees' units)", left + length * inches + 0.05)
    sheet.top += 0.22


def _draw_tree(
    figure: Figure, layout: TreeLayout, pies: list[Pie], title: str
) -> tuple[Sheet, Scale, int]:
    names = [
        printable(name) + f" and {n - 1:,} more" * int(n > 1)
        for name, n in zip(layout.names, layout.n_taxa, strict=True)
    ]
    n_columns = min(-(-len(names) // _COLUMN_ROWS), _MOST_COLUMNS)
    n_rows = -(-len(names) // n_columns)
    pitch = float(np.clip(8 / n_rows, 7 * POINT, 20 * POINT))
    scale = Scale(1.0, pitch, font=float(np.clip(0.8 * pitch / POINT, 5.5, 8)))
    notes = max((scale.reach(pie.note) for pie in pies), default=0.05)
    scale = scale._replace(inches=_TREE_WIDTH / (layout.x.max() or 1))
    if n_columns == 1:  # as wide as the name that reaches farthest allows
        room = WIDTH - 2 * MARGIN - scale.radius - notes - np.array(widths(names, scale.font))
        depths = np.maximum(layout.x[layout.tips], 1e-3 * (layout.x.max() or 1))
        scale = scale._replace(inches=max((room / depths).min(), scale.inches / 2))

    columns = [range(len(names))[k * n_rows : (k + 1) * n_rows] for k in range(n_columns)]
    limits = np.array([column_limits(layout, names, pies, rows, scale) for rows in columns])
    lefts = np.cumsum([MARGIN, *(np.ptp(limits, axis=1) + MARGIN)])
    sheet, height = Sheet(figure, max(lefts[-1], WIDTH)), n_rows * pitch
    sheet.titles((MARGIN, title))
    for rows, left, ends in zip(columns, lefts, limits, strict=False):
        ax = sheet.axes(left, np.ptp(ends), height)
        ax.set(xlim=ends, ylim=(height - pitch / 2, -pitch / 2))
        ax.axis("off")
        draw_column(ax, layout, names, pies, rows, scale)
    sheet.top += height + 0.1
    return sheet, scale, n_columns


def draw_consensus(exploration: Exploration, figure: Figure) -> None:
    """Draw the tree on whose branches the trees voted."""
    concordance = exploration.concordance
    (tree,) = as_trees([concordance.to_newick("number") if concordance else exploration.median])
    tree = tree.prune([])  # without the nodes that have one child
    lengths = np.frombuffer(tree._lengths)[1:]
    has_lengths = exploration.has_lengths or "species_tree" in exploration.options
    to_scale = bool(has_lengths and np.isfinite(lengths).all() and (lengths > 0).any())
    tree, root, may_shorten = _rooted(exploration, tree, to_scale)
    layout = lay_out_tree(
        tree, to_scale=to_scale, may_shorten=may_shorten, most_rows=_MOST_COLUMNS * _COLUMN_ROWS
    )
    pies = _pies(exploration, layout)
    sheet, scale, n_columns = _draw_tree(figure, layout, pies, _title(exploration, len(tree.taxa)))
    if to_scale:
        _draw_scale_bar(sheet, MARGIN + scale.radius, scale.inches, layout.x.max() / 4)
    sentences = [root, *_describe_drawing(layout, to_scale, n_columns)]
    if pies:
        sheet.legend(vote_entries([pie.counts for pie in pies]))
        sentences = _describe_pies(exploration, pies, len(layout.tips)) + sentences
    sheet.finish(" ".join(sentences))
