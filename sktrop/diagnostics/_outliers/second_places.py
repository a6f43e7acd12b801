"""Find the taxa that have two places, far apart, of which the rarer is suspect.

In noisy trees a large minority in one place draws even the medians towards it. So a taxon's trees
are cut in two along the main axes of its residuals, and one side is scored by the other alone.
"""

import numpy as np

from sktrop._support.arrays import Flags, Singles
from sktrop._support.sampling import evenly_spaced
from sktrop.diagnostics._outliers.first_look import APART, FirstLook
from sktrop.diagnostics._outliers.measures import EDGES, SHARED_SPREAD
from sktrop.diagnostics._outliers.pairs import paths_from
from sktrop.diagnostics._outliers.robust import quantile, row_means
from sktrop.diagnostics._outliers.stability import rogue_move

_MOST_TRIED = 24  # taxa: those whose worst tenth of tips misfit most
_AXIS_TAXA = 32
_N_AXES = 3  # the first ones may only part groups of trees
_LEAST_FORKS = 2.75  # between the two places; lineage sorting often moves a taxon past one or two
_MOST_RATIO = 2.5  # of the scatter around the first place, to that of the median taxon


def _smaller_side(values: Singles) -> Flags:
    """Cut the values in two where the sum of squares within the sides is least."""
    values, n = values - values.mean(), len(values)
    ordered, sizes = np.sort(values), np.arange(1, n)
    is_low = values <= ordered[np.argmax(np.cumsum(ordered)[:-1] ** 2 / (sizes * (n - sizes)))]
    return np.asarray(is_low if 2 * is_low.sum() < n else ~is_low)


def are_far_apart(edges: Singles, is_minor: Flags) -> bool:
    """Tell, from a taxon's edges to the others, whether two sets of trees place it far apart.

    Past each fork, a taxon is an edge farther from some taxa, and an edge nearer to others.
    """
    change = quantile(edges[is_minor].T, 0.5) - quantile(edges[~is_minor].T, 0.5)
    return bool((np.fmax.reduce(change) - np.fmin.reduce(change)) / 2 > _LEAST_FORKS)


def _scatter(Z: Singles) -> Singles:
    return np.sqrt(row_means((Z - row_means(Z)) ** 2))


def _second_place(logs: Singles, Z: Singles, look: FirstLook, most_move: float) -> Flags:
    """Mark the trees of a taxon's second place, given its log edge counts and their residuals."""
    Z = Z - row_means(Z)
    some = Z[:, evenly_spaced(Z.shape[1], _AXIS_TAXA)]
    some = np.nan_to_num(some - row_means(some.T).T)
    axes = np.linalg.eigh(some.T @ some)[1][:, -_N_AXES:]
    shared = max(look.spread * SHARED_SPREAD / np.hypot(1, SHARED_SPREAD), EDGES.least_spread)
    best, is_second, edges = APART, np.zeros(len(Z), bool), np.exp(logs)
    for is_minor in map(_smaller_side, (some @ axes).T):
        if not (0 < 2 * is_minor.sum() < len(Z) and are_far_apart(edges, is_minor)):
            continue
        shifts = Z - quantile(Z[~is_minor].T, 0.5)
        if np.median(_scatter(shifts[~is_minor])) > most_move:  # a rogue has no first place
            continue
        spreads = np.hypot(EDGES.own_spreads(shifts[~is_minor]), shared)
        misfits = _scatter(np.asarray(shifts / spreads, np.float32))
        norm = look.norm.widened_by_column(misfits[~is_minor].astype(np.float64))
        if (score := float(np.median(norm.score(misfits[is_minor].astype(np.float64))))) > best:
            best, is_second = score, is_minor
    return is_second


def with_second_places(look: FirstLook, X: Singles) -> FirstLook:
    """Add to the suspects of a first look at `X`, the log edge counts."""
    is_suspect, n_taxa = look.is_suspect.copy(), look.misfits.shape[1]
    scales, most_move = EDGES.scales(X, look.centre), rogue_move(look, _MOST_RATIO)
    worst = quantile(look.misfits.T, 0.9)
    restless = np.flatnonzero(worst > EDGES.least_tip_norm.median)
    for taxon in restless[np.argsort(-worst[restless], kind="stable")[:_MOST_TRIED]]:
        trees = np.flatnonzero(~np.isnan(look.misfits[:, taxon]))
        logs = paths_from(X, trees, taxon[np.newaxis], n_taxa)
        usual = paths_from(look.centre[np.newaxis], np.zeros(1, int), taxon[np.newaxis], n_taxa)
        is_second = _second_place(logs, logs - scales[trees, :1] * usual, look, most_move)
        if is_second.sum() > is_suspect[:, taxon].sum():
            is_suspect[trees, taxon] = is_second
    return look._replace(is_suspect=is_suspect)
