import json
import os
import re
import shutil
import xml.etree.ElementTree as ET
from contextlib import contextmanager

import numpy as np
import pytest

from sktrop.diagnostics import explore_trees
from sktrop.plot import TreeReport
from sktrop.trees import read_trees
from tests.plot.conftest import MARKUP

CHROM = f"{MARKUP}X&amp;"
SVG = "{http://www.w3.org/2000/svg}"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def text_of(page):
    """The page without its style, data and scripts."""
    return page[page.index("<body") : page.index('<script type="application/json"')]


def sections_of(page):
    return re.findall(r'<section class="card" id="([\w-]+)"', page)


def download(page, button):
    with page.expect_download() as waiting:
        page.click(button)
    return waiting.value.path()


def saved_figure(page, picture):
    """The SVG file of a figure, and its pieces of text. It must be vectors alone."""
    root = ET.parse(download(page, f"[data-saves={picture}]")).getroot()
    assert root.tag == f"{SVG}svg"
    assert not {f"{SVG}image", f"{SVG}script", f"{SVG}b"} & {node.tag for node in root.iter()}
    return root, ["".join(text.itertext()) for text in root.iter(f"{SVG}text")]


def drawn_taxa(page, side, kind="taxon", picture="facing-trees"):
    tree = page.locator(f"#{picture} > svg > g").nth(side)
    return tree.locator(f"text.{kind} > title").all_text_contents()


@pytest.fixture(scope="package")
def windows(tmp_path_factory):
    """240 windows on two chromosomes, in no order. Out is very far, and 5 trees lack B.

    A is with B, but with C in five windows, and with F in CHROM:40,000-70,000.
    """
    usual = "((({}:1,{}:1)95/100:1,{}:2)'a, b':1,((D:1,E:1)80:1,F:2):1,Out:60);"
    moved = "((B:1,C:2)70:1,((D:1,E:1)80:1,(F:1,A:1)99:1):1,Out:60);"
    random = np.random.default_rng(0)
    order = random.permutation(240)
    lines = [
        moved if 160 <= k < 190 else usual.format(*("ACB" if k % 40 == 3 else "ABC")) for k in order
    ]
    noisy = re.sub(
        r":(\d+)", lambda x: f":{int(x[1]) * random.uniform(0.8, 1.2):.3f}", "\n".join(lines)
    )
    path = tmp_path_factory.mktemp("windows") / "windows.nwk"
    path.write_text(noisy)
    trees = [
        t.prune(["B"] * int(k < 3 or k in (4, 5)))
        for t, k in zip(read_trees(path), order, strict=True)
    ]
    starts = 1000 * (order % 120)
    positions = {
        "chrom": np.where(order < 120, "chr1", CHROM),
        "start": starts,
        "end": starts + 1000,
    }
    return explore_trees(trees, positions=positions, outgroup="Out", keep="Out", n_clusters=1)


@pytest.fixture(scope="package")
def windows_page(opened, windows):
    with opened(TreeReport(windows).to_html()) as page:
        yield page


@pytest.fixture(scope="package")
def browser():
    """The system's Chromium. Without one the tests skip, unless SKTROP_REQUIRE_BROWSER is set."""
    give_up = pytest.fail if os.environ.get("SKTROP_REQUIRE_BROWSER") else pytest.skip
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if path is None:
        give_up("Chromium is not installed")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("Playwright is not installed")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where Chromium has no sandbox
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=path, args=QUIET, chromium_sandbox=not is_root
        )
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def opened(browser, tmp_path_factory):
    """Open a page from a file, and fail if it logs an error or makes a request."""

    @contextmanager
    def open_page(html, *, before="", width=1280):
        path = tmp_path_factory.mktemp("page") / "report.html"
        path.write_bytes(html.encode())
        page = browser.new_page(viewport={"width": width, "height": 720})
        page.troubles, requests = [], []
        page.on("console", lambda line: line.type == "error" and page.troubles.append(line.text))
        page.on("pageerror", lambda error: page.troubles.append(error.stack))
        page.on("request", lambda request: requests.append(request.url))
        page.add_init_script(before)
        page.goto(path.as_uri())
        page.frames[-1].wait_for_selector("body:not([aria-busy])")
        yield page
        page.close()
        assert page.troubles == []
        assert requests == [path.as_uri()]

    return open_page
