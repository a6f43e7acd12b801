"""Samples at the edge of what can be explored still give finite, whole results."""

import pickle
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_runs, explore_trees
from sktrop.plot import TreeReport, draw_figure
from sktrop.trees._io.in_memory import as_trees

GENES = [tree.to_newick() for tree in make_gene_trees(40, n_taxa=7, depth=30, random_state=0)[0]]
SIX = "((A:1,B:1):1,(C:1,D:1):1,(E:1,F:1):1);"


def _with_lengths(change):
    return [re.sub(r":([^,);]+)", lambda x: f":{change(float(x[1]))}", tree) for tree in GENES]


SAMPLES = {
    "one tree": [SIX],
    "two trees": GENES[:2],
    "copies": [SIX] * 30,
    "three taxa": ["((A:1,B:1):1,C:2);", "((A:1,C:1):2,B:3);"] * 10,
    "stars": ["(A:1,B:2,C:3,D:4,E:5);", "(A:2,B:2,C:1,D:4,E:5);"] * 10,
    "no lengths": [re.sub(r":[^,);]+", "", tree) for tree in GENES],
    "one without lengths": [*GENES, re.sub(r":[^,);]+", "", GENES[0])],
    "zeros": _with_lengths(lambda length: 0),
    "some all zero": GENES + _with_lengths(lambda length: 0)[:20],
    "negative": _with_lengths(lambda length: length - 1),
    "huge": _with_lengths(lambda length: length * 1e100),
    "tiny": _with_lengths(lambda length: length * 1e-100),
    "unmet halves": [SIX] * 10 + [SIX.lower()] * 10,
    "scraps": GENES + ["(t1:1,t2:1);", "(t3:1);"] * 10,
    "one-child nodes": [f"(({tree[:-1]}:1):1);" for tree in GENES],
}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def _check(found):
    for values in (found.points, found.layout, found.residuals, found.distances):
        assert len(values) == len(found.trees)
        assert np.isfinite(values).all()
    assert len(as_trees(found.medians)) == found.labels.max() + 1
    assert len(found.concordance.votes) == len(found.trees)
    assert not re.search(r"\b(nan|inf)\b", str(found))
    assert found.taxa[0] in TreeReport(pickle.loads(pickle.dumps(found))).to_html()


@pytest.mark.parametrize("name", SAMPLES)
def test_gene_trees(name):
    found = explore_trees(SAMPLES[name], ordered=True, outgroup=as_trees(SAMPLES[name])[0].taxa[0])
    _check(found)
    assert all(
        draw_figure(found, kind, figure=Figure()).axes for kind in ("map", "consensus", "genome")
    )


@pytest.mark.parametrize("name", ["some all zero", "unmet halves", "scraps", "two trees"])
def test_two_clusters_as_asked(name):
    _check(explore_trees(SAMPLES[name], n_clusters=2))


@pytest.mark.parametrize("name", ["one tree", "copies", "three taxa", "stars", "zeros", "huge"])
def test_runs(name):
    found = explore_runs([SAMPLES[name], SAMPLES[name][::-1]])
    _check(found)
    assert draw_figure(found, "map", figure=Figure()).axes


@pytest.mark.parametrize("ordered", [True, False])
def test_groups_of_windows_that_make_no_region_have_a_caveat(ordered):
    trees, _ = make_gene_trees(120, n_taxa=10, n_species_trees=2, depth=30, random_state=0)
    found = explore_trees(trees, ordered=ordered)
    assert (found.labels.max(), bool(found.regions)) == (1, False)
    (groups,) = (one.text for one in found.findings if one.topic == "Groups")
    assert ("long runs of ordinary trees" in groups) == ordered
