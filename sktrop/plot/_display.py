"""The map as a Matplotlib picture."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from sktrop._estimators.polytope_projector import PolytopeProjector
from sktrop._support.parameters import check_parameter, one_of
from sktrop.diagnostics import Exploration
from sktrop.plot._artists import Entries, draw_categories, draw_legend, draw_values, point_style
from sktrop.plot._captions import TRIANGLE
from sktrop.plot._extra import require
from sktrop.plot._outline import choose_view, pull_into_view, triangle_outline
from sktrop.plot._overview import Overview, draw_overview, overview_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TriangleDisplay:
    """A picture of points on a tropical triangle, with the Fermat-Weber point at the origin.

    Make one with `from_estimator` or `from_exploration`. All coordinates are those of
    ``output="planar"``.

    Parameters
    ----------
    points : ndarray of shape (n_samples, 2)
        The projected rows.
    outline : ndarray of shape (n_corners, 2)
        The closed path along the triangle's sides.
    y : array-like of shape (n_samples,), default=None
        What to colour by. Floats are values on a colour bar; anything else is a category.

    Attributes
    ----------
    ax_ : matplotlib.axes.Axes
        The axes.
    figure_ : matplotlib.figure.Figure
        Their figure.
    scatters_ : list of matplotlib.collections.PathCollection
        The points: one collection for each category, or else one in all.
    outline_ : matplotlib.patches.Polygon
        The triangle.
    outside_ : ndarray of int
        The rows that lie outside the view and are marked at its edge.

    See Also
    --------
    draw_figure : The figures that ``sktrop explore`` writes.
    TreeReport : The map in an interactive page.

    Examples
    --------
    >>> import numpy as np
    >>> from matplotlib.figure import Figure
    >>> from sktrop import TropicalTriangleProjector
    >>> X = np.random.default_rng(0).normal(size=(50, 6))
    >>> X[7] *= 100
    >>> projector = TropicalTriangleProjector(random_state=0).fit(X)
    >>> display = TriangleDisplay.from_estimator(projector, X, ax=Figure().subplots())
    >>> display.outside_
    array([7])
    """

    _overview: Overview | None = None

    def __init__(
        self, *, points: ArrayLike, outline: ArrayLike, y: ArrayLike | None = None
    ) -> None:
        self.points = points
        self.outline = outline
        self.y = y

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: ArrayLike | None = None,
        *,
        ax: Axes | None = None,
        view: str = "bulk",
        legend_title: str | None = None,
        **scatter_kwargs: Any,
    ) -> Self:
        """Project `X` with a fitted estimator and draw the result.

        Parameters
        ----------
        estimator : TropicalTriangleProjector, TropicalPCA or Pipeline
            Fitted, with any `output`. `TropicalPCA` must have two components, and a pipeline
            must end in one of the two.
        X : array-like or sequence of trees
            The input that `estimator` takes.
        y : array-like of shape (n_samples,), default=None
            What to colour by. Floats are values on a colour bar; anything else is a category.
        ax, view, legend_title, **scatter_kwargs
            As in `plot`.

        Returns
        -------
        TriangleDisplay
            The display, already drawn.
        """
        require("TriangleDisplay", "Matplotlib")
        while isinstance(estimator, Pipeline):
            X = estimator[:-1].transform(X) if len(estimator) > 1 else X
            estimator = estimator[-1]
        if not isinstance(estimator, PolytopeProjector):
            raise TypeError(
                "TriangleDisplay needs a TropicalTriangleProjector, a TropicalPCA or a Pipeline "
                f"that ends in one; got {type(estimator).__name__}."
            )
        check_is_fitted(estimator)
        if (n_vertices := len(estimator.vertices_)) != 3:
            raise ValueError(
                f"A triangle has 3 vertices, and this estimator has {n_vertices}. "
                "Fit it with n_components=2."
            )
        planar = copy.copy(estimator).set_params(output="planar")
        outline = triangle_outline(estimator.vertices_, estimator.fermat_weber_point_)
        display = cls(points=np.asarray(planar.transform(X)), outline=outline, y=y)
        return display.plot(ax, view=view, legend_title=legend_title, **scatter_kwargs)

    @classmethod
    def from_exploration(cls, exploration: Exploration, ax: Axes | None = None) -> Self:
        """Draw the triangle of an exploration.

        The colours show the first of these that applies: 2 to 20 runs; the clusters, numbered
        from 1; 2 to 20 files; the distance from the centre. Flagged trees are ringed, and a
        caption says whether distances can be read.

        Parameters
        ----------
        exploration : sktrop.diagnostics.Exploration
            The result of `explore_trees` or `explore_runs`.
        ax : matplotlib.axes.Axes, default=None
            Where to draw; a new figure if None.

        Returns
        -------
        TriangleDisplay
            The display, already drawn.
        """
        require("TriangleDisplay", "Matplotlib")
        overview, y = overview_of(exploration)
        projector = exploration.projector
        outline = triangle_outline(projector.vertices_, projector.fermat_weber_point_)
        display = cls(points=exploration.points, outline=outline, y=y)
        display._overview = overview
        return display.plot(ax, legend_title=overview["title"])

    def plot(
        self,
        ax: Axes | None = None,
        *,
        view: str = "bulk",
        legend_title: str | None = None,
        **scatter_kwargs: Any,
    ) -> Self:
        """Draw the picture.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, default=None
            Where to draw; a new figure if None.
        view : {"bulk", "all"}, default="bulk"
            ``"bulk"`` leaves out points so far away that they would squash the rest. They are
            marked at the edge and counted in the legend. ``"all"`` shows every point and the
            whole triangle.
        legend_title : str, default=None
            The name of what `y` holds.
        **scatter_kwargs
            Passed to :meth:`matplotlib.axes.Axes.scatter` for the points.

        Returns
        -------
        TriangleDisplay
            This display.
        """
        require("TriangleDisplay", "Matplotlib")
        check_parameter("TriangleDisplay.plot", "view", view, one_of("bulk", "all"))
        points, outline = np.asarray(self.points, float), np.asarray(self.outline, float)
        y = None if self.y is None else np.asarray(self.y)
        if y is not None and y.shape != (len(points),):
            raise ValueError(
                f"y must have one entry for each of the {len(points):,} points; "
                f"its shape is {y.shape}."
            )
        if ax is None:
            import matplotlib.pyplot as plt

            _, ax = plt.subplots(layout="constrained")
        self.ax_, self.figure_ = ax, ax.figure
        (self.outline_,) = ax.fill(*outline.T, facecolor="0.95", edgecolor="0.55", zorder=0.5)

        corners = choose_view(points, outline, whole=view == "all")
        self.outside_ = np.flatnonzero(((points < corners[0]) | (points > corners[1])).any(axis=1))
        style = point_style(len(points), scatter_kwargs)
        entries: Entries = []
        if y is not None and y.dtype.kind == "f":
            self.scatters_, colours = draw_values(ax, points, y, legend_title, style)
        else:
            names = self._overview["names"] if self._overview else None
            self.scatters_, colours, entries = draw_categories(ax, points, y, names, style)
        ax.set(xlabel="Triangle axis 1", ylabel="Triangle axis 2")
        if self._overview:
            entries += draw_overview(ax, points, self._overview, style)
        centre = ax.scatter(0, 0, s=170, marker="*", c="black", edgecolors="white", zorder=4)
        entries += [(centre, "Fermat-Weber point"), (self.outline_, TRIANGLE)]
        if len(self.outside_):
            at_edge = pull_into_view(points[self.outside_], corners).T
            style = {"s": 45, "marker": "^", "edgecolors": "black"}
            fill = colours[self.outside_]
            ax.scatter(at_edge[0], at_edge[1], c=fill, clip_on=False, zorder=3, **style)
            key = ax.scatter([], [], c="white", **style)
            entries.append((key, f"{len(self.outside_):,} outside the view"))
        ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
        has_colour_bar = y is not None and y.dtype.kind == "f"
        draw_legend(ax, entries, legend_title, has_colour_bar=has_colour_bar)
        return self
