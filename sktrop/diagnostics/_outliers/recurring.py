"""Tell a bad sample, whose tips misfit in trees that are otherwise usual, from a group of trees."""

import numpy as np
from scipy.spatial.distance import squareform

from sktrop._support.arrays import Flags, Integers, Singles
from sktrop.diagnostics._outliers.first_look import APART, FirstLook
from sktrop.diagnostics._outliers.measures import EDGES, LENGTHS, Measure
from sktrop.diagnostics._outliers.neighbours import n_nearest
from sktrop.diagnostics._outliers.pairs import paths_from
from sktrop.diagnostics._outliers.robust import quantile
from sktrop.diagnostics._outliers.scorer import Reference
from sktrop.diagnostics._outliers.second_places import are_far_apart
from sktrop.trees._forest import Forest

_MANY_TAXA = 4  # so many that go wrong together make a group of trees
_CLOSE_EDGES = 4  # taxa this near can move as one clade, which no mix-up of samples explains
_N_RELATIVES, _N_OTHERS = 12, 28  # the taxa on which the rest of two trees is compared
_MOST_PROBES = 100


def _pruned(sample: Forest, edges: Singles, gone: Flags) -> Forest:
    """Return the trees on some taxa that are not `gone`: the nearest by `edges`, and others.

    Real pruning is needed: a moved tip adds an edge to some paths between other taxa.
    """
    by_distance = np.argsort(edges, kind="stable")
    by_distance = by_distance[~gone[by_distance]]
    others = by_distance[_N_RELATIVES:]
    is_kept = np.zeros(len(gone), bool)
    is_kept[by_distance[:_N_RELATIVES]] = is_kept[others[:: len(others) // _N_OTHERS + 1]] = True
    return sample.on_taxa(is_kept)


def _coordinates(measure: Measure, trees: Forest) -> Singles:
    """Return the residuals in units of spread, cut off so that no wild tip decides a distance."""
    X = measure.rows(trees)
    Z = measure.residuals(X, measure.centre(X))
    return np.clip(np.nan_to_num(Z / measure.spreads(Z)), -APART, APART)


def _are_alike(rest: Singles, is_bad: Flags) -> bool:
    """Tell whether the trees nearest to the bad ones are bad too, nearer to always than chance."""
    probes: Integers = np.flatnonzero(is_bad)
    k = min(int(n_nearest(len(rest))), len(probes) - 1)
    probes = probes[:: len(probes) // _MOST_PROBES + 1]
    distances = np.square(rest).sum(axis=1) - 2 * rest[probes] @ rest.T
    distances += np.random.RandomState(0).rand(*distances.shape)  # equal trees are drawn by lot
    distances[np.arange(len(probes)), probes] = np.inf
    nearest = np.argpartition(distances, k - 1, axis=1)[:, :k]
    chance = is_bad.mean()
    error = np.sqrt(2 * chance * (1 - chance) / nearest.size)  # most pairs are counted twice
    return bool(is_bad[nearest].mean() >= np.clip(chance + 3 * error, (1 + chance) / 2, 1))


def _form_a_group(rest: Forest, is_bad: Flags) -> bool:
    """Tell whether the `rest` of the bad trees sets them apart, in topology or in lengths."""
    if len(rest.taxa) < 2:
        return False
    measures = (EDGES, LENGTHS) if rest.has_all_lengths().all() else (EDGES,)
    return any(_are_alike(_coordinates(measure, rest), is_bad) for measure in measures)


def recurring_faults(
    measure: Measure, reference: Reference, look: FirstLook, edges: Singles
) -> Flags:
    """Mark the tips of taxa that often misfit in trees which are otherwise like the rest.

    `edges` has the usual number of edges between each pair of taxa.
    """
    is_out, is_known = look.is_suspect, ~np.isnan(look.misfits)
    table, is_fault = squareform(edges, checks=False), np.zeros_like(is_out)
    # Fewer do not reach the quantiles of the spreads, nor the median of the nearest trees.
    for taxon in np.flatnonzero(is_out.sum(axis=0) > n_nearest(is_known.sum(axis=0)) / 2):
        is_bad, rows = is_out[:, taxon], is_known[:, taxon]
        # The few taxa that go wrong with it, as in a swap, are no sign of a group.
        gone = 2 * is_out[is_bad].sum(axis=0) > np.maximum(is_known[is_bad].sum(axis=0), 2)
        if gone.sum() >= _MANY_TAXA:
            continue
        if measure is EDGES:
            own = np.exp(
                paths_from(reference.X, np.flatnonzero(rows), np.array([taxon]), len(gone))
            )
            if not are_far_apart(own, is_bad[rows]):
                continue
            gone |= np.rint(quantile(own[is_bad[rows]].T, 0.5)) == 2  # its new sister
            gone &= ~(table[taxon] <= _CLOSE_EDGES)
        gone[taxon] = True
        rest = _pruned(reference.trees, table[taxon], gone)[rows]
        is_fault[:, taxon] = is_bad & (not _form_a_group(rest, is_bad[rows]))
    return is_fault
