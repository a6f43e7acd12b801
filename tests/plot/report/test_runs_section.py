"""The runs in Chromium, inside a notebook's frame."""

import numpy as np
import pytest

from sktrop.plot import TreeReport

expect = pytest.importorskip("playwright.sync_api").expect


def test_runs_show_in_a_notebook(opened, explored_runs):
    runs = explored_runs.runs
    with opened(f"<!doctype html>{TreeReport(explored_runs)._repr_html_()}") as notebook:
        page = notebook.frames[-1]
        page.click("nav >> text=Runs")
        expect(page.locator("#runs .warning").first).to_contain_text("disagree")
        cells = page.locator("#run-list tr").first.locator("th, td").all_text_contents()
        assert cells[:3] == [" Run 1: run1.t", "40", "10"]
        assert page.locator("#outliers, #unequal").count() == 0

        expect(page.locator("#traces .ytitle")).to_have_text("Tree length")
        *burnins, first, _ = page.evaluate("byId('traces').data.slice(0, 4).map(t => [t.x, t.y])")
        assert [x for x, _ in burnins] == [list(range(1, 12))] * 2
        np.testing.assert_allclose(first, [range(11, 41), runs.length_trace[0][10:]], rtol=1e-3)

        dots = page.evaluate("byId('frequencies').data.slice(1).map(t => [t.customdata, t.x, t.y])")
        assert dots[1][0] == list(range(runs.n_disputed)) != []
        for clades, *shares in dots:
            np.testing.assert_allclose(np.transpose(shares), runs.frequencies[clades], atol=1e-3)

        second = page.evaluate("byId('generations').data.at(-1)")
        assert second["customdata"] == list(range(30, 60))
        assert second["marker"]["color"] == list(range(11, 41))
