"""Our items as SAX events."""

from __future__ import annotations

from typing import Any
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, AttributesNSImpl, Locator

from infoset import (
    Child,
    Comment,
    Document,
    DocumentChild,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.access import facts_of, place, shape_of, walk
from infoset._model.losses import (
    top_element,
    warn_of_entity_bases,
    warn_of_lost_base,
    warn_of_omissions,
    warn_of_reference,
    warn_of_unread_values,
)
from infoset._model.scopes import attribute_name, declarations
from infoset._model.shapes import OUTERMOST_SCOPE


def to_sax(item: Document | Element, handler: ContentHandler, *, namespaces: bool = True) -> None:
    """Report a document, or an element as a document, to a SAX handler.

    With `namespaces` it calls `startElementNS`, and without it `startElement`. Comments and the
    DTD go to the methods of `LexicalHandler` and `DTDHandler` if the handler has them, and it
    warns of what the handler has no method for.

    >>> import infoset, sys
    >>> from xml.sax.saxutils import XMLGenerator
    >>> to_sax(infoset.parse_string("<menu/>"), XMLGenerator(sys.stdout, "utf-8"))
    <?xml version="1.0" encoding="utf-8"?>
    <menu></menu>
    """
    top = top_element(item)
    if not hasattr(handler, "startDocument"):
        raise TypeError(f"handler must be a SAX ContentHandler, not {type(handler).__name__}")
    warn_of_unread_values("SAX", top)
    warn_of_lost_base(top)
    warn_of_entity_bases("SAX", top)
    events = _Events(handler, top, namespaces)
    handler.setDocumentLocator(events)
    handler.startDocument()
    for child in item.children if isinstance(item, Document) else (item,):
        for step in walk(child):
            events.send(step)
    handler.endDocument()
    warn_of_omissions("the SAX handler", events.omitted, "Give it the methods of LexicalHandler.")


class _Events(Locator):
    """Sends events, and is their locator: it gives the place of the latest start tag."""

    def __init__(self, handler: Any, top: Element, namespaces: bool) -> None:
        self.omitted: list[object] = []
        self._handler = handler
        self._namespaces = namespaces
        self._xml11 = top.document.version == "1.1"
        self._latest = top
        self._open: list[tuple[Element, dict[str | None, str]]] = []
        skipped = getattr(handler.skippedEntity, "__func__", None)
        self._hears_of_references = skipped is not ContentHandler.skippedEntity

    def getSystemId(self) -> str | None:
        return place(self._latest)[0]

    def getLineNumber(self) -> int:
        return place(self._latest)[1] or -1

    def getColumnNumber(self) -> int:
        # Python's SAX counts columns from 0.
        return (place(self._latest)[2] or 0) - 1

    def send(self, step: Child | DocumentChild | None) -> None:
        handler = self._handler
        match step:
            case None:
                self._end()
            case Text():
                handler.characters(step.content)
            case Element():
                self._start(step)
            case ProcessingInstruction():
                handler.processingInstruction(step.target, step.content)
            case Comment() if hasattr(handler, "comment"):
                handler.comment(step.content)
            case Comment():
                self.omitted.append(step)
            case UnexpandedEntityReference() if self._hears_of_references:
                handler.skippedEntity(step.name)
            case UnexpandedEntityReference():
                warn_of_reference(step)
            case DocumentType():
                self._doctype(step)

    def _start(self, element: Element) -> None:
        outer = shape_of(self._open[-1][0]).scope if self._open else OUTERMOST_SCOPE
        declared = declarations(shape_of(element), outer, self._xml11)
        self._open.append((element, declared))
        self._latest = element
        if not self._namespaces:
            values = {attribute_name(prefix): str(uri) for prefix, uri in declared.items()}
            values |= {a.qualified_name: str(a.normalized_value) for a in element.attributes}
            self._handler.startElement(element.qualified_name, AttributesImpl(values))
            return
        for prefix, uri in declared.items():
            self._handler.startPrefixMapping(prefix, uri)
        named = {(each.namespace_name, each.local_name): each for each in element.attributes}
        attributes = AttributesNSImpl(
            {name: str(each.normalized_value) for name, each in named.items()},
            {name: each.qualified_name for name, each in named.items()},
        )
        name = element.namespace_name, element.local_name
        self._handler.startElementNS(name, element.qualified_name, attributes)

    def _end(self) -> None:
        element, declared = self._open.pop()
        if not self._namespaces:
            self._handler.endElement(element.qualified_name)
            return
        name = element.namespace_name, element.local_name
        self._handler.endElementNS(name, element.qualified_name)
        for prefix in reversed(declared):
            self._handler.endPrefixMapping(prefix)

    def _doctype(self, doctype: DocumentType) -> None:
        handler, document = self._handler, doctype.parent
        dtd = facts_of(document).dtd
        assert dtd is not None
        is_lexical = hasattr(handler, "startDTD") and hasattr(handler, "endDTD")
        if is_lexical:
            handler.startDTD(dtd.root_name, dtd.public_id, dtd.system_id)
        else:
            self.omitted.append(doctype)
        if hasattr(handler, "notationDecl"):
            for each in document.notations or ():
                handler.notationDecl(each.name, each.public_identifier, each.system_identifier)
        if hasattr(handler, "unparsedEntityDecl"):
            for entity in document.unparsed_entities:
                identifiers = entity.public_identifier, entity.system_identifier
                handler.unparsedEntityDecl(entity.name, *identifiers, entity.notation_name)
        for instruction in doctype.children:
            self.send(instruction)
        if is_lexical:
            handler.endDTD()
