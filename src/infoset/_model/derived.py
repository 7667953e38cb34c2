"""Properties that are worked out on demand from what a tree stores."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, cast

from infoset._base.errors import UnexpandedEntityWarning
from infoset._base.lexical import XML_NAMESPACE, is_name, is_whitespace
from infoset._base.warning import warn
from infoset._model.declared import Notation, UnparsedEntity
from infoset._model.facts import Facts
from infoset._model.storage import stored
from infoset._model.values import UNKNOWN, AttributeType, PartialValue, U, Unknown

if TYPE_CHECKING:
    from infoset._model.items import (
        Attribute,
        Document,
        DocumentChild,
        Element,
        ProcessingInstruction,
        Text,
        UnexpandedEntityReference,
    )

_XML_LANG = XML_NAMESPACE, "lang"
_TO_ELEMENTS = (AttributeType.IDREF, AttributeType.IDREFS)
_TO_DECLARATIONS = (AttributeType.ENTITY, AttributeType.ENTITIES, AttributeType.NOTATION)
_PLURAL = (AttributeType.IDREFS, AttributeType.ENTITIES)


def facts_of(document: Document) -> Facts:
    return document._facts


def caches_of(document: Document) -> dict[object, Any]:
    """Indexes that live as long as the document. Threads fill it with `setdefault`."""
    document._tree.track()
    return document._caches


def may_have_references(document: Document) -> bool:
    """If false, the document has no unexpanded entity reference."""
    return document._tree.has_references


def fact(name: str) -> Callable[[Document], object]:
    return attrgetter(f"_facts.{name}")


def trees(document: Document) -> list[stored.Tree]:
    """In document order. Each ancestor of a record has a tree of its own."""
    found = [document._tree]
    while found[-1].ancestry is not None:
        found.append(stored.tree_of(found[-1].item(0)))
    return found[::-1]


def document_element(document: Document) -> Element:
    tree = document._tree
    return tree.root() if tree.ancestry is None else trees(document)[0].root()


def document_children(document: Document) -> tuple[DocumentChild, ...]:
    return trees(document)[0].top()


def notations(document: Document) -> tuple[Notation | None, ...] | None:
    found = tuple(document._facts.notations.values())
    return None if None in found else found


def unparsed_entities(document: Document) -> tuple[UnparsedEntity, ...]:
    return tuple(document._facts.unparsed_entities.values())


def language(element: Element) -> str | None:
    """Each answer is kept for the elements on the way to it, so that depth costs nothing."""
    known: dict[object, str | None] = caches_of(element.document).setdefault(language, {})
    passed = []
    item: object = element
    found = None
    while isinstance(item, stored.ElementNode):
        if item in known:
            found = known[item]
            break
        if (found := stored.attribute_value(item, _XML_LANG)) is not None:
            break
        passed.append(item)
        item = item.parent
    known.update(dict.fromkeys(passed[1:], found))
    return found or None


def warn_unexpanded(reference: UnexpandedEntityReference) -> None:
    """Say that text is given without an entity."""
    remedy = (
        "The DTD does not declare it, so no profile can read it."
        if reference.system_identifier is None
        else "The external-declarations profile would read it."
    )
    warn(
        f"{reference.location}: the text lacks the unexpanded entity &{reference.name};. {remedy}",
        UnexpandedEntityWarning,
    )


def text_whitespace(text: Text) -> bool | Unknown | None:
    return is_whitespace(text.content) and stored.whitespace_within(text)


def document_of(item: object) -> Document:
    """The document of any item that has a place in a tree."""
    step: Any = getattr(item, "owner_element", item)
    while not isinstance(step, stored.Node):
        if not hasattr(step, "parent"):
            return cast("Document", step)
        step = step.parent
    return stored.tree_of(step).document()


def notation(instruction: ProcessingInstruction) -> Notation | Unknown | None:
    facts = document_of(instruction)._facts
    return facts.notations.get(instruction.target, facts.undeclared)


def id_table(document: Document[U]) -> Mapping[str, Sequence[Element[U]]]:
    """For each ID, the owner of each attribute that has it as its value."""
    table: dict[str, list[Element[U]]] | None = caches_of(document).get(id_table)
    if table is None:
        table = {}
        for tree in trees(document):
            for value, index in zip(*tree.ids(), strict=True):
                table.setdefault(value, []).append(tree.item(index))
        table = caches_of(document).setdefault(id_table, table)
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
