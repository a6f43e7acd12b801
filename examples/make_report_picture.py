"""Take the picture of the report that the manual shows.

Run it from the top of the checkout. It needs Playwright and Chromium.
"""

import argparse
import io
import os
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from sktrop.plot import TreeReport
from sktrop.trees import read_trees

WIDTH = 1200
SHARPNESS = 1.5
LEFT_OUT = "#genome > div, #findings, figcaption"  # so that two figures fit
QUIET = "--disable-background-networking --disable-component-update --disable-sync --disable-quic"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", nargs="?", default="docs/report.png")
picture = parser.parse_args().picture

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    trees = read_trees("examples/windows.nwk")
    options = {"positions": "examples/windows.tsv", "outgroup": "Eueides_isabella"}
    TreeReport.from_trees(trees, **options).save(report)
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
        args=[*QUIET.split(), "--no-first-run"],
        chromium_sandbox=not (hasattr(os, "geteuid") and os.geteuid() == 0),  # root has none
    )
    page = browser.new_page(viewport={"width": WIDTH, "height": 720}, device_scale_factor=SHARPNESS)
    page.goto(report.as_uri())
    page.wait_for_selector("body:not([aria-busy])")
    page.add_style_tag(content=f"{LEFT_OUT} {{ display: none }}")
    last = page.locator("#consensus").bounding_box()
    top = {"x": 0, "y": 0, "width": WIDTH, "height": last["y"] + last["height"] + 12}
    screenshot = page.screenshot(full_page=True, clip=top)
    browser.close()

# A palette makes the file a third of the size.
image = Image.open(io.BytesIO(screenshot)).convert("RGB")
image.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(picture, optimize=True)
