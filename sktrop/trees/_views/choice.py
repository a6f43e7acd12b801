"""Cut a sample of trees in each view, and keep the cut that has the most to show for it."""

from itertools import count

import numpy as np
from sklearn.metrics import silhouette_score

from sktrop._partition import groups, valleys
from sktrop._partition.groups import Prototypes
from sktrop.trees._views.causes import Causes, View

_STARTS = 10  # of k-means, for a given number of groups
_SILHOUETTE_ROWS = 1000
_CROWDED = 4  # groups, among which more may hide


def _chosen_number(view: View, causes: Causes, seed: int) -> Prototypes:
    """Return the most groups that have both a valley and a cause."""
    results: list[tuple[Prototypes, float]] = []
    cuts = [cut for cut, _ in groups.merged_cuts(view.rows, seed)]
    if any(cut.groups.max() + 1 >= _CROWDED for cut in cuts):
        cuts.append(groups.settled_cut(view.rows, seed))
    for cut in sorted(cuts, key=lambda cut: -cut.groups.max()):
        if cut.groups.max() < max([1] + [kept.groups.max() for kept, _ in results]):
            break
        united = causes.unite(view, cut)
        if (least := valleys.weakest(groups.separation_table(view.rows, united))) >= valleys.ENOUGH:
            results.append((united, least))
    best = groups.most_groups(view.rows, results)
    straight = groups.straightened(view.rows, best)
    return straight if causes.support(view, straight) else best


def _overlapping(view: View, causes: Causes, seed: int) -> Prototypes:
    """Cut one cloud into ever more groups, for as long as each has its own history."""
    best = groups.one_group(view.rows)
    for n_groups in count(2):
        cut = groups.given_number(view.rows, n_groups, _STARTS, seed)
        if len(cut.points) < n_groups or not causes.stand_without_valleys(view, cut):
            break
        best = cut
    return best


def _is_supported(view: View, cut: Prototypes, causes: Causes) -> bool:
    """Tell whether every pair of groups has a cause, and a valley however faint."""
    least = valleys.weakest(groups.separation_table(view.rows, cut))
    return least > 0 and causes.support(view, cut)


def _given_number(view: View, causes: Causes, n_groups: int, seed: int) -> list[Prototypes]:
    """Return the cut of k-means, which misses small groups, and the finer cuts that hold."""
    merged = [cut for cut, _ in groups.merged_cuts(view.rows, seed, n_groups)]
    merged = [groups.straightened(view.rows, c) for c in merged if c.groups.max() + 1 == n_groups]
    supported = [cut for cut in merged if _is_supported(view, cut, causes)]
    return [groups.given_number(view.rows, n_groups, _STARTS, seed), *supported]


def _silhouette(view: View, cut: Prototypes) -> float:
    points = view.rows.points[:_SILHOUETTE_ROWS]
    labels = cut.label(points)
    return silhouette_score(points, labels) if 1 < len(set(labels)) < len(labels) else -np.inf


def _merit(view: View, cut: Prototypes, causes: Causes) -> tuple[int, bool, float]:
    """Rank cuts of one size: the supported ones first, and then by their valleys."""
    table = groups.separation_table(view.rows, cut)
    return len(table), _is_supported(view, cut, causes), float(table.mean())


def choose_cut(
    views: list[View], causes: Causes, n_groups: int | None, seed: int
) -> tuple[View, Prototypes]:
    """Return the most distinct cut, and its view."""
    usable = [view for view in views if view.points.size and n_groups != 1]
    if not usable:
        return views[0], groups.one_group(views[0].rows)
    if n_groups is None:
        cuts = [(view, _chosen_number(view, causes, seed)) for view in usable]
        view, cut = max(cuts, key=lambda found: _silhouette(*found))
        if cut.groups.any() or causes.fits_one_history(view):
            return view, cut
        return view, _overlapping(view, causes, seed)
    cuts = [(view, cut) for view in usable for cut in _given_number(view, causes, n_groups, seed)]
    return max(cuts, key=lambda found: _merit(found[0], found[1], causes))
