"""What is said when a target cannot hold all that an item has."""

from __future__ import annotations

import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from types import FrameType

from infoset._base.diagnostics import abridged
from infoset._base.errors import LossWarning, UnexpandedEntityWarning
from infoset._base.lexical import WHITESPACE, XML_NAMESPACE, is_qname
from infoset._base.places import location_of as location_of
from infoset._base.uri import is_absolute, resolve
from infoset._model import access
from infoset._model.access import shape_of, values_of
from infoset._model.items import (
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.values import PartialValue

_NOUNS: dict[type, str] = {
    Comment: "comment",
    DocumentType: "document type declaration",
    ProcessingInstruction: "processing instruction",
}
_XML_BASE = f"{{{XML_NAMESPACE}}}base"
_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_LINKS = frozenset(["href", "src", "fileref"])
_PREFIXED = re.compile(r"(?<![\w.:-])([\w.-]++):(?=[^\W\d]|\*)")


def warn(message: str, category: type[Warning] = LossWarning) -> None:
    warnings.warn(message, category, stacklevel=_callers_level())


def _callers_level() -> int:
    """The stack level of the user's code, as our caller counts."""
    level = 0
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("infoset."):
        level += 1
        frame = frame.f_back
    return level


def warn_of_omissions(target: str, omitted: Iterable[object], remedy: str) -> None:
    """Say which items, if any, `target` has no place for."""
    counts = Counter(_NOUNS[type(item)] for item in omitted)
    if counts:
        listed = ", ".join(f"{n} {noun}s" if n > 1 else f"a {noun}" for noun, n in counts.items())
        warn(f"{target} has no place for {listed}. {remedy}")


def warn_of_unread_values(target: str, top: Element) -> None:
    """Say so if a reference in an attribute value becomes mere text in `target`."""
    for element in chain([top], top.descendants()):
        for value in values_of(element):
            if isinstance(value, PartialValue):
                warn(
                    f"{element.location}: {target} has the unexpanded entity &{value.parts[1]}; "
                    "as text in an attribute value. The external-declarations profile would "
                    "read its declaration, if it has one.",
                    UnexpandedEntityWarning,
                )
                return


def warn_of_lost_base(top: Element) -> None:
    """Say so if an element is parted from an `xml:base` that a link in it depends on."""
    if top.parent.base_uri != top.document.base_uri:
        alone = f"{abridged(top.qualified_name)} alone lacks the base URI of its ancestors"
        _warn_of_relative_link(top, f"{alone}. Keep its base_uri with it.")


def warn_of_entity_bases(target: str, top: Element) -> None:
    """Say so if a link depends on the folder of the external entity that it was read from."""
    dtd = access.facts_of(top.document).dtd
    if dtd is None or not any(e.value is None and not e.notation for e in dtd.entities.values()):
        return
    loss = f"{target} does not keep the base URI of an external entity. Give it an xml:base."
    for element in chain([top], top.descendants()):
        own, around = element.base_uri, element.parent.base_uri
        implied = resolve(element.get(_XML_BASE) or "", around)
        is_moved = own != around and resolve(".", own) != resolve(".", implied)
        if is_moved and _warn_of_relative_link(element, loss):
            return


def _warn_of_relative_link(top: Element, loss: str) -> bool:
    waiting = [top]
    while waiting:
        element = waiting.pop()
        if is_absolute(element.get(_XML_BASE) or ""):
            continue
        waiting += access.child_elements(element)[::-1]
        for spec, value in zip(shape_of(element).attributes, values_of(element), strict=True):
            if spec.local_name in _LINKS and not is_absolute(value) and not value.startswith("#"):
                warn(
                    f'{element.location}: {spec.local_name}="{abridged(value)}" is relative to '
                    f"{abridged(element.base_uri or 'an xml:base', 200)}, and {loss}"
                )
                return True
    return False


def warn_of_unread_dtd(document: Document, target: str) -> None:
    """Say so if `target`, which is to have every default written out, may lack some."""
    if not document.all_declarations_processed:
        warn(
            f"part of the DTD was not read, so {target} may lack defaults. To read it, use the "
            "profile EXTERNAL_DECLARATIONS, or -p external-declarations."
        )


def warn_of_prefixes_in_values(target: str, top: Element, remedy: str) -> None:
    """Say so if a value needs a namespace declaration, of which `target` keeps none."""
    for element in chain([top], top.descendants()):
        if (value := _value_with_a_prefix(element)) is not None:
            warn(
                f"{element.location}: {target} keeps no namespace declarations, and the value "
                f'"{abridged(value)}" needs one. {remedy}'
            )
            return


def _value_with_a_prefix(element: Element) -> str | None:
    """An attribute's value that holds a qualified name, or a content that is one."""
    if shape_of(element).scope.outer is None:
        return None
    if (name := element.get(_XSI_TYPE)) is not None and "" in element.namespaces:
        return name
    values = [value for value in values_of(element) if ":" in value]
    match element.children:
        case [Text(content=text)] if ":" in text and is_qname(text.strip(WHITESPACE)):
            values.append(text)
    for value in values:
        if any(p != "xml" and p in element.namespaces for p in _PREFIXED.findall(value)):
            return value
    return None


def warn_of_reference(reference: UnexpandedEntityReference) -> None:
    access.warn_unexpanded(reference)


def top_element(item: Document | Element) -> Element:
    """The outermost element of what an adapter was given."""
    if not isinstance(item, Document | Element):
        raise TypeError(f"expected a document or an element, not {type(item).__name__}")
    return item.document_element if isinstance(item, Document) else item
