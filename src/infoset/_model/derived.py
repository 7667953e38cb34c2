"""Properties that are worked out on demand from what a tree stores."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING, Any, cast

from infoset._base.diagnostics import abridged
from infoset._base.errors import MissingItemError, UnexpandedEntityWarning
from infoset._base.lexical import is_name, is_whitespace
from infoset._collector import collector_paused
from infoset._model.declared import Namespace, Notation
from infoset._model.shapes import NameTest, Shape, expanded
from infoset._model.storage import (
    DocumentStorage,
    ElementStorage,
    Facts,
    Place,
    ReferenceStorage,
    TextStorage,
)
from infoset._model.values import UNKNOWN, AttributeType, PartialValue, U, Unknown

if TYPE_CHECKING:
    from infoset._model.items import (
        Attribute,
        Child,
        Document,
        Element,
        ProcessingInstruction,
        Text,
        UnexpandedEntityReference,
    )

_ID = AttributeType.ID
_HAS_ATTRIBUTES = attrgetter("_values")
_TO_ELEMENTS = (AttributeType.IDREF, AttributeType.IDREFS)
_TO_DECLARATIONS = (AttributeType.ENTITY, AttributeType.ENTITIES, AttributeType.NOTATION)
_PLURAL = (AttributeType.IDREFS, AttributeType.ENTITIES)


def shape_of(element: Element) -> Shape:
    return element._shape


def values_of(element: Element) -> tuple[str, ...]:
    """The values of the shape's attributes."""
    return element._values


def content_of(element: Element) -> str | Sequence[str | Child]:
    """The children, with text as strings or as items. Text alone may come as just its string."""
    return element._children


def facts_of(document: Document) -> Facts:
    return document._facts


def caches_of(document: Document) -> dict[object, Any]:
    """Indexes that live as long as the document. Threads fill it with `setdefault`."""
    return document._caches


def may_have_references(document: Document) -> bool:
    """If false, the document has no unexpanded entity reference."""
    return document._may_have_references


def children(element: Element) -> tuple[Child, ...]:
    content = element._children
    if type(content) is tuple:
        return content
    element._batch.make_text()
    return cast("tuple[Child, ...]", element._children)


def attributes(element: Element) -> tuple[Attribute, ...]:
    try:
        return element._attributes
    except AttributeError:
        element._batch.make_attributes()
        return element._attributes


def namespace_attributes(element: Element) -> tuple[Attribute, ...]:
    if not element._shape.namespace_attributes:
        return ()
    element._batch.make_namespace_attributes()
    return element._namespace_attributes


def in_scope_namespaces(element: Element) -> tuple[Namespace, ...]:
    return element._shape.scope.items


def place(element: Element) -> Place:
    try:
        return element._place
    except AttributeError:
        element._batch.locate()
        return element._place


def all_elements(document: Document[U]) -> Iterator[Element[U]]:
    return chain.from_iterable(batch.elements for batch in document._batches)


def child_elements(element: Element[U]) -> list[Element[U]]:
    """The child elements, found without making any text item."""
    content: Any = element._children
    if type(content) is str:
        return []
    return cast("list[Element[U]]", [c for c in content if isinstance(c, ElementStorage)])


def elements_below(element: Element[U]) -> Iterator[Element[U]]:
    stack = child_elements(element)[::-1]
    while stack:
        element = stack.pop()
        yield element
        stack += child_elements(element)[::-1]


def named(elements: Iterator[Element[U]], name: str | None) -> Iterator[Element[U]]:
    if name is None:
        return elements
    test = NameTest.parse(name)
    local_name = test.local_name
    return (e for e in elements if e.local_name == local_name and test.accepts(e._shape))


def missing_child(element: Element, test: NameTest) -> MissingItemError:
    present = list(dict.fromkeys(child.expanded_name for child in child_elements(element)))
    listed = ", ".join(abridged(name, 120) for name in present[:8])
    remedy = f"Its child elements are {listed}{', ...' if len(present) > 8 else ''}."
    return MissingItemError(
        f"{element.qualified_name} has no child element {abridged(expanded(*test), 120)}. "
        f"{remedy if present else 'It has no child elements.'}",
        element.location,
    )


