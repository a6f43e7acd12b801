import re
import sys
from pathlib import Path

import numpy as np
import pytest

from sktrop import TropicalTriangleProjector, fermat_weber_point, is_fermat_weber_point
from sktrop._cli.csv_text import csv_chunks
from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, median_tree, read_trees


def vectors(path, **options):
    return TreeVectorizer(**options).fit_transform(read_trees(path))


def test_map_gives_the_library_s_result(sktrop):
    run = sktrop("map genes.nwk --seed 3 --scale max")
    X = vectors("genes.nwk", scale="max")
    projector = TropicalTriangleProjector(random_state=3).fit(X)
    assert run.out.startswith("file,tree,name,x,y,residual,cluster\ngenes.nwk,1,,")
    numbers = np.array([run.column(name) for name in ("x", "y", "residual")], float).T
    assert np.array_equal(numbers[:, :2], projector.transform(X))
    assert np.array_equal(numbers[:, 2], -projector.score_samples(X))
    farthest = np.ptp(X - projector.fermat_weber_point_, axis=1).argmax() + 1
    for line in (
        r"Trees: +24\nTaxa: +5\n",
        rf"Fit: +best_fit, R2 {projector.r2_:.3f}",
        r"Map quality: +trustworthiness 0\.\d+, continuity",
        r"Fermat-Weber point: +kept",
        rf"Most outlying: .*\n.* genes.nwk, tree {farthest}\n",
    ):
        assert re.search(line, run.err)


def test_jobs_do_not_change_the_result(sktrop):
    one, two = (sktrop("map genes.nwk --clusters 3 --jobs", jobs) for jobs in (1, 2))
    assert one.rows
    assert one == two


def test_auto_finds_the_species_trees_and_their_medians(sktrop):
    trees = np.array(make_gene_trees(150, n_species_trees=3, random_state=0)[0])
    Path("three.nwk").write_text("".join(tree.to_newick() + "\n" for tree in trees))
    run = sktrop("map three.nwk --clusters auto --medians m.nwk")
    assert "3, parted by valleys; sizes 50, 50, 50" in run.err
    labels = np.array(run.column("cluster"), int)
    expected = [median_tree(trees[labels == cluster]) for cluster in (1, 2, 3)]
    assert Path("m.nwk").read_text().splitlines() == expected


def test_auto_says_when_there_is_no_structure(sktrop):
    np.savetxt("noise.csv", np.random.default_rng(0).normal(size=(60, 3)), delimiter=",")
    run = sktrop("map noise.csv --clusters auto")
    assert "no real structure" in run.err
    assert set(run.column("cluster")) == {"1"}


def test_clusters_are_numbered_by_size(sktrop):
    Path("t.csv").write_text("a,b,c\n0,50,0\n0,0,51\n0,0,50\n0,0,1\n0,1,0\n0,0,0\n")
    assert sktrop("map t.csv --clusters 3").column("cluster") == list("322111")


def test_several_files_with_burnin_and_thinning(sktrop):
    Path("more.nwk").write_text(Path("genes.nwk").read_text())
    run = sktrop("map genes.nwk --burnin 0.5 more.nwk --thin 5")
    expected = [(file, n) for file in ("genes.nwk", "more.nwk") for n in ("13", "18", "23")]
    assert list(zip(run.column("file"), run.column("tree"), strict=True)) == expected


def test_median_of_ultrametric_trees_is_exact(sktrop):
    run = sktrop("median genes.nwk")
    assert "an exact Fermat-Weber point" in run.err
    assert is_fermat_weber_point(vectors("genes.nwk"), TreeVectorizer().fit_transform([run.out])[0])


def test_an_approximate_median_reports_its_excess_cost(sktrop):
    rng = np.random.default_rng(0)
    shapes = ["((A:{},B:{}):{},(C:{},D:{}):{},E:{});", "((A:{},C:{}):{},(B:{},E:{}):{},D:{});"] * 4
    Path("free.nwk").write_text("\n".join(shape.format(*rng.random(7)) for shape in shapes))
    run = sktrop("median free.nwk -o m.nwk")
    X = vectors("free.nwk")
    cost, optimum = (np.ptp(X - y, axis=1).sum() for y in (vectors("m.nwk"), fermat_weber_point(X)))
    assert f"neighbour-joining tree, approximate: excess cost {cost - optimum:.3g} " in run.err


