"""The map, the groups and the outliers in Chromium, used as a reader uses them."""

import csv
from dataclasses import fields, replace

import numpy as np
import pytest

from sktrop.diagnostics._distinctions import describe
from sktrop.plot import TreeReport
from sktrop.plot._colours import PALETTE
from sktrop.trees import read_trees
from sktrop.trees._io.in_memory import as_trees
from tests.plot.conftest import MARKUP, NAMES, TAXON
from tests.plot.report.conftest import download, drawn_taxa, saved_figure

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
        page.check("[name=which-map][value=triangle]")
        page.check("#ring-flagged")
        yield page


@pytest.fixture
def page(shared_page):
    yield shared_page
    shared_page.evaluate("tell('select', []); setView(shown.map.view)")
    shared_page.select_option("#colour-by", index=0)
    assert shared_page.troubles == []
    assert shared_page.locator("img, #tooltip b, #legend b, h3 b, svg b").count() == 0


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


def colours(page):
    styles = "points => points.map(point => point.style.fill)"
    return set(page.locator("#map .point").evaluate_all(styles)) - {"none"}


def test_it_fits_a_laptop_and_shows_every_tree(page, flagged):
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    assert page.locator("#map .point").count() == 90 + 15  # and the rings
    expected = {"rgb({}, {}, {})".format(*bytes.fromhex(colour[1:])) for colour in PALETTE[:2]}
    assert colours(page) == expected
    assert page.locator("#legend button .name").all_text_contents() == ["1", "2"]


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
    expect(page.locator("#legend button .name")).to_have_text([MARKUP, "intron", "no value"])
    assert len(colours(page)) == 3
    page.select_option("#colour-by", label="code")
    expect(page.locator("#legend button .name").last).to_have_text("82 more")
    assert len(colours(page)) == 9
    page.select_option("#colour-by", label="length")
    expect(page.locator("#legend .colour-bar")).to_have_text("length\u2264 102\u2265 187")
    assert len(colours(page)) > 40
    for title in "File", "Distance from the centre", "Relative rate", "Missing taxa":
        page.select_option("#colour-by", label=title)
    expect(page.locator("#legend .colour-bar")).to_have_text("Missing taxa0%12.5%")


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
    expect(page.locator("#search + .matches")).to_have_text("No tree in this page matches.")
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


def test_every_group_is_labelled_on_both_maps(page, flagged):
    for name, points in ("layout", flagged.layout), ("triangle", flagged.points):
        page.check(f"[name=which-map][value={name}]")
        expect(page.locator(f"p[data-map={name}]")).to_be_visible()
        expect(page.locator("#map .annotation-text")).to_have_text(["1", "2"])
        drawn = page.evaluate("MAP.data.slice(0, 2).map(t => [t.customdata, t.x, t.y])")
        for label, (trees, *xy) in enumerate(drawn):
            assert trees == np.flatnonzero(flagged.labels == label).tolist()
            np.testing.assert_allclose(np.transpose(xy), points[trees], atol=1e-5)


def test_a_group_in_detail(page, flagged):
    page.click("#group-list >> text=Group 2")
    expect(page.locator("#group-sentence")).to_contain_text(describe(flagged.distinctions[1]))
    clade = flagged.distinctions[1].lost_clades[-1]
    row = page.locator("#group-contrasts .clades tr").filter(
        has=page.get_by_title(", ".join(clade.taxa), exact=True)
    )
    expect(row).to_contain_text(f"{round(clade.outside * clade.n_outside)} of {clade.n_outside}")
    row.locator("button").click()
    assert sorted(drawn_taxa(page, 0, "marked", "group-trees")) == sorted(clade.taxa)
    (consensus,) = read_trees(download(page, "#download-group"))
    assert consensus.to_newick() == flagged.medians[1]
    page.click("#select-group")
    expect(page.locator("#n-selected")).to_have_text(f"{flagged.labels.sum()} trees selected")


