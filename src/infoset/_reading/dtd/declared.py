"""What a stretch of a DTD declares, and how such stretches are joined."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TypeVar

from infoset._base.diagnostics import Diagnostic
from infoset._model.declarations import (
    AttributeList,
    AttributeLists,
    ElementDeclaration,
    EntityDeclaration,
    NotationDeclaration,
)
from infoset._reading.dtd.entities import Reference

_T = TypeVar("_T")

_DECLARATION_BYTES = 320
"""A declaration with its name, its location and its place in a table."""
_TERM_BYTES = 80


class Subset:
    """What a subset, or part of one, declares. Once it has been read it never changes."""

    def __init__(self) -> None:
        self.elements: dict[str, ElementDeclaration] = {}
        self.repeated_elements: list[ElementDeclaration] = []
        self.attributes: dict[str, AttributeList] = AttributeLists()
        self.listed_twice: set[str] = set()
        """At least the elements whose attributes come from more than one declaration."""
        self.entities: dict[str, EntityDeclaration] = {}
        self.parameters: dict[str, EntityDeclaration] = {}
        self.notations: list[NotationDeclaration] = []
        self.instructions: list[tuple[str, str, str | None]] = []
        self.diagnostics: list[Diagnostic] = []
        self.violations: list[Diagnostic] = []
        self.unread: dict[str, Reference] = {}
        """The undeclared entities that attribute defaults refer to."""

    def add_element(self, declaration: ElementDeclaration) -> None:
        if declaration.name in self.elements:
            self.repeated_elements.append(declaration)
        else:
            self.elements[declaration.name] = declaration

    def attributes_of(self, element: str) -> AttributeList:
        if element in self.attributes:
            self.listed_twice.add(element)
        else:
            self.attributes[element] = AttributeList()
        return self.attributes[element]

    def size(self) -> int:
        """About the bytes that it holds, which expansion can make far more than its text."""
        attributes = [each for listed in self.attributes.values() for each in listed.values()]
        elements = [*self.elements.values(), *self.repeated_elements]
        entities = [*self.entities.values(), *self.parameters.values()]
        remarks = [*self.diagnostics, *self.violations]
        terms = {id(term): term for each in elements for term in each.model}.values()
        tokens = {id(each.tokens): each.tokens for each in attributes}.values()
        texts = [
            *{each.name for each in attributes},
            *(each.default for each in attributes if each.default),
            *(text for each in elements for text in (each.name, each.model)),
            *(text for each in entities for text in each[:5] if text),
            *(text for each in self.notations for text in each[:3]),
            *(text for each in self.instructions for text in each[:2]),
            *(each.message for each in remarks),
            *self.attributes,
            *(each.term for each in terms),
            *(token for each in tokens for token in each),
            *{each.site.source.text for each in self.unread.values()},
        ]
        count = len(attributes) + len(elements) + len(entities) + len(remarks)
        count += len(self.notations) + len(self.instructions) + len(self.unread)
        return (
            count * _DECLARATION_BYTES + len(terms) * _TERM_BYTES + sum(map(sys.getsizeof, texts))
        )


def joined(subsets: Sequence[Subset]) -> Subset:
    """The subsets one after another, so that the first declaration of a name binds (XML 4.2).

    A table that only one of them fills is shared, and not copied.
    """
    if len(subsets) == 1:
        return subsets[0]
    whole = Subset()
    whole.entities = _first_binds([each.entities for each in subsets if each.entities])
    whole.parameters = _first_binds([each.parameters for each in subsets if each.parameters])
    whole.unread = _first_binds([each.unread for each in subsets if each.unread])
    with_elements = [each for each in subsets if each.elements]
    if len(with_elements) == 1:
        whole.elements = with_elements[0].elements
    for subset in with_elements:
        for declaration in () if subset.elements is whole.elements else subset.elements.values():
            whole.add_element(declaration)
        whole.repeated_elements += subset.repeated_elements
    with_attributes = [each.attributes for each in subsets if each.attributes]
    if len(with_attributes) == 1:
        whole.attributes = with_attributes.pop()
    for table in with_attributes:
        both = whole.attributes.keys() & table.keys()
        lists = {name: _first_binds([whole.attributes[name], table[name]]) for name in both}
        whole.listed_twice |= both
        whole.attributes.update(table)
        whole.attributes.update((name, AttributeList(each)) for name, each in lists.items())
    for subset in subsets:
        whole.listed_twice |= subset.listed_twice
        whole.notations += subset.notations
        whole.instructions += subset.instructions
        whole.diagnostics += subset.diagnostics
        whole.violations += subset.violations
    return whole


def _first_binds(tables: Sequence[dict[str, _T]]) -> dict[str, _T]:
    if len(tables) == 1:
        return tables[0]
    whole: dict[str, _T] = {}
    for table in tables:
        earlier = {name: whole[name] for name in whole.keys() & table.keys()}
        whole.update(table)
        whole.update(earlier)
    return whole
