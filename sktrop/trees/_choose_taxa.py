"""Choose the taxa of a sample, and refuse or warn of trees that do not suit them."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.limits import MAX_TAXA
from sktrop._support.warn import warn
from sktrop.trees._affixes import affix_advice
from sktrop.trees._names import Spellings, list_names, taxon_key
from sktrop.trees._taxon_sets import TaxonSets, locate_row

TAXA = parameters.either(
    parameters.one_of("all", "shared"),
    parameters.Rule(
        lambda value: (
            isinstance(value, Collection)
            and not isinstance(value, str)
            and all(isinstance(name, str) for name in value)
        ),
        "a list of str",
    ),
)

_SHARED = 'Use taxa="shared" for the taxa in every tree, taxa=[...] to name them'
_SHARED_FLAG = "Use --taxa shared for the taxa in every tree, --taxa A,B,C to name them"
_NAN = 'missing="nan" to impute the gaps'
_NAN_FLAG = "--missing impute to impute the gaps; sktrop explore takes such trees as they are"
_LEAST_FOR_A_TOPOLOGY = 4
_PLACES_SHOWN = 3


def no_shared_names(sets: TaxonSets) -> Advice:
    """Return the message for trees of which no two have a name in common."""
    return Advice(
        f"No names are shared between the trees: {sets.locate(0)} has {sets.sets[0][0]!r}, and "
        f"{sets.locate(1)} has {sets.sets[1][0]!r}.",
        "If tips are named by gene copy, rename them to their species: see rename in read_trees.",
        "If tips are named by gene copy, rename them to their species with --rename.",
    )


def _refusal(sets: TaxonSets, advice: Advice) -> ValueError:
    """Where no names are shared, no choice of taxa can help."""
    return ValueError(no_shared_names(sets) if sets.share_no_name() else advice)


def _check_listed(taxa: list[str], seen: Collection[str], *, allows_gaps: bool) -> None:
    if repeated := [taxon for taxon, count in Counter(taxa).items() if count > 1]:
        raise ValueError(f"The list of taxa repeats {list_names(repeated)}. Name each taxon once.")
    if unseen := [taxon for taxon in taxa if taxon not in seen]:
        message = (
            f"The list of taxa names {list_names(unseen)}, which no tree has. "
            f"Check the spelling: the trees have {list_names(seen)}."
        )
        if not allows_gaps:
            raise ValueError(message)
        warn(message)


def choose_taxa(
    sets: TaxonSets, wish: str | Collection[str], *, allows_gaps: bool, for_gaps: str | None = _NAN
) -> list[str]:
    """Return, sorted, the taxa in any tree, those in every tree, or those named."""
    spellings = Spellings()
    counts = sets.count_sets(spellings)
    if not isinstance(wish, str):
        taxa = [spellings[str(name)] for name in wish]
        _check_listed(taxa, counts, allows_gaps=allows_gaps)
    elif wish == "all":
        taxa = list(counts)
    else:
        taxa = [taxon for taxon, count in counts.items() if count == len(sets.sets)]
        if len(taxa) < 2 <= len(counts):
            fewer = "Remove the trees with few taxa, or use"
            advice = Advice(
                f"Only {len(taxa)} of the {len(counts):,} taxa are in every tree.",
                f'{fewer} taxa="all"' + (f" and {for_gaps}." if for_gaps else "."),
                f"{fewer} --taxa all" + (f" and {_NAN_FLAG}." if for_gaps else "."),
            )
            raise _refusal(sets, advice)
    if len(taxa) < 2:
        raise ValueError(f"A path needs at least 2 taxa, got {len(taxa)}.")
    if len(taxa) > MAX_TAXA:
        advice = Advice(
            f"The sample has {len(taxa):,} taxa, and the limit is {MAX_TAXA:,}.",
            f"{_SHARED}, or prune the trees.",
            f"{_SHARED_FLAG}, or prune the trees.",
        )
        raise _refusal(sets, advice)
    return sorted(taxa)


def refuse_gaps(
    sets: TaxonSets, taxa: Sequence[str], *, wish: object, for_gaps: str | None = _NAN
) -> None:
    """Raise an error for the first tree that lacks one of `taxa`.

    `for_gaps` is the caller's setting that would take such trees, if it has one.
    """
    presence = sets.presence(taxa)
    if presence.all():
        return
    first = int(presence.all(axis=1).argmin())
    lacking = np.flatnonzero(~presence[first]).tolist()
    problem = f"{sets.locate(first)} lacks {list_names([taxa[k] for k in lacking])}"
    # One misspelt name makes all other trees lack it, so say where it does occur.
    if (holders := presence[:, lacking[0]]).any():
        problem += f"; {taxa[lacking[0]]!r} is in {sets.locate(int(holders.argmax()))}"
    if for_gaps is None:
        raise _refusal(sets, Advice(f"{problem}.", f"{_SHARED}.", f"{_SHARED_FLAG}."))
    remedy, command = f"{_SHARED}, or", f"{_SHARED_FLAG}, or"
    if not isinstance(wish, str):
        remedy, command = "Leave them out of taxa=[...], or use", "Leave them out of --taxa, or use"
    raise _refusal(sets, Advice(f"{problem}.", f"{remedy} {for_gaps}.", f"{command} {_NAN_FLAG}."))


def check_new_taxa(sets: TaxonSets, taxa: Sequence[str], *, allows_gaps: bool) -> None:
    """Refuse, or warn of, the first tree with a taxon outside `taxa`."""
    if not (is_new := sets.places(taxa) < 0).any():
        return
    first = int(np.searchsorted(sets.starts, is_new.argmax(), "right")) - 1
    known = set(map(taxon_key, taxa))
    extra = [name for name in sets.sets[first] if taxon_key(name) not in known]
    problem = f"{sets.locate(first)} has {list_names(extra)}, which fit did not see."
    if not allows_gaps:
        raise ValueError(Advice(problem, f"{_SHARED}, or fit again."))
    warn(f"{problem} Such taxa are left out.")


def _some(places: list[str], total: int) -> str:
    return "; ".join(places) + (f"; and {total - len(places):,} more" * (total > len(places)))


def warn_of_small_trees(sets: TaxonSets, taxa: Sequence[str]) -> None:
    """Warn of trees that lack so many of `taxa` that they have no unrooted topology."""
    least = min(_LEAST_FOR_A_TOPOLOGY, len(taxa))
    rows = np.flatnonzero((sets.presence(taxa).sum(axis=1) < least)[sets.of_tree])
    if len(rows):
        places = [locate_row(sets.trees, row) for row in rows[:_PLACES_SHOWN]]
        warn(
            f"Trees with fewer than {least} of the taxa say little, and an imputer supplies the "
            f"rest: {_some(places, len(rows))}."
        )


def warn_of_unmet_taxa(sets: TaxonSets, taxa: Sequence[str]) -> None:
    """Warn of taxa whose distance no tree gives."""
    presence = sets.presence(taxa).astype(np.float32)
    have_met = presence.T @ presence > 0
    if have_met.all():
        return
    if advice := affix_advice(taxa, have_met):  # the cause, which says more than its effects
        warn(advice)
        return
    n_groups, group = connected_components(have_met, directed=False)
    if sets.share_no_name():
        warn(no_shared_names(sets))
    elif n_groups > 1:
        is_main = group == np.bincount(group).argmax()
        names = np.array(taxa, object)
        warn(
            f"No tree joins {list_names(names[~is_main].tolist())} to "
            f"{list_names(names[is_main].tolist())}, so the paths between them are guesses."
        )
    pairs = np.argwhere(np.triu(~have_met & (group == group[:, np.newaxis]), 1))
    if len(pairs):
        places = [f"{taxa[i]!r} and {taxa[j]!r}" for i, j in pairs[:_PLACES_SHOWN]]
        warn(
            "Some pairs of taxa never occur together, so the paths between them are guesses: "
            f"{_some(places, len(pairs))}."
        )