def test_tables_are_joined_by_column_name(sktrop):
    Path("a.csv").write_text("id;p;q;r\nu;0;1,5;4\nv;0;2,5;1\n")
    Path("b.tsv").write_text("id\tr\tp\tq\nw\t2\t0\t7.5\n")
    run = sktrop("map a.csv b.tsv")
    assert run.column("name") == ["u", "v", "w"]
    assert "a.csv: Read commas as decimal marks." in run.err
    (centre,) = sktrop("median a.csv b.tsv").rows
    expected = fermat_weber_point([[0, 1.5, 4], [0, 2.5, 1], [0, 7.5, 2]])
    assert [float(centre[name]) for name in "pqr"] == expected.tolist()


def test_names_stay_text(sktrop):
    names = ["=1+1", "@SUM(A1)", "-2+3", 'say "a,b"', "-7"]
    cells = [name.replace('"', '""') for name in names]
    lines = [f'"{cell}",0.5,{k}.5,{k * k}.5\n' for k, cell in enumerate(cells)]
    Path("=t.csv").write_text("name,a,b,c\n" + "".join(lines))
    run = sktrop("map =t.csv")
    assert run.column("name") == ["'=1+1", "'@SUM(A1)", "'-2+3", 'say "a,b"', "-7"]
    assert set(run.column("file")) == {"'=t.csv"}
    assert run.err.count("as formulas") == 1


def test_odd_taxa_survive_in_the_median(sktrop):
    Path("odd.nwk").write_text("(('=A':1,'it''s $5':1):1,'c;d':2);\n" * 2)
    assert sktrop("median odd.nwk -o m.nwk").status == 0
    assert read_trees("m.nwk")[0].taxa == ("=A", "c;d", "it's $5")


@pytest.mark.parametrize(
    ("name", "start"), [("p.png", b"\x89PNG"), ("p.SVG", b"<?xml"), ("p.pdf", b"%PDF")]
)
def test_plot_formats(sktrop, name, start):
    assert sktrop("map genes.nwk --plot", name).rows
    assert Path(name).read_bytes().startswith(start)


def test_plot_is_coloured_by_cluster_or_else_by_file(sktrop):
    Path("_$run^$.nwk").write_text(Path("genes.nwk").read_text())
    sktrop("map genes.nwk _$run^$.nwk --plot p.svg")
    assert ">_$run^$.nwk</text>" in Path("p.svg").read_text()
    sktrop("map genes.nwk _$run^$.nwk --plot p.svg --clusters 2")
    assert ">cluster</text>" in Path("p.svg").read_text()


def test_one_tree_is_at_the_origin(sktrop):
    (row,) = sktrop("map genes.nwk --burnin 23 --clusters auto").rows
    assert [float(row[name]) for name in ("x", "y")] == [0, 0]


def test_progress_shows_on_a_terminal_only(sktrop, monkeypatch):
    assert "Reading" not in sktrop("map genes.nwk").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert re.search("(?s)Reading.*Fitting", sktrop("map genes.nwk").err)


@pytest.mark.parametrize("name", ["apicomplexa.nwk", "lungfish.nwk"])
def test_real_trees_keep_the_fermat_weber_point(real_data, sktrop, name):
    run = sktrop("map", real_data / name)
    assert len(run.rows) == (real_data / name).read_text().count(";")
    assert re.search("Fermat-Weber point: +kept", run.err)


@pytest.mark.parametrize("mark", [";", "\t", "\n", "\r", ","])
@pytest.mark.parametrize("neighbour", ["plain", 1.5], ids=["text", "mixed"])
def test_a_name_with_a_separator_is_quoted(mark, neighbour):
    text = b"".join(csv_chunks([[f"a{mark}b", 1], [neighbour, 2]])).decode()
    assert text == f'"a{mark}b",1\n{neighbour},2\n'
