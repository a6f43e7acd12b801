"""The track along the chromosomes: its data, and its use in Chromium."""

import base64
from dataclasses import replace

import numpy as np
import pytest

from sktrop.plot import TreeReport
from sktrop.plot._report import sample
from sktrop.trees import read_trees
from tests.plot.report.conftest import CHROM, data_of, download, drawn_taxa, saved_figure

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture
def page(windows_page):
    yield windows_page
    assert windows_page.troubles == []


def test_the_shares_count_all_trees_though_the_page_holds_a_sample(windows, monkeypatch):
    monkeypatch.setattr(sample, "MOST_TREES", 10)
    genome = data_of(TreeReport(windows).to_html())["genome"]
    assert sum(genome["sizes"]) == 240
    shares = np.frombuffer(base64.b64decode(genome["shares"]), np.uint8)
    shares = shares.reshape(-1, 5, len(genome["sizes"])) / genome["whole"]
    shifts = {stretch["name"]: stretch["shift"] for stretch in genome["stretches"]}
    places = windows.genome["start"] + 500 + [shifts[name] for name in windows.genome["chrom"]]
    for bin, (left, right) in enumerate(zip(genome["left"], genome["right"], strict=True)):
        for branch, votes in enumerate(
            windows.concordance.votes[(left < places) & (places < right)].T
        ):
            cast = votes[votes > 0]
            expected = [np.mean(cast <= vote) if len(cast) else 255 / 200 for vote in range(1, 6)]
            np.testing.assert_allclose(shares[branch, :, bin], expected, atol=0.003)


def test_an_order_alone_counts_trees_from_one(windows):
    rows = np.arange(240)
    ordered = windows.genome | {"chrom": None, "start": rows, "end": rows + 1}
    genome = data_of(TreeReport(replace(windows, genome=ordered, regions=[])).to_html())["genome"]
    ((name, left, right, shift),) = [stretch.values() for stretch in genome["stretches"]]
    assert (name, left - shift, right - shift) == (None, 0.5, 240.5)


def supported_span(page):
    """Where the close-up is mostly in the colour of the trees that have the clade."""
    x, y = page.evaluate(
        """() => {
          const isWanted = (t) => t.xaxis === "x3" && t.fillcolor === DATA.voteColours[0];
          const { x, y } = byId("genome-plot").data.find(isWanted);
          return [x, y];
        }"""
    )
    high = np.array(x)[np.array(y) > 0.5]
    return high.min(), high.max()


def click_at(page, x):
    page.locator("#genome-plot").scroll_into_view_if_needed()
    box = page.locator("#genome-plot .nsewdrag").first.bounding_box()
    share = x / page.evaluate("GENOME.stretches.at(-1).right")
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    expect(page.locator("#tooltip")).to_contain_text("unusualness")
    page.mouse.down()
    page.mouse.up()


def test_a_click_on_a_region_draws_its_consensus_and_follows_its_clade(page, windows):
    page.select_option("#which-stretch", label="chr1")
    page.select_option("#which-clade", index=page.locator("#which-clade option").count() - 1)
    click_at(page, page.evaluate("(GENOME.regions[0].left + GENOME.regions[0].right) / 2"))
    expect(page.locator("#which-clade option:checked")).to_contain_text("Clade of")
    assert supported_span(page) == pytest.approx((40, 70))
    expect(page.locator("#region-name")).to_have_text(f"Region 1: {CHROM}:40,000-70,000")
    assert drawn_taxa(page, 0, "marked", "region-trees") == ["A"]
    own, rest = (drawn_taxa(page, side, picture="region-trees") for side in range(2))
    assert abs(own.index("A") - own.index("F")) == abs(rest.index("A") - rest.index("B")) == 1
    (consensus,) = read_trees(download(page, "#download-region"))
    assert consensus.to_newick() == windows.regions[0].consensus
    page.click("#select-region")
    assert page.evaluate("[...shown.selected]") == sorted(windows.regions[0].indices)
    page.click("#clear-selection")


def test_a_chosen_branch_is_followed_and_names_stay_text_in_the_file(page):
    page.select_option("#which-stretch", label=CHROM)
    page.click("[data-branch='2']")
    expect(page.locator("#which-clade option:checked")).to_contain_text("Branch 2 ")
    assert supported_span(page) == pytest.approx((0, 120))
    _, texts = saved_figure(page, "genome-plot")
    assert {f"Position on {CHROM} (kb)", "region", "first rival"} <= set(texts)


def test_shared_clades_fold(page):
    page.check("#genome [name=fold]")
    assert len(drawn_taxa(page, 0, picture="region-trees")) == 7  # no three taxa are alike in both
    folded = """() => {
      const roots = [arrangeAlone(REST_TREE), arrangeAlone(REST_TREE)];
      roots.forEach(shortenLongBranches);
      foldShared(roots, (taxon) => DATA.taxa[taxon] === "A");
      return roots.map((root) => tipsOf(root).map(tipName).sort());
    }"""
    assert page.evaluate(folded) == [["A", "B", "C", "D +2", "Out"]] * 2
    page.uncheck("#genome [name=fold]")


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 720})
    expect(page.locator("#genome-plot .main-svg").first).to_have_attribute("width", "326")
    page.wait_for_timeout(300)  # Plotly resizes the map after a pause
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.set_viewport_size({"width": 1280, "height": 720})
    expect(page.locator("#genome-plot .main-svg").first).to_have_attribute("width", "1202")
