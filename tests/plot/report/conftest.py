import json
import os
import re
import shutil
from contextlib import contextmanager

import pytest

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
    def open_page(html, *, before=""):
        path = tmp_path_factory.mktemp("page") / "report.html"
        path.write_bytes(html.encode())
        page = browser.new_page(viewport={"width": 1280, "height": 720})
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
