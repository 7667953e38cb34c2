"""Our documents as libxml2 reads them: text with no entity or default left to expand.

The parser never recovers, so what libxml2 cannot read to its end is an error.
"""

from __future__ import annotations

from collections.abc import Iterator
from urllib.parse import quote

from lxml import etree

import infoset._base.uri as _uri
from infoset import (
    AttributeType,
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    ProfileError,
    Text,
)
from infoset._base.diagnostics import Location, abridged
from infoset._base.escaping import XML10, instruction_markup
from infoset._base.lexical import XML_NAMESPACE, is_ncname
from infoset._model.access import all_elements, shape_of, values_of
from infoset._model.scopes import attribute_name, declarations
from infoset._model.shapes import OUTERMOST_SCOPE, AttributeSpec, qualified

NUMBER_ENTITY = "infoset.document"
"""An unparsed entity, by which a stylesheet can tell us which document a node is in."""

ACCEPT = "<?xml-accept?>"
"""lxml refuses a well-formed text if libxml2's last remark on it is an error of validity, such as a
namespace name with a space. This draws a mere warning, and does nothing for a fatal error."""

_EMPTY_ENTITY = "infoset.empty"
_XML_ID = XML_NAMESPACE, "id"
_DEEPEST = 2000
"""libxml2 reads 2,048 levels."""


def new_parser() -> etree.XMLParser:
    return etree.XMLParser(huge_tree=True, resolve_entities=False, no_network=True)


def as_url(uri: str) -> str:
    """libxslt takes a URI that has a space, or is not ASCII, for a document that is empty."""
    return quote(uri, "%/?:@!$&'()*+,;=", errors="surrogatepass")


def opening(element: Element, top: Element) -> str:
    """The name and the namespace declarations of a start tag, in a text that begins at `top`."""
    parent = element.parent
    outer = OUTERMOST_SCOPE
    if element is not top and isinstance(parent, Element):
        outer = shape_of(parent).scope
    bindings = declarations(shape_of(element), outer, xml11=False).items()
    return element.qualified_name + "".join(
        f' {attribute_name(prefix)}="{XML10.value(name, element)}"' for prefix, name in bindings
    )


def _is_id(spec: AttributeSpec) -> bool:
    return spec.attribute_type is AttributeType.ID or spec[:2] == _XML_ID


