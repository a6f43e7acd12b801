"""Make the picture that the README shows: the three figures of the example, without captions.

Run it from the top of the checkout.
"""

import argparse
import io

from matplotlib.figure import Figure
from PIL import Image

from sktrop.diagnostics import explore_trees
from sktrop.plot import draw_figure
from sktrop.trees import read_trees

DPI = 170
GAP = 20  # pixels


def image_of(figure, above=None):
    """Return the figure as an image, down to the top of the artist `above`."""
    content = io.BytesIO()
    figure.set_dpi(DPI)
    figure.savefig(content, format="png", dpi=DPI)
    image = Image.open(content).convert("RGB")
    cut = above.get_window_extent().y1 + 3 if above else 0
    return image.crop((0, 0, image.width, image.height - round(cut)))


def joined(images, *, down):
    """Return the images side by side, or one below another."""
    along, across = (1, 0) if down else (0, 1)
    size, place = [0, 0], [0, 0]
    size[along] = sum(image.size[along] + GAP for image in images) - GAP
    size[across] = max(image.size[across] for image in images)
    whole = Image.new("RGB", size, "white")
    for image in images:
        whole.paste(image, tuple(place))
        place[along] += image.size[along] + GAP
    return whole


def maps_in_a_column(figure):
    """Return the two maps of a figure one below the other, and then their legend."""
    (legend,) = figure.legends
    both = image_of(figure, above=legend)
    half = both.width // 2
    key = Figure(figsize=(half / DPI, 0.9))
    names = [text.get_text() for text in legend.get_texts()]
    key.legend(legend.legend_handles, names, loc="upper center", ncols=2, fontsize=7, frameon=False)
    halves = [both.crop((left, 0, left + half, both.height)) for left in (0, half)]
    return joined([*halves, image_of(key)], down=True)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", nargs="?", default="docs/figures.png")
picture = parser.parse_args().picture

exploration = explore_trees(
    read_trees("examples/windows.nwk"),
    positions="examples/windows.tsv",
    outgroup="Eueides_isabella",
)
consensus, genome, maps = (
    draw_figure(exploration, kind, figure=Figure()) for kind in ("consensus", "genome", "map")
)
consensus.texts[0].set_text(f"{consensus.texts[0].get_text()} (simulated data)")
left = joined([image_of(one, above=one.texts[-1]) for one in (consensus, genome)], down=True)
image = joined([left, maps_in_a_column(maps)], down=False)
image.save(picture, optimize=True)
