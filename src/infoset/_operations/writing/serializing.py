"""Any item as XML, in a string or in an encoding."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias, get_args

from infoset._base.errors import NotWellFormedError, WriteError
from infoset._base.escaping import XML10, XML11, Escaper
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
from infoset._model.losses import warn_of_lost_base, warn_of_unread_dtd
from infoset._model.markup import Leaf
from infoset._model.names import accepts, several
from infoset._model.profiles import BASIC
from infoset._model.scopes import attribute_name
from infoset._model.values import PartialValue
from infoset._operations.making.nodes import Node
from infoset._operations.parsing import parse_string
from infoset._operations.writing.doctype import (
    Declarations,
    declaration_of,
    doctype_markup,
    warn_of_lost_declarations,
)
from infoset._operations.writing.encodings import UTF8, Encoding
from infoset._operations.writing.indenting import indentation
from infoset._operations.writing.markup import DoctypeNeeded, TreeWriter
from infoset._operations.writing.prolog import check_flags, declaration_for
from infoset._operations.writing.short_ways import Parts, recoded, write_plain

_Fragment: TypeAlias = (
    Text | Character | Attribute | Namespace | Leaf | Notation | UnparsedEntity | DocumentType
)
_ITEMS = (Document, Element, *get_args(_Fragment))


class _Options(NamedTuple):
    encoding: Encoding | None
    indent: str | None
    declaration: bool | None
    standalone: bool | None
    doctype: bool
    cdata: Callable[[Element], bool] | None
    declared: Declarations | None
    """The DTD that goes with a document."""


def to_string(
    item: Item,
    *,
    indent: int | str | None = None,
    declaration: bool | None = None,
    standalone: bool | None = None,
    doctype: bool = True,
    cdata: str | Iterable[str] = (),
) -> str:
    """A document, or any item in it, as XML that declares no encoding.

    `indent` is a number of spaces, or a string of spaces and tabs, for each level. It never
    touches mixed content or `xml:space="preserve"`. `declaration` asks for an XML declaration or
    for none, and `standalone` sets that part of it. `doctype=False` leaves out the DTD and writes
    out its defaults. `cdata` names the elements whose text goes in CDATA sections.

    >>> import infoset
    >>> menu = infoset.parse_string('<menu xmlns="urn:cafe"><dish>Fish &amp; chips</dish></menu>')
    >>> infoset.to_string(menu.document_element.child("{urn:cafe}dish"))
    '<dish xmlns="urn:cafe">Fish &amp; chips</dish>'
    """
    is_default = declaration is standalone is None and doctype is True and cdata == ()
    if is_default and (plain := write_plain(item, None, indent)) is not None:
        return plain.decode()
    options = _options(item, None, indent, declaration, standalone, doctype, cdata)
    text = b"".join(_write(item, _escaper_for(item, options), options)).decode()
    _warn_of_losses(item, options)
    return text


def serialize(
    item: Item,
    *,
    encoding: str = "utf-8",
    indent: int | str | None = None,
    declaration: bool | None = None,
    standalone: bool | None = None,
    doctype: bool = True,
    cdata: str | Iterable[str] = (),
) -> bytes:
    """What `to_string` gives, in an encoding that the output declares where XML needs it to.

    A character that the encoding lacks becomes a character reference. In a name, a comment or a
    processing instruction, where XML allows none, it raises `WriteError`.

    >>> import infoset
    >>> infoset.serialize(infoset.parse_string("<price>5 €</price>"), encoding="ascii")
    b'<?xml version="1.0" encoding="US-ASCII"?>\\n<price>5 &#8364;</price>'
    """
    target = UTF8 if encoding == "utf-8" else Encoding.named(encoding)
    is_default = declaration is standalone is None and doctype is True and cdata == ()
    if is_default and (data := write_plain(item, target, indent)) is not None:
        return data
    options = _options(item, target, indent, declaration, standalone, doctype, cdata)
    escaper = _escaper_for(item, options)
    parts = _write(item, escaper, options)
    data = recoded(parts, item, target)
    if data is None:
        text = b"".join(parts).decode()
        if lacking := target.lacking(text):
            escaper = Escaper(escaper.xml11, lacking, target.label)
            text = b"".join(_write(item, escaper, options)).decode()
        data = target.encode(text)
    _warn_of_losses(item, options)
    return data


def _options(
    item: Item,
    encoding: Encoding | None,
    indent: int | str | None,
    declaration: bool | None,
    standalone: bool | None,
    doctype: bool,
    cdata: str | Iterable[str],
) -> _Options:
    check_flags(declaration=declaration, standalone=standalone)
    if not isinstance(doctype, bool):
        raise TypeError(
            f"doctype must be True or False, not {doctype!r}. For another DTD, give its "
            "document_type to make.document."
        )
    declared = Declarations(item, item) if doctype and isinstance(item, Document) else None
    level, picker = indentation(indent), _picker(cdata, item)
    return _Options(encoding, level, declaration, standalone, doctype, picker, declared)


def _picker(names: str | Iterable[str], item: Item) -> Callable[[Element], bool] | None:
    if names == ():
        return None
    if not isinstance(names, Iterable):
        raise TypeError(f"cdata must be one or more names of elements, not {names!r}")
    listed = (names,) if isinstance(names, str) else tuple(names)
    tests = several(listed).values()
    for name in listed if isinstance(item, Document | Element) else ():
        document = access.document_of(item)
        if access.default_namespace(document, name) is not None:
            # A lookup gives the NamespaceWarning if it finds nothing.
            next(document.descendants(name), None)
    if not tests:
        return None
    return lambda element: any(
        accepts(test, element.namespace_name, element.local_name) for test in tests
    )


def _escaper_for(item: Item, options: _Options) -> Escaper:
    if not isinstance(item, _ITEMS):
        raise TypeError(f"expected an information item, not {type(item).__name__}{_remedy(item)}")
    if isinstance(item, Namespace | Notation | UnparsedEntity):
        return XML10
    # Without a declaration, a document is XML 1.0.
    is_xml11 = options.declaration is not False and access.document_of(item).version == "1.1"
    return XML11 if is_xml11 else XML10


def _remedy(given: object) -> str:
    return ". Give it to make.document first." if isinstance(given, Node) else ""


def _write(item: Item, escaper: Escaper, options: _Options) -> Parts:
    """In UTF-8, whatever encoding it declares."""
    if not isinstance(item, Document | Element):
        if options.declaration or options.standalone is not None:
            raise WriteError("only a document or an element can have an XML declaration.")
        if isinstance(item, Text) and options.cdata and options.cdata(item.parent):
            return escaper.cdata(item.content, item).encode(), b"", b""
        return _fragment(item, escaper).encode(), b"", b""
    version, standalone = "1.1" if escaper.xml11 else None, options.standalone
    if isinstance(item, Document) and options.declaration is not False:
        version, standalone = item.version, item.standalone if standalone is None else standalone
    declaration = declaration_for(options.declaration, version, standalone, options.encoding)
    try:
        before, root, after = (
            _document(item, escaper, options)
            if isinstance(item, Document)
            else _element_alone(item, escaper, options)
        )
    except DoctypeNeeded as error:
        raise error.refusal("It cannot be written with doctype=False") from None
    head = "".join([f"{line}\n" for line in (declaration, *before) if line])
    tail = "".join([f"\n{line}" for line in after]) + ("" if options.indent is None else "\n")
    parts = head.encode(), root, tail.encode()
    if options.standalone and options.doctype and before:
        _check_standalone(access.document_of(item), b"".join(parts))
    return parts


def _document(
    document: Document, escaper: Escaper, options: _Options
) -> tuple[list[str], bytes, list[str]]:
    declared = options.declared
    # XML 2.9 and 5.1: which declarations a reader goes by turns on standalone.
    omit_defaults = not options.standalone and not (
        document.standalone and (options.declaration is False or options.standalone is False)
    )
    writer = TreeWriter(
        escaper, declared, omit_defaults=omit_defaults, indent=options.indent, cdata=options.cdata
    )
    root = writer.utf8(document.document_element)
    before, after = writer.around(document, declared.write(None, escaper) if declared else "")
    return before, root, after


def _element_alone(
    element: Element, escaper: Escaper, options: _Options
) -> tuple[list[str], bytes, list[str]]:
    try:
        return [], TreeWriter(escaper, indent=options.indent, cdata=options.cdata).utf8(element), []
    except DoctypeNeeded:
        if not options.doctype:
            raise
    declared = Declarations(element.document, element)
    root = TreeWriter(escaper, declared, indent=options.indent, cdata=options.cdata).utf8(element)
    return [declared.write(element.qualified_name, escaper)], root, []


def _check_standalone(document: Document, data: bytes) -> None:
    """XML 4.1, Entity Declared, holds for the DTD too, so it is the reader that can tell."""
    dtd = facts_of(document).dtd
    if dtd is not None and not dtd.self_contained and not document.standalone:
        try:
            parse_string(data.decode(), BASIC)
        except NotWellFormedError as error:
            raise WriteError(
                f"the document cannot be standalone: {error.message} Or leave out standalone=True."
            ) from None


def _warn_of_losses(item: Item, options: _Options) -> None:
    if isinstance(item, Element):
        warn_of_lost_base(item)
    elif isinstance(item, Document):
        if options.declared is not None:
            options.declared.warn_of_losses()
        if not options.doctype or (options.standalone and not item.standalone):
            warn_of_unread_dtd(item, "the output")
        if not options.doctype:
            warn_of_lost_declarations(item)


def _fragment(item: _Fragment, escaper: Escaper) -> str:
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
            return doctype_markup(item, escaper)
