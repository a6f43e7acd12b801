"""What the readers of NeXML and PhyloXML have in common."""

from abc import ABC, abstractmethod
from typing import NoReturn

from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.notes import Notes
from sktrop.trees._tree import locate

_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def truth(value: str | None) -> bool | None:
    """Return the meaning of an XML boolean."""
    return _TRUTH.get((value or "").strip().lower())


class Collector(ABC):
    """Gathers trees from the events of an XML parser. Tags come without their prefix."""

    def __init__(self, source: str, notes: Notes) -> None:
        self.source, self.notes = source, notes
        self.found: list[RawTree] = []
        self.tree: RawTree | None = None  # the one that is open
        self.n_trees = 0

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        """Take note that an element opens."""

    @abstractmethod
    def end(self, tag: str, text: str) -> None:
        """Take note that an element closes. `text` is what it holds after its last child."""

    def fail(self, problem: str, remedy: str = "Export it again.") -> NoReturn:
        """Refuse the tree that is open."""
        raise ValueError(f"{locate(self.source, self.n_trees)}: {problem}. {remedy}")
