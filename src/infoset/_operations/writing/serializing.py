"""Any item as XML, in a string or in an encoding."""

from __future__ import annotations

from itertools import chain

from infoset._base.escaping import Escaper
from infoset._model import access
from infoset._model.access import facts_of
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.items import (
    Attribute,
    Character,
    Comment,
    Document,
    DocumentType,
    Element,
    Item,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.losses import warn_of_lost_base
from infoset._model.scopes import attribute_name
from infoset._model.storage import TreeItem
from infoset._model.values import PartialValue
from infoset._operations.writing.doctype import Declarations, declaration_of, write_doctype
from infoset._operations.writing.encodings import Encoding
from infoset._operations.writing.indenting import indentation
from infoset._operations.writing.markup import DoctypeNeeded, TreeWriter


def to_string(item: Item, *, indent: int | str | None = None) -> str:
    """A document, or any item in it, as XML that declares no encoding.

    `indent` is a number of spaces, or a string of spaces and tabs, for each level. It never
    touches mixed content or `xml:space="preserve"`.

    >>> import infoset
    >>> menu = infoset.parse_string('<menu xmlns="urn:cafe"><dish>Fish &amp; chips</dish></menu>')
    >>> infoset.to_string(menu.document_element.child("{urn:cafe}dish"))
    '<dish xmlns="urn:cafe">Fish &amp; chips</dish>'
    """
    return _write(item, Escaper(_is_xml11(item)), None, indentation(indent))


def serialize(item: Item, *, encoding: str = "utf-8", indent: int | str | None = None) -> bytes:
    """What `to_string` gives, in an encoding that the output declares where XML needs it to.

    A character that the encoding lacks becomes a character reference. In a name, a comment or a
    processing instruction, where XML allows none, it raises `WriteError`.

    >>> import infoset
    >>> infoset.serialize(infoset.parse_string("<price>5 €</price>"), encoding="ascii")
    b'<?xml version="1.0" encoding="US-ASCII"?>\\n<price>5 &#8364;</price>'
    """
    target, level, xml11 = Encoding.named(encoding), indentation(indent), _is_xml11(item)
    text = _write(item, Escaper(xml11), target, level)
    if lacking := target.lacking(text):
        text = _write(item, Escaper(xml11, lacking, target.label), target, level)
    return target.encode(text)


def _is_xml11(item: Item) -> bool:
    return isinstance(item, TreeItem | Character) and access.document_of(item).version == "1.1"


def _write(item: Item, escaper: Escaper, encoding: Encoding | None, indent: str | None) -> str:
    if isinstance(item, Document):
        lines = xml_declaration(item.version, item.standalone, encoding)
        declared = Declarations(item, access.all_elements(item))
        writer = TreeWriter(escaper, declared, omit_defaults=True, indent=indent)
        root = writer.element(item.document_element)
        lines += writer.around(root, item, declared.write(None, escaper))
        declared.warn_of_losses()
    elif isinstance(item, Element):
        lines = xml_declaration("1.1" if escaper.xml11 else None, None, encoding)
        lines += _element_alone(item, escaper, indent)
        warn_of_lost_base(item)
    else:
        return _fragment(item, escaper)
    return "\n".join(lines if indent is None else [*lines, ""])


def xml_declaration(
    version: str | None, standalone: bool | None, encoding: Encoding | None
) -> list[str]:
    """The XML declaration, unless it would give a [version] to a document that needs none."""
    if version is None and standalone is None and (encoding is None or encoding.is_implied):
        return []
    text = f'<?xml version="{version or "1.0"}"'
    if encoding is not None:
        text += f' encoding="{encoding.label}"'
    if standalone is not None:
        text += f' standalone="{"yes" if standalone else "no"}"'
    return [f"{text}?>"]


def _element_alone(element: Element, escaper: Escaper, indent: str | None) -> list[str]:
    try:
        return [TreeWriter(escaper, indent=indent).element(element)]
    except DoctypeNeeded:
        pass
    declared = Declarations(element.document, chain([element], element.descendants()))
    content = TreeWriter(escaper, declared, indent=indent).element(element)
    return [declared.write(element.qualified_name, escaper), content]


def _fragment(item: Item, escaper: Escaper) -> str:
    """An item that is no document by itself."""
    match item:
        case Text():
            return escaper.text(item.content, item)
        case Character():
            return escaper.text(chr(item.character_code), item)
        case Attribute(normalized_value=PartialValue() as value):
            name = escaper.name(item.qualified_name, item)
            return f'{name}="{escaper.partial_value(value.parts, item)}"'
        case Attribute():
            name = escaper.name(item.qualified_name, item)
            return f'{name}="{escaper.value(item.normalized_value, item)}"'
        case Namespace():
            name = escaper.name(attribute_name(item.prefix), item)
            return f'{name}="{escaper.value(item.namespace_name, item)}"'
        case UnexpandedEntityReference():
            return f"&{escaper.name(item.name, item)};"
        case Comment() | ProcessingInstruction():
            escaper.unescaped(item.content, "a comment or a processing instruction", item)
            return TreeWriter(escaper).leaf(item)
        case Notation() | UnparsedEntity():
            return escaper.verbatim(declaration_of(item), "a declaration", item)
        case DocumentType():
            dtd = facts_of(item.parent).dtd
            assert dtd is not None
            return write_doctype(dtd, dtd.root_name, escaper)
        case _:
            raise TypeError(f"expected an information item, not {type(item).__name__}")
