"""Warn of tree weights, which no analysis uses."""

import re
from collections.abc import Iterable, Iterator

from sktrop._support.advice import Advice
from sktrop.trees._io.notes import Notes

_NUMBER = r"((?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?+)"
_WEIGHT = re.compile(rf"\[&[Ww][ =]*+{_NUMBER}\s*+(?:/\s*+{_NUMBER}\s*+)?\]")


class Weights:
    """Gathers the weights of the trees of one source, as in ``[&W 0.95]`` or ``[&W 1/3]``."""

    def __init__(self) -> None:
        self.values: set[float] = set()
        self.count = 0

    def add(self, weight: float) -> None:
        """Take note of one tree's weight."""
        self.values.add(weight)
        self.count += 1

    def read(self, text: str) -> None:
        """Take note of the weights in Newick or NEXUS text."""
        for numerator, denominator in _WEIGHT.findall(text) if "&" in text else ():
            self.add(float(numerator) / (float(denominator or 1) or 1))

    def watch(self, texts: Iterable[str]) -> Iterator[str]:
        """Pass on `texts`, and read each."""
        for text in texts:
            self.read(text)
            yield text

    def warn_if_unequal(self, source: str | None, n_trees: int, notes: Notes) -> None:
        """Note a warning unless all `n_trees` weigh the same. A tree without a weight has 1."""
        values = self.values | {1.0} if self.count < n_trees else self.values
        if len(values) > 1:
            problem = (
                f"{source + ': the' if source else 'The'} trees have weights ([&W]) from "
                f"{min(values):.3g} to {max(values):.3g}, which are ignored: each tree counts once."
            )
            remedy = "Give the sample itself, such as MrBayes' .t files in place of .trprobs."
            notes.add("files with weights", Advice(problem, remedy))
