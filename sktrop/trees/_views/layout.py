"""A flat map on which the groups show."""

import numpy as np
from scipy.spatial.distance import cdist

from sktrop._partition.groups import one_openmp_thread
from sktrop._partition.valleys import ENOUGH
from sktrop._support.arrays import Floats, Integers
from sktrop._support.threads import row_blocks

_GROUPS_IN_A_PLANE = 3
_DRAWN = 400  # trees that t-SNE places; its time is all in them
_NEIGHBOURS = 5


def _principal_axes(rows: Floats, count: int) -> Floats:
    """Return the directions of most spread, as columns, each with its largest entry positive."""
    axes = np.linalg.eigh(rows.T @ rows)[1][:, ::-1][:, :count]
    return axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])


def _discriminant_axes(points: Floats, labels: Integers) -> Floats:
    """Project on the plane in which the groups lie farthest apart, for their own spread.

    With two groups the second axis is that of most other spread. The groups' covariance is drawn
    towards a sphere, and more so with few trees, or chance directions would part them.
    """
    n, n_axes = points.shape
    centres = np.array([points[labels == k].mean(axis=0) for k in range(labels.max() + 1)])
    within = points - centres[labels]
    spreads, axes = np.linalg.eigh(within.T @ within / n)
    spreads = spreads.clip(0) + (spreads.mean() * (0.05 + n_axes / n) or 1.0)
    whitening = (axes / np.sqrt(spreads)) @ axes.T
    between = (centres - centres.mean(axis=0)) @ whitening
    directions = whitening @ _principal_axes(between, min(len(centres) - 1, 2))
    layout = (points - points.mean(axis=0)) @ directions
    if len(centres) > 2:
        return layout
    rest = points - points.mean(axis=0)
    rest -= layout @ np.linalg.lstsq(layout, rest, rcond=None)[0]
    second = rest @ _principal_axes(rest, 1)
    return np.hstack([layout, second * ((within @ directions).std() / (second.std() or 1.0))])


def _by_neighbours(points: Floats, anchors: Floats, places: Floats) -> Floats:
    """Give each point a mean of the places of its nearest anchors, in which the nearest leads."""
    layout = np.empty((len(points), 2))
    for rows in row_blocks(len(points), len(anchors)):
        squares = cdist(points[rows], anchors, "sqeuclidean") + 1e-12
        nearest = np.argpartition(squares, _NEIGHBOURS - 1, axis=1)[:, :_NEIGHBOURS]
        weights = np.take_along_axis(squares, nearest, axis=1) ** -3
        weights /= weights.sum(axis=1, keepdims=True)
        layout[rows] = np.einsum("ik,ikj->ij", weights, places[nearest])
    return layout


def _t_sne(points: Floats, anchors: Floats, n_groups: int) -> Floats:
    from sklearn.manifold import TSNE  # slow to import, and seldom needed

    perplexity = float(np.clip(len(anchors) / n_groups / 1.5, _NEIGHBOURS, 30))
    model = TSNE(perplexity=perplexity, max_iter=500, angle=0.7, random_state=0)
    with one_openmp_thread():
        places = model.fit_transform(anchors)
    return _by_neighbours(points, anchors, places.astype(np.float64))


def choose_anchors(points: Floats) -> Floats:
    """Return the first of some points in random order that differ, for t-SNE to place."""
    firsts = np.unique(points.round(6), axis=0, return_index=True)[1]
    return points[np.sort(firsts)[:_DRAWN]]


def lay_out(
    points: Floats, labels: Integers, separation: Floats, anchors: Floats
) -> tuple[Floats, str]:
    """Return two coordinates for each point, and the name of the method.

    t-SNE never sees the labels, but it invents clumps in one cloud. So it is used only where
    valleys part most pairs of groups, and a plane cannot hold them.
    """
    if len(separation) == 1 or points.shape[1] <= 2:
        return np.pad(points[:, :2], [(0, 0), (0, 2)])[:, :2], "scaling"
    are_apart = np.median(separation[np.triu_indices(len(separation), 1)]) >= ENOUGH
    if len(separation) > _GROUPS_IN_A_PLANE and are_apart and len(anchors) > 6 * _NEIGHBOURS:
        return _t_sne(points, anchors, len(separation)), "t-SNE"
    return _discriminant_axes(points, labels), "discriminant axes"
