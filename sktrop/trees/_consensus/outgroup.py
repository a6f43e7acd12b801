"""Check the outgroup that a caller names, and root a summary tree on it."""

from collections.abc import Collection, Sequence

from sktrop._support import parameters
from sktrop._support.warn import warn
from sktrop.trees._names import list_names, taxon_key
from sktrop.trees._rooting import root_on
from sktrop.trees._tree import Tree

OUTGROUP = parameters.Rule(
    lambda value: (
        value is None
        or (isinstance(value, Collection) and all(isinstance(name, str) for name in value))
    ),
    "None, a str or a list of str",
)


def outgroup_among(taxa: Sequence[str], outgroup: str | Collection[str] | None) -> list[str]:
    """Return the outgroup as `taxa` spell it, or raise an error that lists the unknown names."""
    if outgroup is None:
        return []
    spelling = {taxon_key(taxon): taxon for taxon in taxa}
    names = [outgroup] if isinstance(outgroup, str) else list(map(str, outgroup))
    if unknown := {name for name in names if taxon_key(name) not in spelling}:
        raise ValueError(
            f"The outgroup names {list_names(unknown)}, which the taxa do not include. "
            f"Check the spelling: they are {list_names(taxa)}."
        )
    found = sorted({spelling[taxon_key(name)] for name in names})
    if not 0 < len(found) < len(taxa):
        raise ValueError(
            f"The outgroup has {len(found):,} of the {len(taxa):,} taxa. "
            "Name at least one, and leave at least one for the ingroup."
        )
    return found


def root_or_warn(tree: Tree, outgroup: Sequence[str], name: str = "the consensus") -> Tree:
    """Return `tree` rooted on the outgroup, and say so if no branch parts that from the rest."""
    if not outgroup:
        return tree
    rooted, is_clade = root_on(tree, outgroup)
    if not is_clade:
        warn(
            f"The outgroup {list_names(outgroup)} is not a clade of {name}. "
            "The root is on the branch that comes nearest to parting it from the rest."
        )
    return rooted
