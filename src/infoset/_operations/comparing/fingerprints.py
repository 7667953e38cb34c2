"""Numbers that two items share only if nothing in or below them differs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TypeAlias

from infoset._model import access
from infoset._model.access import shape_of, values_of
from infoset._model.declared import Notation
from infoset._model.items import (
    Child,
    Comment,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.scopes import scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, Scope, Shape
from infoset._model.values import AttributeType, PartialValue

Member: TypeAlias = Child | DocumentType

_NOT_REFERRING = (AttributeType.CDATA, AttributeType.ID, AttributeType.ENUMERATION)


def state(value: object) -> Hashable:
    """What counts of a property's value. An item that it names is compared in its own place."""
    if isinstance(value, PartialValue):
        return value.parts
    if isinstance(value, tuple):
        return type(value[0]).__name__
    return () if isinstance(value, Notation) else value


class Fingerprints:
    """Lets a comparison pass over equal subtrees, and align by them.

    What an item inherits, its base URI and its namespaces, counts only where the item changes it.
    """

    def __init__(self, *tops: Element) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._shapes: dict[tuple[Shape, Scope], tuple[int, bool]] = {}
        self._elements: dict[object, int] = {}
        for top in tops:
            for element in reversed([top, *top.descendants()]):
                self._elements[element] = self._number(self._describe(element))

    def of(self, item: Member) -> Hashable:
        if type(item) is Text:
            return item.content, access.whitespace_within(item)
        if type(item) is Element:
            return self._elements[item]
        if type(item) is Comment:
            return (item.content,)
        if type(item) is ProcessingInstruction:
            return item.target, item.content, own_base_uri(item), state(item.notation)
        if type(item) is UnexpandedEntityReference:
            identifiers = item.system_identifier, item.public_identifier
            return item.name, identifiers, item.declaration_base_uri
        return item

    def _number(self, description: Hashable) -> int:
        return self._numbers.setdefault(description, len(self._numbers))

    def _describe(self, element: Element) -> Hashable:
        shape, parent = shape_of(element), element.parent
        key = shape, shape_of(parent).scope if type(parent) is Element else OUTERMOST_SCOPE
        if key not in self._shapes:
            self._shapes[key] = self._describe_shape(*key)
        number, may_refer = self._shapes[key]
        values: Hashable = values_of(element)
        if may_refer or PartialValue in map(type, values_of(element)):
            values = tuple(
                (state(each.normalized_value), state(each.references))
                for each in element.attributes
            )
        return number, values, own_base_uri(element), *map(self.of, element.children)

    def _describe_shape(self, shape: Shape, outer: Scope) -> tuple[int, bool]:
        description = (
            (shape.namespace_name, shape.local_name, shape.prefix, shape.attributes),
            tuple(
                # What a namespace attribute refers to is too rare to work out here.
                object() if _may_refer(spec.attribute_type) else (spec, state(name))
                for spec, name in shape.namespace_attributes
            ),
            frozenset(scope_changes(shape.scope, outer).items()),
        )
        may_refer = any(_may_refer(spec.attribute_type) for spec in shape.attributes)
        return self._number(description), may_refer


def _may_refer(kind: object) -> bool:
    return isinstance(kind, AttributeType) and kind not in _NOT_REFERRING


def own_base_uri(item: Element | ProcessingInstruction) -> Hashable:
    """The base URI, or `True` if it is just inherited."""
    parent = item.parent
    inherited = (parent.parent if isinstance(parent, DocumentType) else parent).base_uri
    return item.base_uri == inherited or item.base_uri