def test_groups_against_metadata(page, flagged):
    def cells():
        return [row.locator("th, td").all_text_contents() for row in page.locator(rows).all()]

    rows, groups = "#cross-table tbody tr", [flagged.labels == k for k in range(2)]
    page.select_option("#cross-with", label=TITLE)
    assert cells() == [
        [name, *(str(own[k::3].sum()) for own in groups)]
        for k, name in enumerate([MARKUP, "intron", "no value"])
    ]
    page.select_option("#cross-with", label="length")
    medians = [np.median(np.arange(100, 190)[own]) for own in groups]
    np.testing.assert_allclose(list(map(float, cells()[1][1:])), medians, atol=2)


def test_the_saved_map_explains_itself(page):
    page.select_option("#colour-by", label=TITLE)
    root, texts = saved_figure(page, "map")
    assert {f"{MARKUP} (30)", "tropical triangle", "Tropical triangle, axis 1"} <= set(texts)
    assert sum("point" in node.get("class", "").split() for node in root.iter()) == 90 + 15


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
    expect(page.locator("#taxon-table [data-taxon]")).to_have_text(["t2", TAXON])
    page.locator("[data-taxon]").last.click()
    expect(scores).to_have_text(["99.0"])
    for _ in "descending", "ascending":
        page.click("#taxon-table >> text=In trees")
    first = page.locator("#taxon-table tbody tr").first.locator("th, td")
    assert first.all_text_contents()[:2] == ["t3", "89"]


def test_by_keyboard(page, flagged):
    start = int(np.argsort(flagged.points[3:, 0])[40]) + 3
    page.focus("#search")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(NAMES[start])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#chosen-name")).to_contain_text(f"(tree {start + 1})")
    page.focus("[data-saves=map]")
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


def test_a_tree_is_rooted_and_ordered_like_the_summary_tree(opened, explored):
    median = "((A:1,B:2):1,(C:1,(D:2,E:1):1):1,F:9);"
    turned = "(E:1,(((B:2,A:1):1,F:9):1,C:1):1,D:2);"
    moved = "((A:1,C:2):1,(B:1,(D:2,(E:1,Unlisted:1):1):1):1,F:9);"
    trees = as_trees([turned, moved, "(X:1,Y:1);"] * 30)
    parts = {"median": median, "medians": [median] * 2, "taxa": tuple("ABCDEF"), "outliers": []}
    # As release 0.2 stored it.
    parts |= {field.name: None for field in fields(explored) if field.default is None}
    with opened(TreeReport(replace(explored, trees=trees, **parts)).to_html()) as page:
        expect(page.locator("#consensus-title")).to_have_text("Tropical median")
        assert page.locator("#consensus-tree .taxon").count() == 6
        find(page, "tree 1")
        assert drawn_taxa(page, 0) == drawn_taxa(page, 1) == list("FABCDE")
        assert page.locator("#facing-trees path.differs").count() == 0
        find(page, "tree 2")
        assert page.locator("#facing-trees path.differs").count() == 4  # AC, BDE; AB, CDE
        expect(page.locator("#chosen-absent")).to_contain_text("not drawn: 1 taxon")
        find(page, "tree 3")
        expect(page.locator("#facing-trees")).to_contain_text("too few of the taxa")


@pytest.mark.parametrize("has_webgl", [False, True])
def test_many_trees_show_with_and_without_webgl(opened, explored, has_webgl):
    each = ["labels", "distances", "n_taxa", "rates", "points"]
    parts = {name: np.concatenate([getattr(explored, name)] * 35) for name in each}
    parts |= {"medians": explored.medians * 2, "distinctions": None, "labels": np.arange(3150) % 4}
    parts |= {"layout": None, "groups_shown": None, "concordance": None}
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
        # With many groups their list has the tree's place, until a tree is chosen.
        expect(page.locator("#group-list tr")).to_have_count(4)
        expect(page.locator("#tree-pane")).to_be_hidden()
        find(page, "gene50")
        expect(page.locator("#facing-trees .title").first).to_have_text("gene50 (tree 50)")
