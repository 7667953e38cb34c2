"""All that keeps a document from fitting a class, gathered into one error."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from types import SimpleNamespace
from typing import NamedTuple

import attrs

from infoset import (
    Attribute,
    BindingError,
    Diagnostic,
    Element,
    Text,
)
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, XML_NAMESPACE, is_whitespace
from infoset._model.access import order_of
from infoset.adapters.binding._markers import FromAttribute, FromXPath
from infoset.adapters.binding._plans import XSI, Field, Plan

REFUSALS = (ValueError, TypeError, ArithmeticError, LookupError, AssertionError)
"""What a converter or a validator raises for a value that it does not want."""

_MOST_LISTED = 20


class _Fault(NamedTuple):
    element: Element
    diagnostic: Diagnostic


class Faults:
    def __init__(self) -> None:
        self._faults: list[_Fault] = []
        self._leftovers: list[tuple[Element | Attribute | Text, _Fault]] = []
        self.selected: set[object] = set()
        """The nodes that `FromXPath` fields took, and the elements around them."""

    def add(self, element: Element, code: str, label: str, message: str) -> None:
        self._faults.append(_fault(element, code, label, message))

    def unread(self, element: Element, name: str, label: str) -> None:
        remedy = "Parse with the external-declarations profile, or declare it."
        message = f"the entity &{abridged(name)}; was not read. {remedy}"
        self.add(element, "unread-entity", label, message)

    def missing(self, field: Field, element: Element) -> None:
        paths = [option.path for option in field.options]
        wanted = " or ".join("/".join(map(str, path)) for path in paths)
        remedy = "Give the field a default if it is optional."
        if isinstance(field.marker, FromXPath):
            what = f"result for {abridged(field.marker.expression)}"
        elif isinstance(field.marker, FromAttribute):
            what = f"attribute {wanted}"
            if element.child(f"{{*}}{paths[0][0].local_name}", None) is not None:
                remedy = "It has an element of that name: use FromChild in place of FromAttribute."
        else:
            what = f"element {wanted}"
            names = {child.local_name for child in element.elements()}
            for like in get_close_matches(paths[0][0].local_name, names, 1, 0.8):
                if like != paths[0][0].local_name and not paths[0][1:]:
                    remedy = f'If it is {like}, mark the field with FromChild("{like}").'
            if not paths[0][1:] and element.get(paths[0][0].local_name) is not None:
                remedy = "It has an attribute of that name: mark the field with FromAttribute."
            for near in (
                element.elements(f"{{*}}{paths[0][0].local_name}") if not paths[0][1:] else ()
            ):
                exact = f"{{{abridged(near.namespace_name or '', 200)}}}{near.local_name}"
                remedy = f'It has one in another namespace: write FromChild("{exact}").'
        message = f"{abridged(element.qualified_name)} has no {what}. {remedy}"
        self.add(element, "missing", field.label, message)

    def repeated(self, field: Field, source: Element | str, owner: Element) -> None:
        """Note a value beyond the first."""
        if isinstance(source, str):
            at, what = owner, f'the result "{abridged(source)}"'
        else:
            at, what = source, f"the element {abridged(source.qualified_name)}"
            if len(source.children) == 1 and isinstance(source.children[0], Text):
                what += f' with "{abridged(source.text)}"'
        remedy = "To take them all, make the field a tuple or a list."
        self.add(at, "repeated", field.label, f"{what} is one too many. {remedy}")

    def leftover(self, item: Element | Attribute | Text, label: str) -> None:
        """Note content that no field takes."""
        if isinstance(item, Element):
            element, what = item, f"the element {abridged(item.qualified_name)}"
        elif isinstance(item, Text):
            if is_whitespace(item.content):
                return
            element, what = item.parent, f'the text "{abridged(item.content.strip(WHITESPACE))}"'
        else:
            # These say how to read the document, or come from its DTD and not from its author.
            is_base = (item.namespace_name, item.local_name) == (XML_NAMESPACE, "base")
            if is_base or item.namespace_name == XSI or not item.specified:
                return
            element = item.owner_element
            what = f'{abridged(item.qualified_name)}="{abridged(item.normalized_value)}"'
        message = f"no field takes {what}. Add one, or load without strict=True."
        self._leftovers.append((item, _fault(element, "unexpected-content", label, message)))

    def refused_fields(
        self, plan: Plan, values: Mapping[str, object], places: Mapping[Field, Element]
    ) -> bool:
        """Ask each validator of an attrs class, since its constructor stops at the first."""
        if not attrs.has(plan.cls) or attrs.validators.get_disabled():
            return False
        before, declared = len(self._faults), attrs.fields_dict(plan.cls)
        given = [field for field in plan.fields if field.parameter.keyword in values]
        known = {field.parameter.name: values[field.parameter.keyword] for field in given}
        for field in given:
            attribute, value = declared[field.parameter.name], known[field.parameter.name]
            if attribute.validator is None or attribute.converter is not None:
                continue
            # There is no instance, so a validator that needs more of one has no verdict.
            with suppress(AttributeError):
                try:
                    attribute.validator(SimpleNamespace(**known), attribute, value)
                except REFUSALS as error:
                    is_record = isinstance(field.options[0].kind, Plan)
                    shown = "the value" if is_record else abridged(repr(value))
                    message = f"{shown} is refused: {reason(error)}."
                    self.add(places[field], "refused", field.label, message)
        return len(self._faults) > before

    def raise_if_any(self) -> None:
        if not self._faults and not self._leftovers:
            return
        faults = self._faults + [
            each for item, each in self._leftovers if item not in self.selected
        ]
        if not faults:
            return
        faults.sort(key=lambda fault: order_of(fault.element))
        first, *others = diagnostics = [fault.diagnostic for fault in faults]
        lines = [first.message, *map(str, others[:_MOST_LISTED])]
        if rest := others[_MOST_LISTED:]:
            lines.append(f"{len(rest):,} more are in the error's diagnostics.")
        raise BindingError("\n".join(lines), first.location, diagnostics)


def _fault(element: Element, code: str, label: str, message: str) -> _Fault:
    return _Fault(element, Diagnostic(code, f"{label}: {message}", element.location))


def reason(error: Exception) -> str:
    """The words of an exception. Those of attrs put more than words in their arguments."""
    words = error.args[0] if error.args[1:] and isinstance(error.args[0], str) else str(error)
    return abridged(words or type(error).__name__, 200).removesuffix(".")
