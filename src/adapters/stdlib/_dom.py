"""minidom's trees, in and out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Never, overload
from xml.dom import Node, minidom

from infoset import (
    ID,
    Comment,
    Document,
    DocumentType,
    Element,
    NotWellFormedError,
    ProcessingInstruction,
    Profile,
    Resolver,
    Text,
    UnexpandedEntityReference,
)
from infoset._base.escaping import external_id, xml_declaration
from infoset._base.lexical import (
    XMLNS_NAMESPACE,
    find_bad_public_id_character,
    is_name,
)
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.access import facts_of, shape_of, walk
from infoset._model.losses import (
    top_element,
    warn_of_entity_bases,
    warn_of_lost_base,
    warn_of_reference,
    warn_of_unread_values,
)
from infoset._model.scopes import attribute_name, declarations
from infoset._model.shapes import OUTERMOST_SCOPE, Scope
from infoset._model.values import AttributeType, U
from infoset.extending import CompleteName, Importer, Name


@overload
def from_dom(
    node: minidom.Document | minidom.Element,
    profile: Profile[Never] | CompleteName,
    *,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[Never]: ...
@overload
def from_dom(
    node: minidom.Document | minidom.Element,
    profile: Profile[U],
    *,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[U]: ...
@overload
def from_dom(
    node: minidom.Document | minidom.Element,
    profile: Profile | str = ...,
    *,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document: ...
def from_dom(
    node: minidom.Document | minidom.Element,
    profile: Profile | str = ID,
    *,
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Document:
    """A DOM document, or an element with the namespaces around it, under a profile as in `parse`.

    What minidom may have lost is among the `diagnostics`.

    >>> from xml.dom import minidom
    >>> from_dom(minidom.parseString("<!--draft--><menu/>")).children
    (<Comment 'draft'>, <Element menu>)
    """
    source: Any = node
    kind = getattr(source, "nodeType", None)
    if kind not in (Node.DOCUMENT_NODE, Node.ELEMENT_NODE):
        raise TypeError(f"expected a DOM document or element, not {type(node).__name__}")
    is_whole = kind == Node.DOCUMENT_NODE
    children = list(source.childNodes) if is_whole else [source]
    prolog = _prolog(source) if is_whole else ""
    importer = Importer(
        profile,
        prolog=prolog,
        encoding=getattr(source, "encoding", None),
        base_uri=base_uri or getattr(source, "documentURI", None),
        resolver=resolver,
        limits=limits,
    )
    if any(child.nodeType == Node.DOCUMENT_TYPE_NODE for child in children):
        importer.note_loss(
            "minidom does not keep references to entities that it did not read, nor which "
            "attributes were defaults. Use infoset.parse on the file for these."
        )
    for child in children:
        if child.nodeType == Node.ELEMENT_NODE:
            _add_element(importer, child)
        elif child.nodeType == Node.DOCUMENT_TYPE_NODE:
            importer.doctype()
        else:
            _add_leaf(importer, child)
    return importer.finish()


def _prolog(document: Any) -> str:
    version, standalone = (getattr(document, name, None) for name in ("version", "standalone"))
    text = "" if version is None and standalone is None else xml_declaration(version, standalone)
    for child in document.childNodes:
        if child.nodeType == Node.DOCUMENT_TYPE_NODE:
            subset = "" if child.internalSubset is None else f" [{child.internalSubset}]"
            system_id, public_id = child.systemId, child.publicId or None
            if (
                not is_name(child.name or "")
                or find_bad_public_id_character(public_id or "") is not None
                or set("'\"") <= set(system_id or "")
            ):
                raise NotWellFormedError(
                    "XML does not allow the name or an identifier of the doctype. Correct it."
                )
            identifiers = external_id(system_id, public_id)
            text += f"<!DOCTYPE {child.name}{identifiers}{subset}>"
    return text


def _name(node: Any) -> Name:
    prefix, colon, local = node.nodeName.partition(":")
    namespace = node.namespaceURI or None
    return Name(namespace, prefix, local) if colon else Name(namespace, None, prefix)


def _attributes(node: Any) -> list[tuple[Name, str]]:
    nodes = node.attributes.values() if node.hasAttributes() else ()
    # minidom has None for the value of xmlns="".
    return [(_name(each), "" if each.value is None else each.value) for each in nodes]


def _inherited(node: Any) -> dict[str, str]:
    found: dict[str, str] = {}
    while (node := node.parentNode) is not None and node.nodeType == Node.ELEMENT_NODE:
        own = {
            name.local if name.prefix else "": value
            for name, value in _attributes(node)
            if (name.prefix or name.local) == "xmlns"
        }
        found = own | found
    return {prefix: uri for prefix, uri in found.items() if uri}


def _is_in_no_namespace(node: Any) -> bool:
    return ":" not in node.nodeName and bool(getattr(node.parentNode, "namespaceURI", None))


def _add_element(importer: Importer, top: Any) -> None:
    stack: list[Iterator[Any]] = [iter([top])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
            if stack:
                importer.end()
        elif node.nodeType == Node.ELEMENT_NODE:
            name = _name(node)
            around = _inherited(top) if node is top else {}
            if around and (name.namespace is not None or _is_in_no_namespace(top)):
                around.pop(name.prefix or "", None)
            importer.start(name, _attributes(node), around)
            stack.append(iter(node.childNodes))
        else:
            _add_leaf(importer, node)


def _add_leaf(importer: Importer, node: Any) -> None:
    match node.nodeType:
        case Node.TEXT_NODE | Node.CDATA_SECTION_NODE:
            importer.text(node.data)
        case Node.COMMENT_NODE:
            importer.comment(node.data)
        case Node.PROCESSING_INSTRUCTION_NODE:
            importer.instruction(node.target, node.data)
        case Node.ENTITY_REFERENCE_NODE:
            importer.reference(node.nodeName)
        case _:
            raise NotWellFormedError(f"XML has no place here for {node!r}. Remove it.")


@overload
def to_dom(item: Document) -> minidom.Document: ...
@overload
def to_dom(item: Element) -> minidom.Element: ...
def to_dom(item: Document | Element) -> minidom.Document | minidom.Element:
    """A document as a minidom document, or an element as the root of a new one.

    Prefixes, the prolog, the DTD and IDs are kept. It warns of unexpanded references.

    >>> import infoset
    >>> to_dom(infoset.parse_string('<menu><dish xml:id="a"/></menu>')).getElementById("a").tagName
    'dish'
    """
    top = top_element(item)
    dom: Any = minidom.Document()
    root = _export(top, dom)
    warn_of_unread_values("minidom", top)
    warn_of_lost_base(top)
    warn_of_entity_bases("minidom", top)
    if isinstance(item, Element):
        dom.appendChild(root)
        return root
    dom.version, dom.standalone, dom.documentURI = item.version, item.standalone, item.base_uri
    dom.encoding = item.character_encoding_scheme
    for child in item.children:
        if isinstance(child, DocumentType):
            dom.doctype = dom.appendChild(_doctype(item, dom))
        else:
            dom.appendChild(root if isinstance(child, Element) else _leaf(child, dom))
    document: minidom.Document = dom
    return document


def _export(top: Element, dom: minidom.Document) -> minidom.Element:
    xml11 = top.document.version == "1.1"
    stack: list[tuple[minidom.Element, Scope]] = []
    for step in walk(top):
        match step:
            case None:
                # Joined only now, because each change to a joined node climbs to the document.
                node, _ = stack.pop()
                if not stack:
                    return node
                stack[-1][0].appendChild(node)
            case Element():
                node = dom.createElementNS(step.namespace_name, step.qualified_name)
                outer = stack[-1][1] if stack else OUTERMOST_SCOPE
                for prefix, uri in declarations(shape_of(step), outer, xml11).items():
                    node.setAttributeNS(XMLNS_NAMESPACE, attribute_name(prefix), str(uri))
                for each in step.attributes:
                    attribute = dom.createAttributeNS(each.namespace_name, each.qualified_name)
                    attribute.value, attribute.specified = (
                        str(each.normalized_value),
                        each.specified,
                    )
                    node.setAttributeNodeNS(attribute)
                    if each.attribute_type is AttributeType.ID:
                        node.setIdAttributeNode(attribute)
                stack.append((node, shape_of(step).scope))
            case Text() | Comment() | ProcessingInstruction():
                stack[-1][0].appendChild(_leaf(step, dom))
            case UnexpandedEntityReference():
                warn_of_reference(step)
    raise AssertionError("the walk ends with the top element")


def _leaf(item: Text | Comment | ProcessingInstruction, dom: minidom.Document) -> Any:
    if isinstance(item, ProcessingInstruction):
        return dom.createProcessingInstruction(item.target, item.content)
    return (dom.createTextNode if isinstance(item, Text) else dom.createComment)(item.content)


def _doctype(document: Document, dom: Any) -> Any:
    dtd = facts_of(document).dtd
    assert dtd is not None
    node = dom.implementation.createDocumentType(dtd.root_name, dtd.public_id, dtd.system_id)
    # minidom takes the prefix off the name.
    node.name = node.nodeName = dtd.root_name
    node.ownerDocument, node.internalSubset = dom, dtd.internal_subset
    node.entities = minidom.ReadOnlySequentialNamedNodeMap(
        [
            minidom.Entity(e.name, e.public_identifier, e.system_identifier, e.notation_name)
            for e in document.unparsed_entities
        ]
    )
    node.notations = minidom.ReadOnlySequentialNamedNodeMap(
        [
            minidom.Notation(each.name, each.public_identifier, each.system_identifier)
            for each in document.notations or ()
        ]
    )
    return node
