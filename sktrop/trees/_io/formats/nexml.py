"""Gather the trees of NeXML, which lists nodes and edges."""

from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.formats.restate import node_text, restate
from sktrop.trees._io.formats.xml_events import Collector, truth
from sktrop.trees._io.notes import Notes


class Nexml(Collector):
    """The collector for NeXML. A tree is rooted if one of its nodes is marked as the root."""

    def __init__(self, source: str, notes: Notes) -> None:
        super().__init__(source, notes)
        self.taxa: dict[str, str] = {}
        self.labels: dict[str, str] = {}
        self.edges: list[dict[str, str]] = []

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        identifier, label = attributes.get("id", ""), attributes.get("label")
        if tag == "otu":
            self.taxa[identifier] = label or identifier
        elif tag == "network":
            name = label or identifier
            self.notes.add("networks", f"{self.source}: skipped the network {name!r}, as no tree.")
        elif tag == "tree":
            self.n_trees += 1
            self.tree = RawTree(b"", line, label or identifier or None, rooted=False)
            self.labels, self.edges = {}, []
        elif tag == "node" and self.tree:
            otu = attributes.get("otu")
            if otu is not None and otu not in self.taxa:
                self.fail(f"the taxon {otu!r} is not declared")
            self.labels[identifier] = self.taxa[otu] if otu is not None else label or ""
            if truth(attributes.get("root")):
                self.tree = self.tree._replace(rooted=True)
        elif tag == "edge" and self.tree:
            self.edges.append(attributes)

    def end(self, tag: str, text: str) -> None:
        if self.tree and tag == "tree":
            self.found.append(self.tree._replace(newick=self.newick()))
            self.tree = None

    def newick(self) -> bytes:
        children: dict[str, list[str]] = {node: [] for node in self.labels}
        lengths: dict[str, str | None] = {}
        for edge in self.edges:
            parent, child = edge.get("source", ""), edge.get("target", "")
            if parent not in children or child not in children or child in lengths:
                self.fail(f"the edge {edge.get('id')!r} does not lead to a node of its own")
            children[parent].append(child)
            lengths[child] = edge.get("length")
        newick = b""
        if roots := [node for node in children if node not in lengths]:
            newick = restate(
                roots[0],
                children.__getitem__,
                lambda node: node_text(self.labels[node], lengths.get(node)),
            )
        if not newick or newick.count(b"(") + newick.count(b",") + 1 != len(children):
            self.fail("its edges do not join its nodes into one tree")
        return newick
