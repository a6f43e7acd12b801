"""Find the trees in an XML file as it streams by."""

from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat

from sktrop.trees._io.formats.nexml import Nexml
from sktrop.trees._io.formats.phyloxml import Phyloxml
from sktrop.trees._io.formats.raw import RawTree
from sktrop.trees._io.formats.xml_events import Collector
from sktrop.trees._io.notes import Notes

_KINDS: dict[str, type[Nexml | Phyloxml]] = {"nexml": Nexml, "phyloxml": Phyloxml}
_ENDS_EARLY = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


class _Document:
    """Hands the events of a parser to the collector that the first element calls for."""

    def __init__(self, source: str, notes: Notes) -> None:
        self.source, self.notes = source, notes
        self.collector: Collector | None = None
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self.refuse_doctype
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append

    def refuse_doctype(self, *declaration: object) -> NoReturn:
        # Entities can be declared only there, so none is ever expanded or fetched.
        raise ValueError(f"{self.source}: trees need no DOCTYPE, and none is read. Remove it.")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        name = tag.rpartition(":")[2]
        if self.collector:
            self.collector.start(name, attributes, self.parser.CurrentLineNumber)
        elif name in _KINDS:
            self.collector = _KINDS[name](self.source, self.notes)
        else:
            raise ValueError(
                f"{self.source} is XML of the kind <{tag}>, not NeXML or PhyloXML. "
                "Export the trees as one of those, Newick or NEXUS."
            )

    def end(self, tag: str) -> None:
        assert self.collector is not None
        self.collector.end(tag.rpartition(":")[2], "".join(self.text))
        self.text.clear()

    def take_trees(self) -> list[RawTree]:
        if self.collector is None:
            return []
        found, self.collector.found = self.collector.found, []
        return found


def xml_trees(blocks: Iterable[str], source: str, notes: Notes) -> Iterator[RawTree]:
    """Yield the trees of a NeXML or PhyloXML document."""
    document = _Document(source, notes)
    ends_early = False
    try:
        for index, block in enumerate(blocks):
            document.parser.Parse(block if index else block.lstrip(), False)
            yield from document.take_trees()
        document.parser.Parse("", True)
    except expat.ExpatError as error:
        if not (ends_early := error.code in _ENDS_EARLY):
            raise ValueError(
                f"{source}: broken XML ({error}). Mend it or export it again."
            ) from None
    yield from document.take_trees()
    if document.collector and document.collector.tree:
        yield document.collector.tree._replace(cut_off=True)
    elif ends_early:
        notes.add("such files", f"{source} ends before its XML closes. Its whole trees were read.")
