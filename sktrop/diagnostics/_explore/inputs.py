"""Check what a caller gives to explore, before any slow work."""

import os
from collections.abc import Collection, Sequence
from typing import Any

from sktrop._estimators.clustering import N_CLUSTERS
from sktrop._support import parameters
from sktrop._support.advice import Advice
from sktrop._support.limits import require_memory
from sktrop._support.warn import warn
from sktrop._tables.metadata import join_metadata
from sktrop._tables.positions import Positions, join_positions, positions_from_names
from sktrop.diagnostics._concordance.reference import as_reference
from sktrop.diagnostics._explore.memory import work_bytes
from sktrop.diagnostics._outliers import THRESHOLD, THRESHOLD_RULE
from sktrop.diagnostics._runs import BURNIN
from sktrop.trees import _choose_taxa
from sktrop.trees._branches import MIN_SUPPORT
from sktrop.trees._consensus.outgroup import OUTGROUP
from sktrop.trees._names import list_names, taxon_key
from sktrop.trees._taxon_sets import TaxonSets
from sktrop.trees._tree import Tree

_LEAST_TAXA = 3
_TAXA_OF_A_BRANCH = 4
_RULES = {
    "taxa": _choose_taxa.TAXA,
    "n_clusters": N_CLUSTERS,
    "random_state": parameters.RANDOM_STATE,
    "burnin": BURNIN,
    "outgroup": OUTGROUP,
    "keep": OUTGROUP,
    "min_support": MIN_SUPPORT,
    "ordered": parameters.BOOLEAN,
    "threshold": THRESHOLD_RULE,
    "n_jobs": parameters.N_JOBS,
    "verbose": parameters.VERBOSE,
}
_ALWAYS_RECORDED = ("burnin", "taxa", "n_clusters", "random_state")
_TABLES = ("positions", "metadata")
_DEFAULTS = {"ordered": False, "threshold": THRESHOLD}


def check_arguments(owner: str, **arguments: Any) -> dict[str, Any]:
    """Check the arguments. Return, as plain data, those that decide the result.

    Of a table only the path is kept, and the arguments that few calls use only if they are used.
    """
    ruled = {name: (value, _RULES[name]) for name, value in arguments.items() if name in _RULES}
    parameters.check_arguments(owner, **ruled)
    options = {}
    for name, value in arguments.items():
        if name in _ALWAYS_RECORDED:
            options[name] = value
        elif name in _TABLES:
            if isinstance(path := getattr(value, "path", value), str | os.PathLike) and path:
                options[name] = os.fspath(path)
        elif value is None or name in ("n_jobs", "verbose"):
            continue
        elif name == "species_tree":
            options[name] = as_reference(value).to_newick(labels=True)
        elif name in ("outgroup", "keep"):
            options[name] = [value] if isinstance(value, str) else sorted(map(str, value))
        elif value != _DEFAULTS.get(name):
            options[name] = value
    return options


def taxa_to_explore(sets: TaxonSets, wish: str | Collection[str]) -> list[str]:
    """Choose the taxa, refuse what cannot be mapped, and warn of what must be guessed."""
    if sets.share_no_name():
        raise ValueError(_choose_taxa.no_shared_names(sets))
    taxa = _choose_taxa.choose_taxa(sets, wish, allows_gaps=False, for_gaps=None)
    if (most := sets.presence(taxa).sum(axis=1).max()) < _LEAST_TAXA:
        raise ValueError(f"A map needs at least {_LEAST_TAXA} taxa, and no tree has over {most}.")
    n_tips = int((sets.starts[1:] - sets.starts[:-1])[sets.of_tree].sum())
    require_memory(
        work_bytes(len(sets.trees), len(taxa), n_tips),
        f"Exploring {len(sets.trees):,} trees of {len(taxa):,} taxa",
        "Keep fewer trees with thin, or fewer taxa with taxa=[...].",
        "Keep fewer trees with --thin, or fewer taxa with --taxa A,B,C.",
    )
    _choose_taxa.warn_of_unmet_taxa(sets, taxa)
    _choose_taxa.warn_of_small_trees(sets, taxa)
    return taxa


def check_kept(taxa: Sequence[str], keep: Collection[str]) -> None:
    """Refuse names that would protect no taxon."""
    known = set(map(taxon_key, taxa))
    if unknown := [name for name in keep if taxon_key(name) not in known]:
        problem = f"The taxa to keep name {list_names(unknown)}, which the taxa do not include."
        raise ValueError(f"{problem} Check the spelling: they are {list_names(taxa)}.")


def check_species_tree(taxa: Sequence[str], newick: str) -> None:
    """Refuse a tree on whose branches nothing could be counted."""
    own = as_reference(newick).taxa
    n_shared = len(set(map(taxon_key, own)) & set(map(taxon_key, taxa)))
    if n_shared < min(_TAXA_OF_A_BRANCH, len(taxa)):
        raise ValueError(
            f"The species tree shares {n_shared} of its taxa with the trees. It has "
            f"{list_names(own)}, and they have {list_names(taxa)}. Check the spelling."
        )


def metadata_columns(metadata: Any, trees: Sequence[Tree]) -> dict[str, Any]:
    """Return a value for each tree in each column of the table, and warn of what is doubtful."""
    if metadata is None:
        return {}
    joined = join_metadata(metadata, trees)
    for problem in joined.problems:
        warn(problem)
    return joined.columns


def find_positions(positions: Any, is_ordered: bool, trees: Sequence[Tree]) -> Positions | None:
    """Return the places of the trees from a table, or else from their names, if they have any."""
    if positions is None:
        return None if is_ordered else positions_from_names(trees)
    if is_ordered:
        problem = "Both positions and an order without positions were given."
        raise ValueError(Advice(problem, "Leave out ordered=True.", "Leave out --ordered."))
    found, notes = join_positions(positions, trees)
    for note in notes:
        warn(note)
    return found
