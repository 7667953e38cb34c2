"""Numbers that two items share only if nothing in or below them differs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from infoset._model.access import shape_of, values_of
from infoset._model.declared import Notation
from infoset._model.items import (
    Attribute,
    Comment,
    DocumentType,
    Element,
    ProcessingInstruction,
    UnexpandedEntityReference,
)
from infoset._model.scopes import scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, AttributeSpec, Scope, Shape
from infoset._model.values import AttributeType, PartialValue
from infoset._operations.comparing.ignoring import (
    Characters,
    Member,
    View,
    meaning_of_name,
    whitespace_of,
)

_NOT_REFERRING = (AttributeType.CDATA, AttributeType.ID, AttributeType.ENUMERATION)


def state(value: object) -> Hashable:
    """What counts of a property's value. An item that it names is compared in its own place."""
    if isinstance(value, PartialValue):
        return value.parts
    if isinstance(value, tuple):
        return type(value[0]).__name__
    return () if isinstance(value, Notation) else value


class _ShapePrint(NamedTuple):
    number: int
    has_plain_values: bool
    """Whether the values of the attributes tell all that may differ in them."""


class Fingerprints:
    """Lets a comparison pass over equal subtrees, and align by them.

    What an item inherits, its base URI and its namespaces, counts only where the item changes it.
    """

    def __init__(self, view: View, *tops: Element) -> None:
        self._view = view
        self._numbers: dict[Hashable, int] = {}
        self._shapes: dict[tuple[Shape, Scope], _ShapePrint] = {}
        self._elements: dict[Element, int] = {}
        for top in tops:
            for element in reversed([top, *top.descendants()]):
                self._elements[element] = self._number(self._describe(element))

    def of(self, item: Member) -> Hashable:
        origin = self._view.origin
        if type(item) is Element:
            return self._elements[item]
        if isinstance(item, Characters):
            return item.content, origin and whitespace_of(item)
        if type(item) is Comment:
            return (item.content,)
        if type(item) is ProcessingInstruction:
            return item.target, item.content, origin and (own_base_uri(item), state(item.notation))
        if type(item) is UnexpandedEntityReference:
            identifiers = item.system_identifier, item.public_identifier, item.declaration_base_uri
            return UnexpandedEntityReference, item.name, origin and identifiers
        return item

    def _number(self, description: Hashable) -> int:
        return self._numbers.setdefault(description, len(self._numbers))

    def _describe(self, element: Element) -> Hashable:
        view, shape, parent = self._view, shape_of(element), element.parent
        key = shape, shape_of(parent).scope if type(parent) is Element else OUTERMOST_SCOPE
        if key not in self._shapes:
            self._shapes[key] = self._describe_shape(*key)
        number, has_plain_values = self._shapes[key]
        values: Hashable = values_of(element)
        if not has_plain_values or PartialValue in map(type, values_of(element)):
            values = tuple(
                (value_of(each, view), view.origin and state(each.references))
                for each in element.attributes
            )
        base_uri = view.origin and own_base_uri(element)
        children = map(self.of, view.children(element))
        return number, values, base_uri, view.is_laid_out(element), *children

    def _describe_shape(self, shape: Shape, outer: Scope) -> _ShapePrint:
        view = self._view
        description: list[Hashable] = [shape.namespace_name, shape.local_name]
        description.append(tuple(map(self._describe_attribute, shape.attributes)))
        if view.prefixes:
            description += shape.prefix, frozenset(scope_changes(shape.scope, outer).items())
            description += (
                # What a namespace attribute refers to is too rare to work out here.
                object()
                if _may_refer(spec.attribute_type)
                else (self._describe_attribute(spec), state(name))
                for spec, name in shape.namespace_attributes
            )
        is_special = (
            _may_refer(spec.attribute_type) or view.names_a_type(spec) for spec in shape.attributes
        )
        return _ShapePrint(self._number(tuple(description)), not any(is_special))

    def _describe_attribute(self, spec: AttributeSpec) -> Hashable:
        hidden = self._view.hidden_properties
        return tuple(value for name, value in spec._asdict().items() if name not in hidden)


def value_of(attribute: Attribute, view: View) -> Hashable:
    """What counts of an attribute's value."""
    value = attribute.normalized_value
    if view.names_a_type(attribute) and not isinstance(value, PartialValue):
        return meaning_of_name(value, attribute.owner_element)
    return state(value)


def _may_refer(kind: object) -> bool:
    return isinstance(kind, AttributeType) and kind not in _NOT_REFERRING


def own_base_uri(item: Element | ProcessingInstruction) -> Hashable:
    """The base URI, or `True` if it is just inherited."""
    parent = item.parent
    inherited = (parent.parent if isinstance(parent, DocumentType) else parent).base_uri
    return item.base_uri == inherited or item.base_uri
