"""The `xi:include` and `xi:fallback` elements (XInclude section 3)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from infoset._base import uri as _uri
from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.errors import XIncludeError
from infoset._base.lexical import XINCLUDE_NAMESPACE
from infoset._model import access
from infoset._model.access import shape_of, values_of
from infoset._model.items import Document, Element
from infoset._model.values import PartialValue

_ATTRIBUTES = ("href", "parse", "xpointer", "encoding", "accept", "accept-language")
_OF_VERSION_1_1 = {"fragid": "Use xpointer", "set-xml-id": "Put the xml:id on the included element"}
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

    @property
    def name(self) -> str:
        """What messages call the resource."""
        return abridged(self.href, 200) or "this document"


def is_instruction(element: Element) -> bool:
    return element.namespace_name == XINCLUDE_NAMESPACE and element.local_name in (
        "include",
        "fallback",
    )


def has_instructions(document: Document) -> bool:
    return _uses(document, XINCLUDE_NAMESPACE) and any(
        map(is_instruction, access.all_elements(document))
    )


def _uses(document: Document, namespace_name: str) -> bool:
    """A pass that runs no Python for each element, and spares most documents a slower one."""
    return namespace_name in map(attrgetter("namespace_name"), access.all_elements(document))


def draft_inclusions(document: Document) -> Iterator[Diagnostic]:
    """A remark on the first `include` in the namespace of a draft, which libxml2 still honours."""
    if _uses(document, _DRAFT_NAMESPACE):
        for element in document.descendants(f"{{{_DRAFT_NAMESPACE}}}include"):
            message = (
                f"{abridged(element.qualified_name)} is in the namespace of a draft of XInclude, "
                f"so it includes nothing. Use {XINCLUDE_NAMESPACE}."
            )
            yield Diagnostic("xinclude-ignored", message, element.location)
            return


def ignored_attributes(element: Element) -> Iterator[Diagnostic]:
    """3.1 has other attributes ignored, but whoever writes those of 1.1 expects an effect."""
    for name, remedy in _OF_VERSION_1_1.items():
        value = element.get(name)
        if value is not None and (name != "fragid" or value != element.get("xpointer")):
            message = f"the attribute {name} is of XInclude 1.1, and was ignored. {remedy}."
            yield Diagnostic("xinclude-ignored", message, element.location)


def read_include(element: Element) -> Include:
    """Raises `XIncludeError` for each fatal error of 3.1, and for a fallback on its own."""
    if element.local_name == "fallback":
        raise _fatal(element, "may only be a child of xi:include. Move it into one.")
    values = {
        spec.local_name: value
        for spec, value in zip(shape_of(element).attributes, values_of(element), strict=True)
        if spec.namespace_name is None and spec.local_name in _ATTRIBUTES
    }
    for name, value in values.items():
        if isinstance(value, PartialValue):
            raise _fatal(
                element,
                f"has an entity that was not read in its {name} attribute. "
                "Declare the entity, and use a profile that reads its declaration.",
            )
        if name.startswith("accept") and not (value.isascii() and value.isprintable()):
            raise _fatal(element, f"may have only printable ASCII in its {name} attribute.")
    href, parse, xpointer, encoding, accept, accept_language = map(values.get, _ATTRIBUTES)
    if parse not in (None, "xml", "text"):
        raise _fatal(element, f'has parse="{abridged(parse or "")}". Write "xml" or "text".')
    as_text = parse == "text"
    if as_text and xpointer is not None:
        raise _fatal(element, 'cannot have an xpointer with parse="text". Remove one of them.')
    if not as_text and href is None and xpointer is None:
        raise _fatal(element, "needs an href or an xpointer attribute.")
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
