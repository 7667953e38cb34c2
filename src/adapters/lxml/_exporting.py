"""Our items as lxml's.

lxml's own parser builds the tree from our XML. That is the fastest way, and the only one that
keeps a DTD and tells apart two prefixes of one namespace. What it cannot read is added by node.
"""

from __future__ import annotations

from itertools import chain
from typing import overload

from lxml import etree

from infoset import (
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
    WriteError,
    to_string,
)
from infoset._base.escaping import XML10, external_id, xml_declaration
from infoset._model.access import facts_of, may_have_references, place, shape_of, values_of, walk
from infoset._model.losses import (
    location_of,
    top_element,
    warn,
    warn_of_entity_bases,
    warn_of_unread_values,
)
from infoset._model.scopes import attribute_name, declarations
from infoset._model.shapes import OUTERMOST_SCOPE
from infoset._model.values import PartialValue
from infoset.adapters.lxml._doctype import for_lxml, split_doctype

_LAST_LINE = 65534
_ACCEPT = "<?xml-accept?>"
"""lxml goes by libxml2's last remark, and refuses well-formed XML for one on validity or on a URI.
This target draws a mere warning, which is then the last. It does nothing for a fatal error."""


@overload
def to_lxml(item: Document) -> etree._ElementTree: ...
@overload
def to_lxml(item: Element) -> etree._Element: ...
def to_lxml(item: Document | Element) -> etree._ElementTree | etree._Element:
    """A document as an lxml tree, or an element as the root of a new one.

    Prefixes, the prolog, the DTD and unexpanded references are kept, and defaulted attributes
    become real ones. Characters that only XML 1.1 allows raise `WriteError`.

    >>> import infoset
    >>> to_lxml(infoset.parse_string("<menu><dish/></menu>")).xpath("count(//dish)")
    1.0
    """
    top = top_element(item)
    root = build(item, with_doctype=True)
    warn_of_unread_values("lxml", top)
    warn_of_entity_bases("lxml", top)
    if isinstance(item, Element) and (reference := next(root.iter(etree.Entity), None)) is not None:
        warn(
            f"{top.location}: lxml has no DTD for the unexpanded entity {reference.text} in an "
            "element alone, so what it writes will not be well-formed. Convert the document."
        )
    if isinstance(item, Document) and item.version == "1.1":
        warn("lxml does not write XML 1.1, so the tree has version 1.0. Use to_dom to keep it.")
    elements = chain([top], top.descendants())
    for element, node in zip(elements, root.iter(etree.Element), strict=True):
        if any(spec.prefix and not name for spec, name in shape_of(element).namespace_attributes):
            warn(f"{element.location}: lxml cannot undeclare a prefix, so it stays in scope.")
        line = place(element)[1] or 0
        node.sourceline = line if line <= _LAST_LINE else 0  # type: ignore[misc]
    return root.getroottree() if isinstance(item, Document) else root


class _NoResources(etree.Resolver):
    """lxml opens nothing."""

    def resolve(self, system_url: str | None, public_id: str | None, context: object, /):  # type: ignore[no-untyped-def]
        return self.resolve_string(" ", context)


def build(item: Document | Element, *, with_doctype: bool) -> etree._Element:
    """The root of a new tree. Only `with_doctype` does it warn of a lost base URI or DTD."""
    top = top_element(item)
    doctypes = _doctypes(item) if with_doctype and isinstance(item, Document) else [""]

    def parsed(root: str, doctype: str) -> etree._Element | None:
        if not isinstance(item, Document):
            return _parse(root, top.base_uri if isinstance(top.parent, Document) else None)
        parts = [xml_declaration("1.0", item.standalone) if item.version else ""]
        for child in item.children:
            if isinstance(child, Element | DocumentType):
                parts.append(root if child is top else doctype)
            else:
                parts.append(to_string(child, declaration=False))
        return _parse("".join(parts), item.base_uri)

    if with_doctype or top.parent.base_uri == top.document.base_uri:
        needed, markup = split_doctype(to_string(top, declaration=False))
        is_readable = not needed or (doctypes[0] and not _is_altered_by_lxml(top))
        if is_readable and (root := parsed(markup, doctypes[0])) is not None:
            return root
    namespaces = declarations(shape_of(top), OUTERMOST_SCOPE, xml11=False).items()
    bindings = "".join(f' {attribute_name(p)}="{XML10.value(uri, top)}"' for p, uri in namespaces)
    for doctype in doctypes:
        root = parsed(f"<{top.qualified_name}{bindings}/>", doctype)
        if root is not None:
            if doctype != doctypes[0]:
                warn("lxml cannot read the DTD of this document, so the tree lacks it.")
            _fill(root, top)
            return root
    raise WriteError(f"lxml cannot hold the element {top.qualified_name}.", top.location)


