"""A figure that is laid out in inches from its top left corner, so that it is drawn only once."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from sktrop.plot._artists import Entries, Style, name_entries, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

POINT = 1 / 72
WIDTH = 7.2  # two columns of a journal
MARGIN = 0.12
TEXT_SIZE = 7
INK = "#222222"
STYLE: dict[Any, Any] = {
    "font.size": TEXT_SIZE,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.linewidth": 0.6,
    "axes.labelsize": TEXT_SIZE,
    "axes.formatter.use_mathtext": False,
    "axes.grid": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_PANEL = re.compile(r"\([a-d]\)")  # the caption of each starts a line
_LINE = 1.35 * TEXT_SIZE * POINT


@lru_cache(maxsize=4096)
def _advance(letter: str, font_file: str) -> float:
    """Return the inches that a letter takes at a size of one point."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(fname=font_file, size=1)
    measure = text_to_path.get_text_width_height_descent
    # Between two bars a space has a width too.
    return POINT * float(measure(f"|{letter}|", font, False)[0] - measure("||", font, False)[0])


def widths(texts: Iterable[str], size: float = TEXT_SIZE) -> list[float]:
    """Return the widths of `texts` in inches, by their letters: laying them out is slow."""
    from matplotlib.font_manager import FontProperties, findfont

    font_file = findfont(FontProperties())
    return [size * sum(_advance(letter, font_file) for letter in text) for text in texts]


def _wrapped(text: str, room: float) -> list[str]:
    words = [printable(word) for word in text.split(" ")]
    lines, left = [], 0.0
    for word, width in zip(words, widths(f"{word} " for word in words), strict=True):
        if width > left or _PANEL.fullmatch(word):
            lines.append(word)
            left = room
        else:
            lines[-1] += f" {word}"
        left -= width
    return lines


def marker(**style: Any) -> Any:
    """Return a key for a legend. It is a dot, unless `style` says otherwise."""
    from matplotlib.lines import Line2D

    dot: Style = {"linestyle": "", "marker": "o", "ms": 5, "mew": 0}
    return Line2D([], [], **dot | style)


class Sheet:
    """A figure that grows downward. `top` is where the next part goes."""

    def __init__(self, figure: Figure, width: float = WIDTH) -> None:
        self.figure, self.width, self.top = figure, width, MARGIN
        self._boxes: list[tuple[Axes, float, float, float, float]] = []

    def axes(self, left: float, width: float, height: float, down: float = 0) -> Axes:
        """Return new axes that start `down` from the top."""
        ax = self.figure.add_axes((0, 0, 1, 1))
        ax.tick_params(labelsize=TEXT_SIZE - 0.5, length=2.5, width=0.6, pad=2)
        ax.locator_params(nbins=4)
        self._boxes.append((ax, left, self.top + down, width, height))
        return ax

    def _place(self, left: float) -> Any:
        """Return the transform of inches from `left` and the top, whatever the final size."""
        from matplotlib.transforms import Affine2D, ScaledTranslation

        corner = ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        return Affine2D().translate(left, -self.top) + self.figure.dpi_scale_trans + corner

    def text(self, text: str, left: float = MARGIN, **style: Any) -> None:
        """Write at the top, which stays where it is."""
        self.figure.text(0, 0, text, transform=self._place(left), va="top", **style)

    def rule(self, left: float, length: float, down: float) -> None:
        """Draw a level line, `down` from the top."""
        from matplotlib.lines import Line2D

        line = Line2D([0, length], [-down] * 2, color=INK, linewidth=1, solid_capstyle="butt")
        self.figure.add_artist(line).set(transform=self._place(left), gid="scale")

    def titles(self, *titles: tuple[float, str]) -> None:
        """Write a row of titles, each with its left end."""
        for left, title in titles:
            self.text(title, left, size=TEXT_SIZE + 1, weight="bold")
        self.top += 0.2

    def paragraph(self, text: str, left: float = MARGIN) -> float:
        """Write wrapped text at the top, and return its height."""
        lines = _wrapped(text, self.width - left - 2 * MARGIN)
        self.text("\n".join(lines), left, color=INK, linespacing=1.3)
        return len(lines) * _LINE

    def legend(self, entries: Entries) -> None:
        """Write a legend in as few rows as fit."""
        names = [name for _, name in entries]
        most = max(int((self.width - 2 * MARGIN) / (max(widths(names)) + 0.3)), 1)
        n_rows = -(-len(names) // most)
        legend = self.figure.legend(
            [key for key, _ in entries], ["name"] * len(names), ncols=-(-len(names) // n_rows),
            loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=self._place(MARGIN),
            frameon=False, fontsize=TEXT_SIZE, borderpad=0, borderaxespad=0, labelspacing=0.5,
            handlelength=1.2, handletextpad=0.4, columnspacing=1.4,
        )  # fmt: skip
        name_entries(legend, names)
        self.top += n_rows * 1.55 * TEXT_SIZE * POINT + 0.06

    def finish(self, caption: str) -> None:
        """Write the caption, give the figure its size and put the axes in their places."""
        height = self.top + self.paragraph(caption) + MARGIN
        self.figure.set_size_inches(self.width, height)
        for ax, left, top, wide, tall in self._boxes:
            bottom = 1 - (top + tall) / height
            ax.set_position((left / self.width, bottom, wide / self.width, tall / height))
