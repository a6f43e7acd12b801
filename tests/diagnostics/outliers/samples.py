"""Trees of one shape, and ways to spoil them."""

import re

import numpy as np

from sktrop.diagnostics import find_outliers
from sktrop.diagnostics._outliers import finish_outliers, fit_outliers, outlier_findings
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees

LENGTH = r":([\d.e+-]+)"
SHAPE = (
    "((((A:1,B:1):1,(C:1,D:1):1):1,((E:1,F:1):1,(G:1,H:1):1):1):1,"
    "(((I:1,J:1):1,(K:1,L:1):1):1,((M:1,N:1):1,(O:1,P:1):1):1):1);"
)
NEIGHBOUR = SHAPE.replace("(A:1,B:1):1,(C:1,D:1):1", "((A:1,B:1):1,C:2):0.1,D:2")  # one interchange


def sample(n=60, noise=0.15):
    """Trees of one shape, each with its own rate and noisy branches."""
    rng = np.random.default_rng(0)
    return [
        re.sub(LENGTH, lambda _, rate=rate: f":{rate * rng.lognormal(0, noise)}", SHAPE)
        for rate in rng.lognormal(0, 0.6, n)
    ]


def stretched(newick, before, factor=20):
    """Multiply the branch that follows the pattern `before`."""
    return re.sub(f"({before}){LENGTH}", lambda m: f"{m[1]}:{float(m[2]) * factor}", newick)


def relabelled(newick, old, new):
    return newick.translate(str.maketrans(old, new))


def pruned(newick, gone):
    (tree,) = as_trees([newick])
    return tree.prune(list(gone))


def findings(trees, **options):
    return sorted((o.index, o.taxon or "", o.kind) for o in find_outliers(trees, **options))


def moved(newick, taxon, host, length=0.5):
    """Take a tip out, and put it back as the sister of `host`."""
    rest = pruned(newick, [taxon]).to_newick()
    return re.sub(rf"\b{host}:", f"({host}:{length},{taxon}:{length}):", rest)


def spoilt(trees, share, spoil, seed=0):
    """Return the trees with `spoil` applied to a random share of them, and the rows of those."""
    rows = np.random.default_rng(seed).permutation(len(trees))[: round(share * len(trees))]
    return [spoil(t) if k in rows else t for k, t in enumerate(trees)], sorted(rows.tolist())


def as_forest(trees):
    trees = as_trees(trees)
    return forest_of(trees, sorted({taxon for tree in trees for taxon in tree.taxa}))


def search(trees, **options):
    """Return the results, and the text of each topic of the summary."""
    forest = as_forest(trees)
    model = fit_outliers(forest, **options)
    results = finish_outliers(
        forest, model, forest.map_blocks(model.search, np.arange(len(forest)))
    )
    return results, {f.topic: f.text for f in outlier_findings(results, forest)}
