from dataclasses import replace

import pytest

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import Outlier, explore_runs, explore_trees
from sktrop.trees import read_trees

MARKUP = "</script><b>"
TAXON = f"{MARKUP}it's & <!--\u00e9"
NAMES = [f"{MARKUP}<img src=x>", "=1+1", "%{x} $y$ &amp;", *(f"gene{k}" for k in range(4, 91))]


def _quoted(name):
    return "'" + name.replace("'", "''") + "'"


@pytest.fixture(scope="session")
def explored(tmp_path_factory):
    """Two clusters of 90 named trees. Tree 2 lacks t3, and some names are markup."""
    trees, _ = make_gene_trees(90, depth=30, branch_spread=0.05, random_state=0)
    trees[1] = trees[1].prune(["t3"])
    lines = [
        f"tree {_quoted(name)} = {tree.to_newick().replace('t1:', _quoted(TAXON) + ':')}\n"
        for name, tree in zip(NAMES, trees, strict=True)
    ]
    path = tmp_path_factory.mktemp("trees") / "genes &amp; more.nex"
    path.write_text(f"#NEXUS\nbegin trees;\n{''.join(lines)}end;\n", "utf-8")
    return explore_trees(read_trees(path), n_clusters=2)


@pytest.fixture(scope="session")
def flagged(explored):
    """The same with 15 known outliers: in trees 1 and 2, and in 20 to 32."""
    outliers = [Outlier(0, TAXON, "long branch", 99.0), Outlier(1, None, "whole tree", 50.0)]
    outliers += [Outlier(k, "t2", "long branch", 40.0 - k) for k in range(19, 32)]
    return replace(explored, outliers=outliers)


@pytest.fixture(scope="session")
def explored_runs(tmp_path_factory):
    """Two runs that disagree, each thinned to 40 trees with a burn-in of 10."""
    trees, species = make_gene_trees(160, depth=30, random_state=0)
    folder, runs = tmp_path_factory.mktemp("runs"), []
    for run in range(2):
        lines = [tree.to_newick() for tree, own in zip(trees, species, strict=True) if own == run]
        (folder / f"run{run + 1}.t").write_text("\n".join(lines))
        runs.append(read_trees(folder / f"run{run + 1}.t", thin=2))
    return explore_runs(runs, burnin=10)