def text_below(element: Element) -> str:
    runs: list[str] = []
    stack: list[Any] = [element]
    while stack:
        item = stack.pop()
        if type(item) is str:
            runs.append(item)
        elif isinstance(item, ElementStorage):
            content = item._children
            if type(content) is str:
                runs.append(content)
            else:
                stack += content[::-1]
        elif isinstance(item, TextStorage):
            runs.append(cast("Text", item).content)
        elif isinstance(item, ReferenceStorage):
            warn_unexpanded(cast("UnexpandedEntityReference", item), stacklevel=3)
    return "".join(runs)


def warn_unexpanded(reference: UnexpandedEntityReference, stacklevel: int) -> None:
    """Say that text is given without an entity. `stacklevel` counts from the caller."""
    remedy = (
        "The DTD does not declare it, so no profile can read it."
        if reference.system_identifier is None
        else "The external-declarations profile would read it."
    )
    warnings.warn(
        f"{reference.location}: the text lacks the unexpanded entity &{reference.name};. {remedy}",
        UnexpandedEntityWarning,
        stacklevel=stacklevel + 1,
    )


def whitespace_within(text: Text) -> bool | Unknown | None:
    """[element content whitespace] for the white space characters of a run."""
    return getattr(text, "_element_content_whitespace", text.parent._shape.whitespace)


def text_whitespace(text: Text) -> bool | Unknown | None:
    return is_whitespace(text.content) and whitespace_within(text)


def document_of(item: object) -> Document:
    """The document of any item that has a place in a tree."""
    step: Any = getattr(item, "owner_element", item)
    while not isinstance(step, DocumentStorage | ElementStorage):
        step = step.parent
    return cast("Document", step if isinstance(step, DocumentStorage) else step._batch.document)


def notation(instruction: ProcessingInstruction) -> Notation | Unknown | None:
    facts = document_of(instruction)._facts
    return facts.notations.get(instruction.target, facts.undeclared)


def id_table(document: Document[U]) -> Mapping[str, Sequence[Element[U]]]:
    """For each ID, the owner of each attribute that has it as its value."""
    table: dict[str, list[Element[U]]] | None = document._caches.get(id_table)
    if table is None:
        table = {}
        positions: dict[object, list[int]] = {}
        with collector_paused:
            for element in filter(_HAS_ATTRIBUTES, all_elements(document)):
                shape = element._shape
                if shape not in positions:
                    specs = enumerate(shape.attributes)
                    positions[shape] = [i for i, spec in specs if spec.attribute_type is _ID]
                for position in positions[shape]:
                    table.setdefault(element._values[position], []).append(element)
        table = document._caches.setdefault(id_table, table)
    return table


def names_declarations(attribute: Attribute) -> bool:
    return attribute.attribute_type in _TO_DECLARATIONS


def references(attribute: Attribute) -> tuple[object, ...] | Unknown | None:
    """Infoset 2.3, property 7."""
    kind, value = attribute.attribute_type, attribute.normalized_value
    if kind is UNKNOWN:
        return UNKNOWN
    if kind not in _TO_ELEMENTS and kind not in _TO_DECLARATIONS:
        return None
    document = attribute.owner_element.document
    facts = document._facts
    if isinstance(value, PartialValue):
        return facts.undeclared
    names = value.split(" ") if kind in _PLURAL else [value]
    if not all(map(is_name, names)):
        return None
    found: list[object]
    missing = facts.undeclared
    if kind in _TO_ELEMENTS:
        owners = [id_table(document).get(name, ()) for name in names]
        found = [UNKNOWN if not each else each[0] if len(each) == 1 else None for each in owners]
        missing = UNKNOWN if facts.partial else missing
    else:
        declared = facts.notations if kind is AttributeType.NOTATION else facts.unparsed_entities
        found = [declared.get(name, UNKNOWN) for name in names]
    if None in found:
        return None
    return missing if UNKNOWN in found else tuple(found)
