"""The map as a Matplotlib picture."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from sktrop._estimators.polytope_projector import PolytopeProjector
from sktrop._support.parameters import check_parameter, one_of
from sktrop.plot._outline import choose_view, pull_into_view, triangle_outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osDPXvph"  # each takes ten colours; "^" is for the points outside the view
_LEGEND_ENTRIES = 20
_COLOUR_RANGE = (2, 98)  # percentiles: an extreme value must not take the whole scale
_RASTERIZE_FROM = 20_000  # points: vector files with more are too slow to open


def _require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "TriangleDisplay needs Matplotlib. Install it with: pip install matplotlib"
        ) from error


def _categories(y: NDArray[Any]) -> tuple[list[str], NDArray[np.intp]]:
    """Return the names of the categories in order, and each row's position among them."""
    try:
        names, codes = np.unique(y, return_inverse=True)
    except TypeError:  # None or NaN among strings
        names, codes = np.unique(y.astype(str), return_inverse=True)
    return [str(name) for name in names], codes


class TriangleDisplay:
    """A picture of points on a tropical triangle, with the Fermat-Weber point at the origin.

    Make one with `from_estimator`. All coordinates are those of ``output="planar"``.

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

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from sktrop import TropicalTriangleProjector
    >>> X = np.random.default_rng(0).normal(size=(50, 6))
    >>> X[7] *= 100
    >>> projector = TropicalTriangleProjector(random_state=0).fit(X)
    >>> display = TriangleDisplay.from_estimator(projector, X, ax=Figure().subplots())
    >>> display.outside_
    array([7])
    """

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
        _require_matplotlib()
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
        _require_matplotlib()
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
        entries, colours = self._draw_points(points, y, legend_title, scatter_kwargs)
        centre = ax.scatter(0, 0, s=170, marker="*", c="black", edgecolors="white", zorder=4)
        entries.append((centre, "Fermat-Weber point"))
        if len(self.outside_):
            at_edge = pull_into_view(points[self.outside_], corners).T
            style: dict[str, Any] = {"s": 45, "marker": "^", "edgecolors": "black"}
            fill = colours[self.outside_]
            ax.scatter(at_edge[0], at_edge[1], c=fill, clip_on=False, zorder=3, **style)
            key = ax.scatter([], [], c="white", **style)
            entries.append((key, f"{len(self.outside_):,} outside the view"))
        ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal", xlabel="x", ylabel="y")
        self._draw_legend(
            entries, legend_title, has_colour_bar=y is not None and y.dtype.kind == "f"
        )
        return self

    def _draw_points(
        self,
        points: NDArray[np.float64],
        y: NDArray[Any] | None,
        title: str | None,
        scatter_kwargs: dict[str, Any],
    ) -> tuple[list[tuple[Any, str]], NDArray[np.float64]]:
        """Return the legend's entries, and the colour of each point."""
        from matplotlib import cbook, collections, colormaps

        style: dict[str, Any] = {
            "s": float(np.clip(12_000 / len(points), 2, 22)),
            "linewidth": 0,
            "alpha": 0.8,
            "rasterized": len(points) >= _RASTERIZE_FROM,
        } | cbook.normalize_kwargs(scatter_kwargs, collections.PathCollection)
        if y is not None and y.dtype.kind == "f":
            return [], self._draw_values(points, y, title, style)
        names, codes = ([""], np.zeros(len(points), np.intp)) if y is None else _categories(y)
        colours = np.empty((len(points), 4))
        self.scatters_ = []
        for code in range(len(names)):
            own: dict[str, Any] = {"marker": _MARKERS[code // 10 % len(_MARKERS)]}
            if not style.keys() & {"c", "color", "facecolor"}:
                own["color"] = colormaps["tab10"](code % 10)
            self.scatters_.append(self.ax_.scatter(*points[codes == code].T, **own | style))
            self.scatters_[-1].update_scalarmappable()
            colours[codes == code] = self.scatters_[-1].get_facecolor()
        entries: list[tuple[Any, str]] = list(zip(self.scatters_, names, strict=True))
        if len(entries) > _LEGEND_ENTRIES:
            blank = self.ax_.scatter([], [], alpha=0)
            entries[_LEGEND_ENTRIES - 1 :] = [(blank, f"{len(names) - _LEGEND_ENTRIES + 1:,} more")]
        return ([] if y is None else entries), colours

    def _draw_values(
        self, points: NDArray[np.float64], y: NDArray[Any], title: str | None, style: dict[str, Any]
    ) -> NDArray[np.float64]:
        finite = y[np.isfinite(y)]
        if len(finite) and not style.keys() & {"norm", "vmin", "vmax"}:
            low, high = np.percentile(finite, _COLOUR_RANGE, method="nearest")
            style = style | ({"vmin": low, "vmax": high} if low < high else {})
        scatter = self.ax_.scatter(points[:, 0], points[:, 1], c=y, plotnonfinite=True, **style)
        scatter.set_cmap(scatter.get_cmap().with_extremes(bad="0.6"))
        self.scatters_ = [scatter]
        low, high = scatter.get_clim()
        beyond = int((finite < low).any()) + 2 * int((finite > high).any()) if len(finite) else 0
        extend = ("neither", "min", "max", "both")[beyond]
        bar = self.figure_.colorbar(
            scatter, cax=self.ax_.inset_axes((1.04, 0, 0.04, 1)), extend=extend
        )
        bar.set_label(title or "", parse_math=False)
        return scatter.to_rgba(y)

    def _draw_legend(
        self, entries: list[tuple[Any, str]], title: str | None, *, has_colour_bar: bool
    ) -> None:
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "title": title}
        if has_colour_bar:
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.01), "ncols": 2}
        handles, names = zip(*entries, strict=True)
        # The names go in afterwards: Matplotlib drops those that start with an underscore.
        legend = self.ax_.legend(handles, ["name"] * len(names), frameon=False, **place)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, parse_math=False)
        legend.get_title().set_parse_math(False)
