import html
import pickle
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from sktrop import __version__
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import Outlier, _explore
from sktrop.plot import TreeReport
from sktrop.plot._report import sample
from sktrop.plot._report.forest import pack
from sktrop.trees import read_trees
from tests.plot.conftest import MARKUP, NAMES
from tests.plot.report.conftest import data_of, sections_of, text_of


def test_save_writes_one_small_page(flagged, tmp_path):
    report = TreeReport(flagged, code=f"print('{MARKUP}')")
    report.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_bytes().decode()
    assert page == report.to_html() == pickle.loads(pickle.dumps(report)).to_html()
    assert len(page) < 8e6
    assert MARKUP not in page
    assert "default-src 'none'" in html.unescape(page[:1000])
    for text in report.code, __version__, "n_clusters":
        assert text in html.unescape(text_of(page))
    assert b"sktrop.plot._" not in pickle.dumps(TreeReport(flagged, metadata={"v": [1, 2] * 45}))


def words_of(exploration):
    return " ".join(html.unescape(text_of(TreeReport(exploration).to_html())).split())


def test_the_page_leads_with_the_answer_and_loses_no_finding(explored, explored_runs, windows):
    leads = [
        (explored_runs, "runs"),
        (windows, "genome"),
        (explored, "map-section"),
        (replace(windows, regions=[]), "consensus"),
    ]
    for exploration, lead in leads:
        words = words_of(exploration)
        assert sections_of(words)[0] == lead
        for finding in exploration.findings:
            assert finding.text in words or finding.topic.startswith("Group ")
    assert "genome" in sections_of(words)


def test_a_map_that_parts_the_groups_comes_first_and_is_not_condemned(explored):
    shares = {"triangle": 0.6, "layout": 1.0}
    poor = replace(explored, groups_shown=shares, is_map_trusted=False, layout_method="t-SNE")
    words = words_of(poor)
    assert 'value="layout" autocomplete="off" checked' in words
    notes = dict(re.findall(r'<p data-map="(\w+)"[^>]*>(.*?)</p>', words))
    assert re.search("groups overlap.*distorts distances", notes["triangle"])
    assert re.search("groups show.*gaps between them mean nothing", notes["layout"])
    assert "distorts" not in words_of(replace(poor, is_map_trusted=True))


def test_kept_taxa_are_marked(windows):
    assert re.search('Out(</button>)? <span class="badge">never pruned', words_of(windows))


def test_metadata_reaches_the_findings_with_one_warning(explored):
    table = {"name": [*NAMES, "stray"], "kind": [*np.array(["x", "y"])[explored.labels], "x"]}
    with pytest.warns(UserWarning, match="match no tree") as caught:
        report = TreeReport.from_trees(explored.trees, metadata=table, n_clusters=2)
    assert len(caught) == 1
    assert data_of(report.to_html())["tellingColumns"] == ["kind"]


def test_rows_that_match_nothing_are_in_a_warning_and_in_the_page(explored):
    with pytest.warns(UserWarning, match="match no tree on the map: 1 of 91") as caught:
        report = TreeReport(explored, metadata={"name": [*NAMES, "<i>"], "v": range(91)})
    assert str(caught[0].message) in html.unescape(text_of(report.to_html()))


def test_a_bad_table_is_refused_before_the_analysis(explored, monkeypatch):
    monkeypatch.setattr(_explore, "measure_trees", None)
    with pytest.raises(ValueError, match="matches no tree"):
        TreeReport.from_trees(explored.trees, metadata={"name": ["x"], "v": [1]})


def test_trees_are_not_an_exploration(explored):
    with pytest.raises(TypeError, match="from_trees"):
        TreeReport(explored.trees)