class Markup:
    """Writes one document, with the declarations behind `id()` and `unparsed-entity-uri()`."""

    def __init__(self, document: Document, number: int) -> None:
        self._document = document
        self._ids: set[str] = set()
        self._declarations = {
            f'<!ENTITY {_EMPTY_ENTITY} "">': None,
            f'<!ENTITY {NUMBER_ENTITY} SYSTEM "number:{number}" NDATA number>': None,
        }
        for shape in dict.fromkeys(map(shape_of, all_elements(document))):
            for spec in shape.attributes:
                if spec.attribute_type is AttributeType.ID and spec[:2] != _XML_ID:
                    names = (qualified(each.prefix, each.local_name) for each in (shape, spec))
                    self._declarations[f"<!ATTLIST {' '.join(names)} ID #IMPLIED>"] = None
        for entity in document.unparsed_entities:
            written = entity.system_identifier
            uri = as_url(_uri.resolve(written, entity.declaration_base_uri) or written)
            notation = entity.notation_name
            self._declarations[f'<!ENTITY {entity.name} SYSTEM "{uri}" NDATA {notation}>'] = None
        self._written: list[Element] = []
        self._cut: set[Element] = set()

    def text(self) -> bytes:
        """For a document that libxslt loads by itself."""
        text = self._whole()
        if self._cut:
            raise ProfileError(
                f"elements nest more than {_DEEPEST:,} deep, which is more than document() can "
                "load. Make this document the input of the stylesheet.",
                min((each.location for each in self._cut), key=lambda place: place.line or 0),
            )
        return text.encode()

    def tree(self, url: str) -> etree._ElementTree:
        """For the input of a transformation. What lies too deep is read in parts, and joined."""
        root = self._parse(self._whole() + ACCEPT, url)
        _remove_last_sibling(root)
        pending = self._cut_nodes(root)
        while pending:
            element, node = pending.pop()
            part = self._parse(self._doctype_and(self._element(element)) + ACCEPT, url)
            pairs = list(zip(self._written, part.iter(etree.Element), strict=True))[1:]
            pending += self._cut_nodes(part)
            node.text = part.text
            node.extend(list(part))
            for original, moved in pairs:
                _settle(original, moved)
        return root.getroottree()

    def _parse(self, text: str, url: str) -> etree._Element:
        try:
            return etree.fromstring(text.encode(), new_parser(), base_url=url)
        except etree.XMLSyntaxError as error:
            raise unreadable(error, self._document.base_uri) from None

    def _cut_nodes(self, root: etree._Element) -> list[tuple[Element, etree._Element]]:
        pairs = zip(self._written, root.iter(etree.Element), strict=True) if self._cut else ()
        return [pair for pair in pairs if pair[0] in self._cut]

    def _whole(self) -> str:
        parts = [
            self._element(item) if isinstance(item, Element) else _leaf(item)
            for item in self._document.children
            if not isinstance(item, DocumentType)
        ]
        return self._doctype_and("".join(parts))

    def _doctype_and(self, content: str) -> str:
        root = self._document.document_element.qualified_name
        return f"<!DOCTYPE {root} [{''.join(self._declarations)}]>{content}"

    def _element(self, top: Element) -> str:
        self._written, self._cut = [], set()
        parts: list[str] = []
        levels: list[tuple[str, Iterator[object]]] = [("", iter([top]))]
        while levels:
            end_tag, items = levels[-1]
            for item in items:
                if not isinstance(item, Element):
                    parts.append(_leaf(item))
                    continue
                self._written.append(item)
                parts.append(f"<{opening(item, top)}{self._attributes(item)}>")
                if len(levels) == _DEEPEST and item.children:
                    self._cut.add(item)
                children = () if len(levels) == _DEEPEST else item.children
                levels.append((f"</{item.qualified_name}>", iter(children)))
                break
            else:
                parts.append(end_tag)
                levels.pop()
        return "".join(parts)

    def _attributes(self, element: Element) -> str:
        text = ""
        for spec, value in zip(shape_of(element).attributes, values_of(element), strict=True):
            name, written = qualified(spec.prefix, spec.local_name), XML10.value(value, element)
            if _is_id(spec):
                if value in self._ids or not (is_ncname(value) if name == "xml:id" else value):
                    # XPath 1.0 5.2.1: only the first element has the ID. libxml2 would refuse the
                    # second, but it takes no value with a reference for an ID.
                    written += f"&{_EMPTY_ENTITY};"
                self._ids.add(value)
            text += f' {name}="{written}"'
        return text


def _leaf(item: object) -> str:
    if isinstance(item, Text):
        return XML10.text(item.content, item)
    if isinstance(item, Comment):
        return XML10.unescaped(f"<!--{item.content}-->", "a comment", item)
    assert isinstance(item, ProcessingInstruction)
    markup = instruction_markup(item.target, item.content)
    return XML10.unescaped(markup, "a processing instruction", item)


def _remove_last_sibling(root: etree._Element) -> None:
    *_, last = root.itersiblings()
    # lxml can move a node that has no parent, but cannot remove it.
    etree.Element("discarded").append(last)


def _settle(element: Element, node: etree._Element) -> None:
    """A node that has moved to another tree has lost its IDs, and may have another prefix."""
    specs = shape_of(element).attributes
    if any(map(_is_id, specs)):
        node.attrib.clear()
        for attribute in element.attributes:
            node.set(attribute.expanded_name, attribute.normalized_value)
    if node.nsmap != {p or None: name for p, name in element.namespaces.items() if p != "xml"} or (
        node.prefix != element.prefix
    ):
        raise ProfileError(
            f"lxml cannot keep the prefixes of an element that is more than {_DEEPEST:,} deep. "
            "Give each namespace one prefix.",
            element.location,
        )


def unreadable(error: etree.XMLSyntaxError, uri: str | None) -> ProfileError:
    reason = abridged(error.msg.rpartition(", line ")[0] or error.msg, 200)
    return ProfileError(f"libxslt cannot take this document: {reason}.", Location(uri))