def _doctypes(document: Document) -> list[str]:
    """The declaration with what included elements need, and then ever less of it."""
    doctype, _ = split_doctype(to_string(document, declaration=False))
    dtd = facts_of(document).dtd
    if dtd is None:
        return [""]
    bare = f"<!DOCTYPE {dtd.root_name}{external_id(dtd.system_id, dtd.public_id)}>"
    return [for_lxml(doctype, may_have_references(document)), bare, ""]


def _is_altered_by_lxml(top: Element) -> bool:
    """Whether its markup has references that are not to stay references."""
    for step in walk(top):
        if isinstance(step, Comment | ProcessingInstruction) and "\r" in step.content:
            return True
        if isinstance(step, Element):
            names = (name for _, name in shape_of(step).namespace_attributes)
            if any(isinstance(value, PartialValue) for value in chain(values_of(step), names)):
                return True
    return False


def _parse(text: str, base_uri: str | None) -> etree._Element | None:
    """`None` if lxml cannot read it all."""
    parser = etree.XMLParser(huge_tree=True, resolve_entities=False, no_network=True)
    parser.resolvers.add(_NoResources())
    try:
        root = etree.fromstring(f"{text}{_ACCEPT}".encode(), parser, base_url=base_uri)
    except etree.XMLSyntaxError:
        return None
    # An item beside the root leaves its tree only by moving to another.
    etree.Element("elsewhere").append([*root.itersiblings()][-1])
    return root


def _fill(root: etree._Element, top: Element) -> None:
    """Give `root` the attributes and the content of `top`."""
    nodes: list[etree._Element] = []
    last: etree._Element | None = None
    renamed = None
    step = None
    try:
        for step in walk(top):
            match step:
                case None:
                    last = nodes.pop()
                case Element():
                    nodes.append(_add_element(nodes[-1], step) if nodes else root)
                    for attribute in step.attributes:
                        nodes[-1].set(attribute.expanded_name, attribute.normalized_value)
                    last, renamed = None, step if nodes[-1].prefix != step.prefix else renamed
                case Text() if last is None:
                    nodes[-1].text = step.content
                case Text() if last is not None:
                    last.tail = step.content
                case Comment():
                    nodes[-1].append(last := etree.Comment(step.content))
                case ProcessingInstruction():
                    nodes[-1].append(last := etree.PI(step.target, step.content))
                case UnexpandedEntityReference():
                    nodes[-1].append(last := etree.Entity(step.name))
    except ValueError as error:
        raise WriteError(f"lxml cannot hold this: {error}.", location_of(step)) from None
    if renamed is not None:
        warn(f"{renamed.location}: lxml gave {renamed.qualified_name} another prefix.")


def _add_element(parent: etree._Element, element: Element) -> etree._Element:
    assert isinstance(element.parent, Element)
    bindings = declarations(shape_of(element), shape_of(element.parent).scope, xml11=False)
    if element.namespace_name is not None:
        # lxml takes the first prefix that it is given for the namespace.
        bindings = {element.prefix: element.namespace_name} | bindings
    return etree.SubElement(parent, element.expanded_name, nsmap=bindings)
