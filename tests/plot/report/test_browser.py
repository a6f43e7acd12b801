"""The page in Chromium, used as a reader uses it."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from sktrop.plot import TreeReport
from sktrop.plot._colours import PALETTE
from sktrop.trees import read_trees
from sktrop.trees._io.in_memory import as_trees
from tests.plot.conftest import MARKUP, NAMES, TAXON

expect = pytest.importorskip("playwright.sync_api").expect
TITLE = f"{MARKUP} kind"


@pytest.fixture(scope="module")
def shared_page(opened, flagged):
    metadata = {
        "name": NAMES,
        TITLE: [MARKUP, "intron", None] * 30,
        "length": np.arange(100, 190),
        "code": [f"c{k}" for k in range(90)],
    }
    with opened(TreeReport(flagged, metadata=metadata).to_html()) as page:
        yield page


@pytest.fixture
def page(shared_page):
    yield shared_page
    shared_page.evaluate("tell('select', []); setView(DATA.view)")
    shared_page.select_option("#colour-by", label="Cluster")
    assert shared_page.troubles == []
    assert shared_page.locator("img, #tooltip b, #legend b, #explorer h3 b, svg b").count() == 0


def on_screen(page, points):
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .nsewdrag").bounding_box()
    (left, right), (bottom, top) = page.evaluate("currentView()")
    shares = (np.asarray(points) - [left, top]) / [right - left, bottom - top]
    return (shares * [box["width"], box["height"]] + [box["x"], box["y"]]).tolist()


def loneliest(page, exploration):
    page.click("#whole-view")
    gaps = np.linalg.norm(exploration.points[:, None] - exploration.points, axis=2)
    return int(np.sort(gaps, axis=1)[:, 1].argmax())


def find(page, query):
    page.fill("#search", query)
    page.press("#search", "Enter")


def download(page, button):
    with page.expect_download() as waiting:
        page.click(button)
    return waiting.value.path()


def drawn_taxa(page, side, kind="taxon"):
    tree = page.locator("#facing-trees > svg > g").nth(side)
    return tree.locator(f"text.{kind} > title").all_text_contents()


def colours(page):
    styles = "points => points.map(point => point.style.fill)"
    return set(page.locator("#map .point").evaluate_all(styles)) - {"none"}


def test_it_fits_a_laptop_and_shows_every_tree(page, flagged):
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    assert page.locator("#map .point").count() == 90 + 15  # and the rings
    for finding in flagged.findings:
        expect(page.locator("#findings")).to_contain_text(finding.text)
    expected = {"rgb({}, {}, {})".format(*bytes.fromhex(colour[1:])) for colour in PALETTE[:2]}
    assert colours(page) == expected
    assert page.locator("#legend .name").all_text_contents() == ["1", "2"]


def test_hover_and_click(page, flagged):
    find(page, "gene50")
    tree = loneliest(page, flagged)
    page.mouse.move(*on_screen(page, flagged.points[tree]))
    expect(page.locator("#tooltip strong")).to_have_text(f"{NAMES[tree]} (tree {tree + 1})")
    page.mouse.click(*on_screen(page, flagged.points[tree]))
    expect(page.locator("#chosen-name")).to_have_text(f"{NAMES[tree]} (tree {tree + 1})")
    assert sorted(drawn_taxa(page, 0)) == list(flagged.trees[tree].taxa)


def test_markup_in_a_tooltip_stays_text(page, flagged):
    page.select_option("#colour-by", label=TITLE)
    page.evaluate("setView(pointOf(0).map(value => [value - 1e-4, value + 1e-4]))")
    page.mouse.move(*on_screen(page, flagged.points[0]))
    for text in NAMES[0], TAXON, f"{TITLE}{MARKUP}":
        expect(page.locator("#tooltip")).to_contain_text(text)


def test_recolour(page):
    page.select_option("#colour-by", label=TITLE)
    expect(page.locator("#legend .name")).to_have_text([MARKUP, "intron", "no value"])
    assert len(colours(page)) == 3
    page.select_option("#colour-by", label="code")
    expect(page.locator("#legend .name").last).to_have_text("82 more")
    assert len(colours(page)) == 9
    page.select_option("#colour-by", label="length")
    expect(page.locator("#legend")).to_have_text("\u2264 102\u2265 187")
    assert len(colours(page)) > 40
    for title in "File", "Distance from the centre", "Relative rate", "Missing taxa":
        page.select_option("#colour-by", label=title)
    expect(page.locator("#legend")).to_have_text("0%12.5%")


def test_search_draws_the_tree_with_its_flags_and_gaps(page):
    find(page, "</SCRIPT><b><img")
    expect(page.locator("#chosen-name")).to_have_text(f"{NAMES[0]} (tree 1)")
    assert drawn_taxa(page, 0, "flagged") == drawn_taxa(page, 1, "flagged") == [TAXON]
    find(page, "=1+1")
    expect(page.locator("#chosen-absent")).to_have_text("This tree lacks 1 taxon: t3.")
    assert drawn_taxa(page, 1, "absent") == ["t3"]
    find(page, "gene8")  # before gene80
    expect(page.locator("#chosen-name")).to_have_text("gene8 (tree 8)")
    find(page, "no such tree")
    expect(page.locator("#matches")).to_have_text("No tree in this page matches.")
    page.press("#search", "Escape")


def test_a_region_downloads_as_names_and_as_the_trees_that_were_read(page, flagged):
    page.click("#whole-view")
    page.check("[value=lasso]")
    (left, right), (bottom, top) = page.evaluate("currentView()")
    xs = np.sort(flagged.points[:, 0])
    cut = xs[np.diff(xs).argmax() :][:2].mean()
    left, bottom, top = left + (right - left) / 50, bottom + (top - bottom) / 50, 0.97 * top
    corners = on_screen(page, [(left, top), (cut, top), (cut, bottom), (left, bottom)])
    page.mouse.move(*corners[0])
    page.mouse.down()
    for corner in corners[1:]:
        page.mouse.move(*corner, steps=3)
    page.mouse.up()
    trees = [flagged.trees[k] for k in np.flatnonzero(flagged.points[:, 0] < cut)]
    expect(page.locator("#n-selected")).to_contain_text(f"{len(trees)} tree")
    assert read_trees(download(page, "#download-newick")) == trees
    rows = csv.DictReader(download(page, "#download-names").read_text("utf-8").splitlines())
    assert [int(row["tree"]) for row in rows] == [tree.number for tree in trees]
    page.check("[value=zoom]")


def test_names_stay_text_in_downloads(page, flagged):
    page.click("#whole-view")
    page.click("#select-in-view")
    rows = list(csv.DictReader(download(page, "#download-names").read_text("utf-8").splitlines()))
    assert [row["name"] for row in rows] == [NAMES[0], "'=1+1", *NAMES[2:]]
    assert [int(row["cluster"]) for row in rows] == (flagged.labels + 1).tolist()
    assert rows[0]["file"] == flagged.trees[0].source
    assert read_trees(download(page, "#download-all")) == flagged.trees


def test_clusters(page, flagged):
    page.click("[data-cluster='2'] summary")
    for cluster in 1, 2:
        panel = page.locator(f"[data-cluster='{cluster}']")
        size = (flagged.labels == cluster - 1).sum()
        expect(panel.locator("summary")).to_contain_text(f"{size} trees")
        expect(panel.locator(".median .taxon")).to_have_count(8)
        expect(panel.locator(".badge", has_text="A")).to_have_count(1)
        panel.locator(".letter").first.click()
        marked = sorted(panel.locator("text.differs > title").all_text_contents())
        expect(panel.locator(".clade").first).to_have_text(
            f"{len(marked)} taxa: {', '.join(marked)}"
        )
    (median,) = read_trees(download(page, "[data-cluster='2'] .download-median"))
    assert median.to_newick() == flagged.medians[1]
    panel.locator(".select-cluster").click()
    expect(page.locator("#n-selected")).to_have_text(f"{size} trees selected")


def test_outliers_sort_and_lead_to_the_map(page):
    scores = page.locator("#outlier-table td.number")
    expect(scores.first).to_have_text("99.0")
    page.click("#next-outliers")
    expect(scores).to_have_text(["11.0", "10.0", "9.0"])
    page.click("[data-order=score] button")
    expect(scores.first).to_have_text("9.0")
    page.locator("#outlier-table td button").first.click()
    expect(page.locator("#chosen-name")).to_have_text("gene32 (tree 32)")
    expect(page.locator("#map")).to_be_in_viewport()
    expect(page.locator("#taxon-counts tbody tr")).to_have_text(["t2 13", f"{TAXON} 1"])
    page.locator("[data-taxon]").last.click()
    expect(scores).to_have_text(["99.0"])


def test_by_keyboard(page, flagged):
    start = int(np.argsort(flagged.points[3:, 0])[40]) + 3
    page.focus("#search")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(NAMES[start])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#chosen-name")).to_contain_text(f"(tree {start + 1})")
    page.focus("#whole-view")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert flagged.points[page.evaluate("shown.chosen"), 0] > flagged.points[start, 0]
    width = np.ptp(page.evaluate("currentView()")[0])
    page.keyboard.press("+")
    assert np.ptp(page.evaluate("currentView()")[0]) == pytest.approx(width / 1.6, rel=0.01)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    size = (flagged.labels == 0).sum()
    expect(page.locator("#n-selected")).to_have_text(f"{size} trees selected")


def test_a_tree_is_rooted_and_ordered_like_the_median(opened, explored):
    median = "((A:1,B:2):1,(C:1,(D:2,E:1):1):1,F:9);"
    turned = "(E:1,(((B:2,A:1):1,F:9):1,C:1):1,D:2);"
    moved = "((A:1,C:2):1,(B:1,(D:2,(E:1,Unlisted:1):1):1):1,F:9);"
    trees = as_trees([turned, moved, "(X:1,Y:1);"] * 30)
    parts = {"median": median, "medians": [median] * 2, "taxa": tuple("ABCDEF"), "outliers": []}
    with opened(TreeReport(replace(explored, trees=trees, **parts)).to_html()) as page:
        find(page, "tree 1")
        assert drawn_taxa(page, 0) == drawn_taxa(page, 1) == list("FABCDE")
        assert page.locator("#facing-trees .differs").count() == 0
        find(page, "tree 2")
        assert page.locator("#facing-trees .differs").count() == 4  # AC, BDE; AB, CDE
        expect(page.locator("#chosen-absent")).to_contain_text("not drawn: 1 taxon")
        find(page, "tree 3")
        expect(page.locator("#facing-trees")).to_contain_text("too few of the taxa")


def test_runs_show_in_a_notebook(opened, explored_runs):
    with opened(f"<!doctype html>{TreeReport(explored_runs)._repr_html_()}") as notebook:
        page = notebook.frames[-1]
        page.click("nav >> text=Runs")
        expect(page.locator("#verdict")).to_contain_text("disagree")
        expect(page.locator("#run-table tbody tr").first).to_contain_text("run1.t 40 10")
        assert page.evaluate("byId('traces').data.map(line => line.x.length)") == [11, 30] * 2
        assert page.locator("#traces .shapelayer path").count() == 2
        assert page.locator("#outliers").count() == 0


@pytest.mark.parametrize("has_webgl", [False, True])
def test_many_trees_show_with_and_without_webgl(opened, explored, has_webgl):
    each = ["labels", "distances", "n_taxa", "rates", "points"]
    parts = {name: np.concatenate([getattr(explored, name)] * 35) for name in each}
    many = replace(explored, trees=explored.trees * 35, outliers=[], **parts)
    # Chromium's WebGL in software stands in for a graphics card.
    before = f"""
        const original = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, options) {{
          if (kind !== "2d" && {int(not has_webgl)}) return null;
          return original.call(this, kind, {{ ...options, failIfMajorPerformanceCaveat: false }});
        }};"""
    with opened(TreeReport(many).to_html(), before=before) as page:
        if has_webgl and not page.evaluate("hasWebGL()"):
            pytest.skip("This Chromium has no WebGL")
        assert page.locator("#map .point").count() == (0 if has_webgl else 35 * 90)
        tree = loneliest(page, explored)
        page.mouse.move(*on_screen(page, explored.points[tree]))
        expect(page.locator("#tooltip")).to_contain_text(NAMES[tree])
