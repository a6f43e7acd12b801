"""The figures of an exploration. They draw its record, and analyse nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sktrop._support.parameters import check_parameter, one_of
from sktrop.diagnostics import Exploration
from sktrop.plot._extra import require
from sktrop.plot._figures.consensus import draw_consensus
from sktrop.plot._figures.genome import draw_genome
from sktrop.plot._figures.maps import draw_maps
from sktrop.plot._figures.sheet import STYLE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAW = {"map": draw_maps, "consensus": draw_consensus, "genome": draw_genome}


def draw_figure(exploration: Exploration, kind: str, *, figure: Figure | None = None) -> Figure:
    """Draw one of the figures that ``sktrop explore`` writes, with its legend and caption.

    Parameters
    ----------
    exploration : sktrop.diagnostics.Exploration
        The result of `explore_trees` or `explore_runs`.
    kind : {"map", "consensus", "genome"}
        ``"map"`` is the triangle and the layout, and for runs also their clade frequencies and
        traces. ``"consensus"`` is the tree with a pie of the trees' votes on each branch.
        ``"genome"`` is the tracks along the chromosomes, which need positions or an order.
    figure : matplotlib.figure.Figure, default=None
        An empty figure to draw in, which gets the size that it needs. If None, pyplot makes one.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. For text that can be edited, save it with Matplotlib's ``svg.fonttype`` set to
        ``"none"``, or its ``pdf.fonttype`` to 42.

    See Also
    --------
    TriangleDisplay : The triangle alone, in axes and colours of your choice.
    TreeReport : The same results in an interactive page.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from sktrop.datasets import make_gene_trees
    >>> from sktrop.diagnostics import explore_trees
    >>> trees, _ = make_gene_trees(40, random_state=0)
    >>> figure = draw_figure(explore_trees(trees), "consensus", figure=Figure())
    >>> print(figure.texts[0].get_text())
    Consensus of 40 trees (8 taxa), and their votes on each branch
    """
    require("draw_figure", "Matplotlib")
    import matplotlib

    if not isinstance(exploration, Exploration):
        raise TypeError(
            "draw_figure needs the result of explore_trees or explore_runs; "
            f"got {type(exploration).__name__}."
        )
    check_parameter("draw_figure", "kind", kind, one_of(*_DRAW))
    if kind == "genome" and exploration.genome is None:
        raise ValueError(
            "These trees have no places along a genome. Give explore_trees their positions, or "
            "ordered=True."
        )
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure()
    figure.set_layout_engine("none")
    with matplotlib.rc_context(STYLE):
        _DRAW[kind](exploration, figure)
    return figure
