"""Functions for what the Infoset knows and XDM does not. Each defaults to the context node."""

from __future__ import annotations

from infoset import Element, UnexpandedEntityReference
from infoset._model.access import walk
from infoset.adapters.xpath._atomics import Item, Items
from infoset.adapters.xpath._axes import PARENTS
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._nodes import Node, location_of


@ours("infoset:specified", "attribute()?", "xs:boolean?", default=".")
def _specified(attribute: Node) -> bool | None:
    return None if attribute is None else bool(attribute.item.specified)


@ours("infoset:attribute-type", "attribute()?", "xs:string?", default=".")
def _attribute_type(attribute: Node) -> str | None:
    kind = attribute and attribute.item.attribute_type
    return None if kind is None else str(kind.value)


@ours("infoset:references", "attribute()?", "item()*", default=".")
def _references(attribute: Node) -> Items:
    """Elements as nodes. XDM has none for entities and notations, so they stand as their names."""
    found = (attribute and attribute.item.references) or ()
    return [attribute.tree.node(each) if type(each) is Element else each.name for each in found]


@ours("infoset:unexpanded-entities", "node()?", "xs:string*", default=".")
def _unexpanded_entities(node: Node) -> list[str]:
    """The name of each reference that was left unread in the node, in document order."""
    if type(node) not in PARENTS:
        parts = getattr(getattr(node, "value", None), "parts", ())
        return list(parts[1::2])
    index = node.tree.index
    if not index.references:
        return []
    top = index.top if node.holder in index.spine else node.holder
    return [item.name for item in walk(top) if type(item) is UnexpandedEntityReference]


@ours("infoset:line", "node()?", "xs:integer?", default=".")
def _line(node: Node) -> Item:
    """The line of the start tag of the element that is, or that holds, the node."""
    location = node and location_of(node)
    return location and location.line
