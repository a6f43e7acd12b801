"""Gather the trees of PhyloXML, which nests clades."""

from dataclasses import dataclass, field

from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.formats.restate import node_text
from sktrop.trees._io.formats.xml_events import Collector, truth
from sktrop.trees._io.notes import Notes
from sktrop.trees._io.scanner.syntax import MAX_DEPTH

# The elements below a clade that can name it, the preferred first.
_NAMES = (
    ("name",),
    ("taxonomy", "scientific_name"),
    ("taxonomy", "code"),
    ("taxonomy", "common_name"),
    ("sequence", "name"),
    ("sequence", "symbol"),
    ("sequence", "accession"),
    ("taxonomy", "id"),
)
_LENGTH = ("branch_length",)
_DEEPEST = 2 * MAX_DEPTH  # elements; the parser of Newick applies the exact limit


@dataclass
class _Clade:
    depth: int  # of its element
    fields: dict[tuple[str, ...], str] = field(default_factory=dict)
    supports: list[str] = field(default_factory=list)
    n_children: int = 0


class Phyloxml(Collector):
    """The collector for PhyloXML. It writes the Newick as the clades open and close."""

    def __init__(self, source: str, notes: Notes) -> None:
        super().__init__(source, notes)
        self.path: list[str] = []  # the open elements within the phylogeny
        self.clades: list[_Clade] = []
        self.parts: list[bytes] = []

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if self.tree is None:
            if tag == "phylogeny":
                self.n_trees += 1
                self.tree, self.parts = (
                    RawTree(b"", line, None, truth(attributes.get("rooted"))),
                    [],
                )
            return
        self.path.append(tag)
        if len(self.path) > _DEEPEST:
            self.fail(f"it is nested deeper than the limit of {MAX_DEPTH:,}", "Prune it.")
        if tag == "clade_relation" and "network" in attributes.get("type", ""):
            self.fail("it is a network, not a tree", "Export the trees that it displays.")
        if tag == "clade":
            if self.clades:
                self.parts.append(b"," if self.clades[-1].n_children else b"(")
                self.clades[-1].n_children += 1
            elif self.parts:
                self.fail("it has two clades at its root")
            self.clades.append(_Clade(len(self.path)))
            if "branch_length" in attributes:
                self.clades[-1].fields[_LENGTH] = attributes["branch_length"]

    def end(self, tag: str, text: str) -> None:
        if self.tree is None:
            return
        if not self.path:  # a phylogeny without a clade is a place that has no tree
            self.found.append(self.tree._replace(newick=b"".join(self.parts)))
            self.tree = None
            return
        if tag == "clade":
            clade = self.clades.pop()
            name = next(filter(None, map(clade.fields.get, _NAMES)), None)
            if clade.n_children > 1:  # the name of a node with one child may be a taxon
                name = "/".join(clade.supports) or name
            closing = b")" if clade.n_children else b""
            self.parts.append(closing + node_text(name, clade.fields.get(_LENGTH)))
        elif self.clades and self.path[self.clades[-1].depth :] == ["confidence"]:
            self.clades[-1].supports += text.split()
        elif self.clades and len(self.path) - self.clades[-1].depth <= 2 and text.strip():
            self.clades[-1].fields[tuple(self.path[self.clades[-1].depth :])] = text.strip()
        elif self.path == ["name"]:
            self.tree = self.tree._replace(name=text.strip() or None)
        self.path.pop()
