"""The `xi:include` and `xi:fallback` elements (XInclude section 3)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from infoset._base import uri as _uri
from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.errors import XIncludeError
from infoset._base.lexical import XINCLUDE_NAMESPACE
from infoset._model import access
from infoset._model.access import shape_of, values_of
from infoset._model.items import Document, Element
from infoset._model.shapes import qualified
from infoset._model.values import PartialValue
from infoset._operations.xinclude.copying import LOCAL_ATTRIBUTES, Changes, changes_of, is_copied

Version: TypeAlias = Literal["1.0", "1.1"]

_ATTRIBUTES = ("href", "parse", "xpointer", "encoding", "accept", "accept-language")
_OF_VERSION_1_1 = ("fragid", "set-xml-id")
_ASK_FOR_1_1 = (
    "For XInclude 1.1, parse under EXTERNAL_DECLARATIONS and call "
    'infoset.xinclude(document, version="1.1"), or use --xinclude 1.1.'
)
# RFC 6838 4.2.
_MEDIA_TYPE = re.compile(r"([a-z0-9][a-z0-9!#$&^_.+-]*)/([a-z0-9][a-z0-9!#$&^_.+-]*)[ \t]*(?:;.*)?")
_DRAFT_NAMESPACE = "http://www.w3.org/2003/XInclude"
_BAD_ESCAPE = re.compile("%(?![0-9A-Fa-f]{2})")


class Include(NamedTuple):
    """An `xi:include` element that has no fatal error of its own."""

    element: Element
    href: str
    base_uri: str | None
    uri: str | None
    """The include location (4.1)."""
    is_within: bool
    """Whether it is an intra-document reference: by no href, or by the document's own URI."""
    as_text: bool
    xpointer: str | None
    encoding: str | None
    accept: str | None
    accept_language: str | None
    fallback: Element | None
    media_type: str | None = None
    """What `parse` asks for, where that is neither XML nor plain text."""
    fragid: str | None = None
    """The part of a text. For XML, the attribute of this name is in `xpointer`."""
    changes: Changes = ()

    @property
    def name(self) -> str:
        """What messages call the resource."""
        return abridged(self.href, 200) or "this document"


def is_instruction(element: Element) -> bool:
    return element.namespace_name == XINCLUDE_NAMESPACE and element.local_name in (
        "include",
        "fallback",
    )


def instructions(document: Document) -> Iterator[Element]:
    return filter(is_instruction, access.all_elements(document, (XINCLUDE_NAMESPACE, None)))


def has_instructions(document: Document) -> bool:
    return next(instructions(document), None) is not None


def draft_inclusions(document: Document) -> Iterator[Diagnostic]:
    """A remark on the first `include` in the namespace of a draft, which libxml2 still honours."""
    for element in access.all_elements(document, (_DRAFT_NAMESPACE, "include")):
        message = (
            f"{abridged(element.qualified_name)} is in the namespace of a draft of XInclude, "
            f"so it includes nothing. Use {XINCLUDE_NAMESPACE}."
        )
        yield Diagnostic("xinclude-ignored", message, element.location)
        return


def ignored_attributes(element: Element, version: Version = "1.0") -> Iterator[Diagnostic]:
    """3.1 has other attributes ignored, but whoever writes those of 1.1 expects an effect."""
    specs = shape_of(element).attributes
    if len(specs) == 1 and specs[0].local_name == "href" and specs[0].prefix is None:
        return
    xpointer = element.get("xpointer")
    as_text = _kind(element.get("parse", "xml"))[0]
    for spec, value in zip(specs, values_of(element), strict=True):
        name = qualified(spec.prefix, spec.local_name)
        if name == "fragid" and value == xpointer:
            continue
        if version == "1.0" and (name in _OF_VERSION_1_1 or is_copied(spec)):
            effect = "is copied only by" if is_copied(spec) else "is of"
            reason = f"{effect} XInclude 1.1, and was ignored. {_ASK_FOR_1_1}"
        elif name == "fragid" and xpointer is not None:
            reason = "differs from xpointer, and was ignored. Keep one of them."
        elif is_copied(spec) and as_text:
            reason = "was ignored, since text has no element to copy it to. Remove it."
        else:
            continue
        message = f"the attribute {abridged(name)} {reason}"
        yield Diagnostic("xinclude-ignored", message, element.location)


def _kind(parse: str) -> tuple[bool, str | None]:
    """Whether a value of `parse` asks for text, and the `media_type` of its `Include`."""
    if parse in ("xml", "text"):
        return parse == "text", None
    match = _MEDIA_TYPE.fullmatch(parse.lower())
    if match is None:
        return False, parse
    family, subtype = match.groups()
    if subtype.endswith("+xml") or (subtype == "xml" and family in ("application", "text")):
        return False, None
    if family == "text":
        return True, "text/csv" if subtype == "csv" else None
    return False, parse


