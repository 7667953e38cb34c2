"""The `xi:include` and `xi:fallback` elements (XInclude section 3)."""

from __future__ import annotations

import re
from typing import NamedTuple

from infoset._diagnostics import abridged
from infoset._errors import XIncludeError
from infoset._model import derived
from infoset._model.items import Document, Element
from infoset._model.values import PartialValue
from infoset._syntax.lexical import XINCLUDE_NAMESPACE

_ATTRIBUTES = ("href", "parse", "xpointer", "encoding", "accept", "accept-language")
_BAD_ESCAPE = re.compile("%(?![0-9A-Fa-f]{2})")


class Include(NamedTuple):
    """An `xi:include` element that has no fatal error of its own."""

    element: Element
    href: str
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
    return any(map(is_instruction, derived.all_elements(document)))


def read_include(element: Element) -> Include:
    """Raises `XIncludeError` for each fatal error of 3.1, and for a fallback on its own."""
    if element.local_name == "fallback":
        raise _fatal(element, "may only be a child of xi:include. Move it into one.")
    values = [element.get(name) for name in _ATTRIBUTES]
    for name, value in zip(_ATTRIBUTES, values, strict=True):
        if isinstance(value, PartialValue):
            raise _fatal(
                element,
                f"has an entity that was not read in its {name} attribute. "
                "Declare the entity, and use a profile that reads its declaration.",
            )
        if name.startswith("accept") and value and not (value.isascii() and value.isprintable()):
            raise _fatal(element, f"may have only printable ASCII in its {name} attribute.")
    href, parse, xpointer, encoding, accept, accept_language = values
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
    fallback = _find_fallback(element)
    return Include(element, href, as_text, xpointer, encoding, accept, accept_language, fallback)


def _find_fallback(element: Element) -> Element | None:
    fallback = None
    for child in derived.child_elements(element):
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
    for child in derived.child_elements(fallback):
        if child.namespace_name == XINCLUDE_NAMESPACE and child.local_name != "include":
            raise _fatal(child, "cannot be a child of xi:fallback. Only xi:include can.")


def _fatal(element: Element, fault: str) -> XIncludeError:
    return XIncludeError(f"{abridged(element.qualified_name)} {fault}", element.location)
