"""The reference tree: match its names with the trees', and describe its branches."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sktrop._support.warn import warn
from sktrop.diagnostics._concordance.record import Clade
from sktrop.trees._branches import branches_of, split_codes
from sktrop.trees._consensus.matching import side_codes
from sktrop.trees._consensus.shape import Shape
from sktrop.trees._forest import Forest, forest_of
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._labels import merged_label
from sktrop.trees._names import list_names, taxon_key
from sktrop.trees._tree import Tree


class Common(NamedTuple):
    """A reference and a forest on the taxa that both have, and the names that this left out."""

    reference: Tree
    forest: Forest
    only_in_reference: Clade
    only_in_trees: Clade


def as_reference(reference: Any) -> Tree:
    """Return the record of a `Tree`, Newick text or a DendroPy tree, or of a list of one."""
    given = reference if isinstance(reference, list | tuple) else [reference]
    if len(given) != 1:
        raise ValueError(f"Expected one reference tree, got {len(given):,}.")
    try:
        return as_trees(given)[0]
    except (TypeError, ValueError) as error:
        problem = str(error).removeprefix("tree 1").lstrip(":, ")
        kind = ValueError if isinstance(error, ValueError) else TypeError
        raise kind(f"The reference: {problem}") from None


def _respelt(tree: Tree, taxa: Clade) -> Tree:
    """Return `tree` with its names as `taxa` spell them, so that its clades can be looked up."""
    nodes = forest_of([tree], names := tuple(sorted(taxa)))
    arrays = nodes.parents.tolist(), nodes.lengths.tolist(), nodes.places.tolist()
    return tree._with_nodes(names, *arrays, tree._node_labels())


def on_common_taxa(reference: Tree, forest: Forest) -> Common:
    """Prune both to the taxa that they share, and list the others in a warning."""
    own, is_seen = set(map(taxon_key, reference.taxa)), np.asarray(forest.presence.any(axis=0))
    seen = [taxon for taxon, flag in zip(forest.taxa, is_seen, strict=True) if flag]
    keys = set(map(taxon_key, seen))
    extra = tuple(taxon for taxon in reference.taxa if taxon_key(taxon) not in keys)
    lacking = tuple(taxon for taxon in seen if taxon_key(taxon) not in own)
    problems = [f"Only the reference has {list_names(extra)}."] * bool(extra)
    problems += [f"Only the trees have {list_names(lacking)}."] * bool(lacking)
    if problems and (n_shared := len(own & keys)) < 4:
        raise ValueError(
            f"The reference shares {n_shared} of its taxa with the trees, and an inner branch "
            f"needs 4. {' '.join(problems)} Check the spelling."
        )
    if problems:
        warn(f"{' '.join(problems)} These names are left out of the concordance.")
    is_kept = is_seen & [taxon_key(taxon) in own for taxon in forest.taxa]
    forest = forest if is_kept.all() else forest.on_taxa(is_kept)
    return Common(_respelt(reference.prune(extra), forest.taxa), forest, extra, lacking)


def written_as(reference: Tree, shape: Shape, taxa: Clade) -> Iterator[tuple[tuple[int, ...], str]]:
    """Yield the nodes of `reference` that make each inner branch of `shape`, and their label."""
    codes, labels = branches_of(forest_of([reference], taxa)).codes, reference._node_labels()
    nodes_with = defaultdict(list)
    for node, code in enumerate(split_codes(codes, codes[0]).tolist()):
        nodes_with[code].append(node)
    sides = side_codes(shape, np.ones((1, len(taxa)), bool))[0, shape.quartets()[0]]
    for code in split_codes(sides, codes[0]).tolist():
        one, other = nodes_with[code][0], nodes_with[code][-1]
        yield tuple(nodes_with[code]), merged_label(labels[one], labels[other]) or labels[one]