def _attribute_values(element: Element, version: Version) -> dict[str, str]:
    known = _ATTRIBUTES if version == "1.0" else _ATTRIBUTES + _OF_VERSION_1_1
    values = {}
    for spec, value in zip(shape_of(element).attributes, values_of(element), strict=True):
        name = spec.local_name
        if spec.namespace_name == LOCAL_ATTRIBUTES and name == "xmlns" and version == "1.1":
            raise _fatal(element, "cannot copy an attribute named xmlns. Remove it.")
        if spec.namespace_name is not None or name not in known:
            continue
        if isinstance(value, PartialValue):
            raise _fatal(
                element,
                f"has an entity that was not read in its {name} attribute. "
                "Declare the entity, and use a profile that reads its declaration.",
            )
        if name.startswith("accept") and not (value.isascii() and value.isprintable()):
            raise _fatal(element, f"may have only printable ASCII in its {name} attribute.")
        values[name] = value
    return values


def read_include(element: Element, version: Version = "1.0") -> Include:
    """Raises `XIncludeError` for each fatal error of 3.1, and for a fallback on its own."""
    if element.local_name == "fallback":
        raise _fatal(element, "may only be a child of xi:include. Move it into one.")
    values = _attribute_values(element, version)
    href, parse, xpointer, encoding, accept, accept_language = map(values.get, _ATTRIBUTES)
    fragid, xml_id = map(values.get, _OF_VERSION_1_1)
    if version == "1.0" and parse not in (None, "xml", "text"):
        hint = f" A media type is of XInclude 1.1. {_ASK_FOR_1_1}" if "/" in (parse or "") else ""
        raise _fatal(element, f'has parse="{abridged(parse or "")}". Write "xml" or "text".{hint}')
    as_text, media_type = _kind("xml" if parse is None else parse)
    if as_text and xpointer is not None:
        raise _fatal(element, 'cannot have an xpointer with parse="text". Remove one of them.')
    if as_text and xml_id is not None:
        raise _fatal(element, 'cannot have set-xml-id with parse="text". Remove one of them.')
    is_xml = not as_text and media_type is None
    if is_xml and xpointer is None:
        xpointer, fragid = fragid, None
        if href is None and xpointer is None:
            hint = "" if element.get("fragid") is None else f" It has a fragid. {_ASK_FOR_1_1}"
            raise _fatal(element, f"needs an href or an xpointer attribute.{hint}")
    href = href or ""
    if "#" in href:
        raise _fatal(
            element,
            f'has a fragment identifier in href="{abridged(href, 200)}". Use the xpointer '
            "attribute, or write %23 if the # is part of a file's name.",
        )
    if _BAD_ESCAPE.search(href):
        raise _fatal(element, f'has href="{abridged(href, 200)}", which is no URI. Write % as %25.')
    own = element.document.base_uri
    # No href means the same document, whatever xml:base says.
    base_uri = element.base_uri if href else own
    uri = _uri.resolve(href, base_uri)
    return Include(
        element=element,
        href=href,
        base_uri=base_uri,
        uri=uri,
        is_within=not href or (not (accept or accept_language) and _is_same(uri, own)),
        as_text=as_text,
        xpointer=xpointer,
        encoding=encoding,
        accept=accept,
        accept_language=accept_language,
        fallback=_find_fallback(element),
        media_type=media_type,
        fragid=fragid if as_text else None,
        changes=changes_of(element, xml_id) if is_xml and version == "1.1" else (),
    )


def _is_same(uri: str | None, own: str | None) -> bool:
    if uri is None or own is None:
        return False
    if "%" not in uri and "%" not in own:
        return uri == own.partition("#")[0]
    return (_uri.to_path(uri) or uri) == (_uri.to_path(own) or own.partition("#")[0])


def _find_fallback(element: Element) -> Element | None:
    fallback = None
    for child in access.child_elements(element):
        if child.namespace_name != XINCLUDE_NAMESPACE:
            continue
        if child.local_name != "fallback":
            raise _fatal(child, "cannot be a child of xi:include. Only xi:fallback can.")
        if fallback is not None:
            raise _fatal(child, "is the second in its xi:include. Keep one.")
        fallback = child
    return fallback


def check_fallback(fallback: Element) -> None:
    """3.2. Only a fallback that is used is held to it."""
    for child in access.child_elements(fallback):
        if child.namespace_name == XINCLUDE_NAMESPACE and child.local_name != "include":
            raise _fatal(child, "cannot be a child of xi:fallback. Only xi:include can.")


def _fatal(element: Element, fault: str) -> XIncludeError:
    return XIncludeError(f"{abridged(element.qualified_name)} {fault}", element.location)
