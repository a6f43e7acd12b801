"""Find the trees in a NeXML file, and restate each as Newick.

DendroPy's own NeXML reader holds the whole document, expands entities and reads a missing
branch length as zero, so it cannot be given the file.
"""

from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat

from sktrop._support.warn import warn
from sktrop.trees._io.statements import RawTree, mask
from sktrop.trees._tree import locate

_ENDS_EARLY = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


class _Collector:
    """Gathers trees from the events of an XML parser."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.parser = expat.ParserCreate()
        self.parser.StartDoctypeDeclHandler = self.refuse_doctype
        self.parser.StartElementHandler = self.start_document
        self.parser.EndElementHandler = self.end
        self.found: list[RawTree] = []
        self.n_trees = 0
        self.taxa: dict[str, str] = {}
        self.tree: RawTree | None = None
        self.labels: dict[str, str] = {}
        self.edges: list[dict[str, str]] = []

    def refuse_doctype(self, *declaration: object) -> NoReturn:
        # Entities can be declared only there, so none is ever expanded or fetched.
        raise ValueError(f"{self.source}: NeXML needs no DOCTYPE, and none is read. Remove it.")

    def start_document(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] != "nexml":
            raise ValueError(
                f"{self.source} is XML of the kind <{tag}>, not NeXML. "
                "Export the trees as Newick, NEXUS or NeXML."
            )
        self.parser.StartElementHandler = self.start

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, identifier = tag.rpartition(":")[2], attributes.get("id", "")
        label = attributes.get("label")
        if tag == "otu":
            self.taxa[identifier] = label or identifier
        elif tag == "network":
            warn(f"{self.source}: skipped the network {label or identifier!r}; it is not a tree.")
        elif tag == "tree":
            self.n_trees += 1
            self.tree = RawTree("", self.parser.CurrentLineNumber, label or identifier or None)
            self.labels, self.edges = {}, []
        elif tag == "node" and self.tree:
            otu = attributes.get("otu")
            if otu is not None and otu not in self.taxa:
                self.fail(f"the taxon {otu!r} is not declared")
            self.labels[identifier] = self.taxa[otu] if otu is not None else label or ""
        elif tag == "edge" and self.tree:
            self.edges.append(attributes)

    def end(self, tag: str) -> None:
        if self.tree and tag.rpartition(":")[2] == "tree":
            self.found.append(self.tree._replace(newick=self.newick()))
            self.tree = None

    def fail(self, problem: str) -> NoReturn:
        raise ValueError(f"{locate(self.source, self.n_trees)}: {problem}. Export it again.")

    def newick(self) -> str:
        children: dict[str, list[str]] = {node: [] for node in self.labels}
        branches: dict[str, str] = {}
        for edge in self.edges:
            parent, child = edge.get("source", ""), edge.get("target", "")
            if parent not in children or child not in children or child in branches:
                self.fail(f"the edge {edge.get('id')!r} does not lead to a node of its own")
            children[parent].append(child)
            branches[child] = f":{mask(edge['length'].strip())}" if "length" in edge else ""
        roots = [node for node in children if node not in branches]
        parts, n_reached = [], 0
        stack: list[tuple[str | None, str]] = [(root, "") for root in roots[:1]]
        while stack:  # an entry is a node, if any, and the text that comes before it
            node, text = stack.pop()
            parts.append(text)
            if node is None:
                continue
            n_reached += 1
            if not (below := children[node]):
                parts.append(mask(self.labels[node]) + branches.get(node, ""))
                continue
            stack.append((None, ")" + branches.get(node, "")))
            stack.extend((child, ",") for child in reversed(below[1:]))
            stack.append((below[0], "("))
        if n_reached != len(children):
            self.fail("its edges do not join its nodes into one tree")
        return "".join(parts)


def nexml_trees(blocks: Iterable[str], source: str) -> Iterator[RawTree]:
    """Yield the trees of a NeXML document as it streams by."""
    collector = _Collector(source)
    try:
        for index, block in enumerate(blocks):
            collector.parser.Parse(block if index else block.lstrip(), False)
            yield from collector.found
            collector.found.clear()
        collector.parser.Parse("", True)
    except expat.ExpatError as error:
        if error.code not in _ENDS_EARLY:
            raise ValueError(
                f"{source}: broken XML ({error}). Mend it or export it again."
            ) from None
        if not collector.tree:
            warn(f"{source} ends before its XML closes. The trees up to there were read.")
    yield from collector.found
    if collector.tree:
        yield collector.tree._replace(cut_off=True)
