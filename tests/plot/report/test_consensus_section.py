"""The consensus and its branches in Chromium."""

import numpy as np
import pytest

from sktrop.diagnostics import explore_trees
from sktrop.plot import TreeReport
from sktrop.trees import read_trees
from tests.plot.report.conftest import download, saved_figure

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture
def page(windows_page):
    yield windows_page
    assert windows_page.troubles == []


def branch_to(exploration, *taxa):
    return next(b for b in exploration.concordance.branches if b.clade == taxa)


def tips(page):
    return page.locator("#consensus-tree .taxon > title").all_text_contents()


def test_it_is_rooted_on_the_outgroup_and_a_long_branch_is_cut(page):
    assert tips(page)[0] == "Out"
    expect(page.locator("#rooting")).to_have_text("Rooted on the outgroup.")
    page.check("#consensus [name=lengths]")
    lengths = page.locator("#consensus-tree .cut text").all_text_contents()
    assert sum(map(float, lengths)) == pytest.approx(60, rel=0.1)  # the root halves it
    widths = "lines => lines.map(line => line.getBBox().width).filter(Boolean)"
    drawn = page.locator("#consensus-tree .branch").evaluate_all(widths)
    assert max(drawn) < 4 * min(drawn)


def test_each_pie_is_on_its_own_clade(page, windows):
    rows = "tips => tips.map(tip => tip.getBoundingClientRect()).map(box => box.y + box.height / 2)"
    row_of = dict(
        zip(tips(page), page.locator("#consensus-tree .taxon").evaluate_all(rows), strict=True)
    )
    assert page.locator(".pie").count() == len(windows.concordance.branches) == 4
    for pair in "AB", "DE":
        pie = page.locator(f"[data-branch='{branch_to(windows, *pair).number}'] .rim")
        middle = np.mean([row_of[taxon] for taxon in pair])
        assert pie.evaluate_all(rows) == [pytest.approx(middle, abs=2)]


def test_a_branch_shows_its_rivals_colours_the_map_and_offers_its_trees(page, windows):
    branch = branch_to(windows, "A", "B")
    page.click(f"[data-branch='{branch.number}']")
    expect(page.locator("#branch-name")).to_contain_text("in 200 of 235 trees")
    expect(page.locator("#branch-silent")).to_contain_text("5 trees")
    texts = page.locator(".quartet").nth(2).locator("text").all_text_contents()
    assert (texts[0], texts[2], texts[4]) == ("Second rival: 5 trees", "A", "C")
    expect(page.locator("#legend button", has_text="second rival")).to_contain_text("(5)")

    rivals = np.flatnonzero(windows.concordance.votes[:, branch.number - 1] == 3)
    drawn = "MAP.data.find(trace => trace.marker.color === DATA.voteColours[2]).customdata"
    assert page.evaluate(drawn) == rivals.tolist()
    text = download(page, "#votes tr:nth-child(3) button").read_text()
    assert text.splitlines() == [
        windows.trees[k].to_newick(labels=True).replace(".0,", ",").replace(".0)", ")")
        for k in rivals
    ]
    assert text.count(")95/100:") == text.count(")'a, b':") == 5


def test_the_list_of_unequal_rivals_leads_to_them(page, windows):
    clearest = min(windows.concordance.branches, key=lambda branch: branch.p_value)
    expect(page.locator("#unequal li").first).to_contain_text(
        "{} : {}".format(*clearest.alternatives)
    )
    page.locator("#unequal button").first.click()
    expect(page.locator("#branch-name")).to_contain_text(f"Branch {clearest.number}:")
    expect(page.locator("#branch-unequal:visible")).to_contain_text("unequal (q < 0.001)")
    page.click(f"[data-branch='{branch_to(windows, 'D', 'E').number}']")
    expect(page.locator("#branch-unequal")).to_be_hidden()


def test_the_consensus_downloads_with_its_concordance(page, windows):
    (tree,) = read_trees(download(page, "#download-consensus"))
    assert tree.to_newick(labels=True) == windows.concordance.to_newick()


def test_by_keyboard_and_through_folded_clades(page, windows):
    page.check("#consensus [name=fold]")
    assert sorted(tips(page)[1].split(", ")) == list("ABCDEF")
    page.fill("#find-in-consensus", str(branch_to(windows, "D", "E").number))
    page.press("#find-in-consensus", "Enter")
    assert len(tips(page)) == 7
    page.press("#consensus-tree", "ArrowLeft")
    parent = branch_to(windows, "D", "E", "F")
    expect(page.locator("#branch-name")).to_contain_text(f"Branch {parent.number}:")
    expect(page.locator(f"[data-branch='{parent.number}'] .chosen")).to_have_count(1)
    page.fill("#find-in-consensus", "ou")
    page.press("#find-in-consensus", "Enter")
    expect(page.locator("#consensus-tree .marked > title")).to_have_text("Out")


def test_the_saved_tree_has_its_names_legend_and_looks(page):
    root, texts = saved_figure(page, "consensus-tree")
    assert {"Out", "Rooted on the outgroup.", "has the branch", "first rival"} <= set(texts)
    lines = [node for node in root.iter() if "branch" in node.get("class", "").split()]
    assert {(line.get("fill"), line.get("stroke")) for line in lines} == {
        ("none", "rgb(57, 66, 79)")
    }


def test_a_species_tree_with_a_polytomy_and_no_lengths_on_a_phone(opened, windows):
    given = "(A,(B,((D,E),F,C)));"
    exploration = explore_trees(
        windows.trees[:40], taxa=list("ABCDEF"), species_tree=given, n_clusters=1
    )
    with opened(TreeReport(exploration).to_html(), width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert tips(page)[:2] == ["A", "B"]
        expect(page.locator("#rooting")).to_have_text("Rooted as it was given.")
        expect(page.locator("#no-rivals")).to_be_visible()
        assert page.locator("#consensus [name=lengths]").count() == 0
