"""What is said when a target cannot hold all that an item has."""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from types import FrameType

from infoset._diagnostics import Location
from infoset._errors import InfosetError, UnexpandedEntityWarning
from infoset._model import derived
from infoset._model.items import (
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    UnexpandedEntityReference,
)
from infoset._model.values import PartialValue

_NOUNS: dict[type, str] = {
    Comment: "comment",
    DocumentType: "document type declaration",
    ProcessingInstruction: "processing instruction",
}


class WriteError(InfosetError, ValueError):
    """An item cannot be written in the form or the encoding that was asked for."""


class LossWarning(UserWarning):
    """The output lacks something that the item has."""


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


def location_of(item: object) -> Location | None:
    """The place of an item, or of the nearest element around it."""
    while item is not None and not isinstance(item, Element | UnexpandedEntityReference):
        item = getattr(item, "owner_element", None) or getattr(item, "parent", None)
    return None if item is None else item.location


def warn_of_omissions(target: str, omitted: Iterable[object], remedy: str) -> None:
    """Say which items, if any, `target` has no place for."""
    counts = Counter(_NOUNS[type(item)] for item in omitted)
    if counts:
        listed = ", ".join(f"{n} {noun}s" if n > 1 else f"a {noun}" for noun, n in counts.items())
        warn(f"{target} has no place for {listed}. {remedy}")


def warn_of_unread_values(target: str, top: Element) -> None:
    """Say so if a reference in an attribute value becomes mere text in `target`."""
    for element in chain([top], top.descendants()):
        for value in element._values:
            if isinstance(value, PartialValue):
                warn(
                    f"{element.location}: {target} has the unexpanded entity &{value.parts[1]}; "
                    "as text in an attribute value. The external-declarations profile would "
                    "read its declaration, if it has one.",
                    UnexpandedEntityWarning,
                )
                return


def warn_of_reference(reference: UnexpandedEntityReference) -> None:
    derived.warn_unexpanded(reference, _callers_level())


def top_element(item: Document | Element) -> Element:
    """The outermost element of what an adapter was given."""
    if not isinstance(item, Document | Element):
        raise TypeError(f"expected a document or an element, not {type(item).__name__}")
    return item.document_element if isinstance(item, Document) else item