def test_without_the_extra_the_error_says_how_to_get_it():
    code = """
import sys
sys.modules.update(plotly=None, jinja2=None, matplotlib=None)
from sktrop.plot import TreeReport, TriangleDisplay
for use in TreeReport, TreeReport.from_trees, TriangleDisplay.from_exploration:
    try:
        use(None)
    except ImportError as error:
        print(error)
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout.count('pip install "sktrop[plot]"') == 3


def test_trees_without_lengths_have_no_rate():
    trees = ["((A,B),C,(D,E));", "((A,C),B,(D,E));", "((A,B),(C,D));"] * 4
    columns = data_of(TreeReport.from_trees(trees, n_clusters=1).to_html())["columns"]
    assert [c["title"] for c in columns[1:]] == ["Distance from the centre", "Missing taxa"]


def test_more_names_than_two_bytes_can_number(explored):
    taxa = [str(k) for k in range(40_000)]
    assert [pack(explored.trees, names)[0]["isWide"] for names in (taxa, [])] == [True, False]


@pytest.mark.parametrize(("limit", "value"), [("MOST_TREES", 32), ("MOST_BYTES", 14_000)])
def test_a_sample_has_all_the_outliers_and_says_so(flagged, monkeypatch, limit, value):
    monkeypatch.setattr(sample, limit, value)
    page = TreeReport(flagged).to_html()
    data, text = data_of(page), " ".join(text_of(page).split())
    numbers = data["trees"]["number"]
    assert 15 < len(numbers) <= 40
    assert [numbers[row[0]] - 1 for row in data["outliers"]] == [o.index for o in flagged.outliers]
    assert f"a sample of {len(numbers)} of the 90 trees. All 15 flagged trees are in it" in text
    assert sum(data["columns"][0]["counts"]) == 90


def test_of_too_many_outliers_the_worst_are_kept(explored, monkeypatch):
    monkeypatch.setattr(sample, "MOST_TREES", 20)
    outliers = [Outlier(k, "t2", "long branch", float(k)) for k in range(89, 9, -1)]
    page = TreeReport(replace(explored, outliers=outliers)).to_html()
    numbers = data_of(page)["trees"]["number"]
    assert len(numbers) == 20
    assert set(numbers) >= set(range(81, 91))
    assert "The flagged trees alone are too many" in text_of(page)


def test_the_limit_in_bytes_counts_names_and_metadata(explored, monkeypatch):
    bare = len(TreeReport(explored).to_html())
    monkeypatch.setattr(sample, "MOST_BYTES", 200_000)
    metadata = {"name": NAMES, "note": [f"{k}" + "<\u00e9" * 1000 for k in range(90)]}
    assert 100_000 < len(TreeReport(explored, metadata=metadata).to_html()) - bare < 200_000


def run_code(report, monkeypatch, folder):
    monkeypatch.chdir(folder)
    exec(report.code, names := {})
    return names["exploration"], (folder / "report.html").read_text("utf-8")


def test_the_code_gives_the_same_page(explored, monkeypatch, tmp_path):
    (tmp_path / "it's.csv").write_text("tree,v\n" + "".join(f"{k},x\n" for k in range(1, 91)))
    report = TreeReport(explored, metadata=tmp_path / "it's.csv")
    assert run_code(report, monkeypatch, tmp_path)[1] == report.to_html()


def test_the_code_repeats_runs_with_their_thinning(explored_runs, monkeypatch, tmp_path):
    report = TreeReport(explored_runs)
    assert run_code(report, monkeypatch, tmp_path)[1] == report.to_html()


@pytest.mark.parametrize(
    "rows", [range(3, 20, 2), range(40), [5, 4, 30, 31, 0, 1, 2, 9, 22], None], ids=str
)
def test_the_code_reads_the_same_trees(monkeypatch, tmp_path, rows):
    trees, _ = make_gene_trees(40, n_taxa=5, random_state=0)
    files = {"it's.nwk": trees[:20], "b.nwk": trees[20:], "trees.nwk": trees}
    for name, part in files.items():
        (tmp_path / name).write_text("\n".join(tree.to_newick() for tree in part))
    if rows is not None:
        read = read_trees([tmp_path / name for name in files])
        trees = [read[row] for row in rows]
    options = {"random_state": np.int64(2), "taxa": np.array(["t1", "t2", "t3", "t4"])}
    report = TreeReport.from_trees(trees, **options)
    again, _ = run_code(report, monkeypatch, tmp_path)
    assert again.trees == trees
    np.testing.assert_array_equal(again.points, report.exploration.points)
